import { fieldSegment, rootName } from "../../runtime/paths.js";
import {
  type Body,
  DELIMITED,
  heldBy,
  isPackable,
  type Member,
  type Message,
  messagesFrom,
  type Shape,
  type Slot,
  tagFor,
  wireTypeOf,
} from "../runtime/model.js";
import { inexpressible } from "./site.js";

function slotsOf(members: readonly Member[]): Slot[] {
  const slots = members.flatMap(({ shape }, index): Slot[] => {
    if (shape.kind === "selector" || shape.kind === "literal") return [];
    if (shape.kind === "oneof") return shape.cases.map(({ number, element }) => ({ number, index, shape, element }));
    return [{ number: shape.number, index, shape, element: shape.kind === "map" ? undefined : shape.element }];
  });
  return slots.sort((first, second) => first.number - second.number);
}

/** Lists and indexes the fields that some members travel as. */
export function bodyOf<Kind extends Shape>(members: readonly Member<Kind>[]): Body<Kind> {
  const slots = slotsOf(members);
  const slotByTag = new Map<number, Slot>();
  for (const slot of slots) {
    slotByTag.set(tagFor(slot.number, wireTypeOf(slot.element)), slot);
    if (slot.shape.kind === "list" && isPackable(slot.shape.element))
      slotByTag.set(tagFor(slot.number, DELIMITED), slot);
  }
  return { members, slots, slotByTag };
}

/** Refuses groups that nest without limit. A group's end is found by going through it, once for each level. */
export function checkGroups(root: Message): Message {
  for (const message of messagesFrom([root])) {
    const reached = new Set([message]);
    for (const { schema, slots } of reached) {
      for (const slot of slots) {
        const element = heldBy(slot);
        if (element.kind !== "message" || !element.group) continue;
        const path = rootName(schema) + fieldSegment(schema.fields[slot.index].name);
        if (element.message === message) throw inexpressible("a group cannot hold itself; remove the encoding", path);
        reached.add(element.message);
      }
    }
  }
  return root;
}
