import * as b from "bytecast";
import fc from "fast-check";
import { type Sample, samples } from "./schemas.js";

/** Random graphs of two shared classes, which point at each other from every kind of place. */
export const graphs: fc.Arbitrary<Sample> = samples({ depth: 1 }).map((leaf) => {
  class Room {}
  class Actor {}
  const either = b.union({ 1: () => Room, 2: () => Actor });
  b.define(Room, { leaf: leaf.type, exits: b.map(() => Room, either), inside: b.set(() => Actor) }, { shared: true });
  b.define(
    Actor,
    { room: Room, target: b.nullable(either), plan: b.struct({ steps: b.array(Room) }) },
    { shared: true },
  );
  const picks = fc.array(fc.nat(), { minLength: 1, maxLength: 40, size: "max" });
  const value = fc
    .tuple(fc.array(leaf.value, { minLength: 1, maxLength: 4 }), fc.nat(3), picks)
    .map(([leaves, extra, numbers]) => {
      const [rooms, actors] = [leaves.map(() => new Room()), Array.from({ length: extra + 1 }, () => new Actor())];
      let used = 0;
      const pick = (list) => list[numbers[used++ % numbers.length] % list.length];
      const some = (make) => Array.from({ length: pick([0, 1, 2, 3]) }, make);
      const any = () => pick([...rooms, ...actors]);
      for (const [index, room] of rooms.entries()) {
        Object.assign(room, {
          leaf: leaves[index],
          exits: new Map(some(() => [pick(rooms), any()])),
          inside: new Set(some(() => pick(actors))),
        });
      }
      for (const actor of actors)
        Object.assign(actor, {
          room: pick(rooms),
          target: pick([null, any()]),
          plan: { steps: some(() => pick(rooms)) },
        });
      return { first: any(), actors };
    });
  return { label: `graph(${leaf.label})`, type: b.struct({ first: either, actors: b.array(Actor) }), value };
});

/** Copies a graph as a tree, in which a later mention of a room or an actor is its number. */
export function shapeOf(value, numbers = new Map()) {
  if (typeof value !== "object" || value === null || value instanceof Date || ArrayBuffer.isView(value)) return value;
  if (numbers.has(value)) return { earlier: numbers.get(value) };
  const name = Object.getPrototypeOf(value)?.constructor.name;
  if (name === "Room" || name === "Actor") numbers.set(value, numbers.size);
  const parts = Symbol.iterator in value ? [...value] : Object.entries(value);
  return [name, parts.map((part) => shapeOf(part, numbers))];
}
