import { DecodeError, SchemaError, show } from "../../errors.js";
import { type Cursor, membersIn, repeatedKey } from "../../json-text/nodes.js";
import { type Token, tokenOf, writeSign, writeToken } from "../../json-text/output.js";
import { COMMA } from "../../json-text/scan.js";
import { presizedMaker } from "../../runtime/blanks.js";
import { checkObject, getField, setField } from "../../runtime/instances.js";
import { countItems, tooDeep } from "../../runtime/limits.js";
import { fieldSegment, rootName, within } from "../../runtime/paths.js";
import { clearUnseen } from "../../runtime/unseen.js";
import { linksToItself } from "../../schema/graph.js";
import { defaultJsonName, protoNameOf, tagOptionsOf } from "../print/field-names.js";
import { isDefault, keepStated } from "../runtime/defaults.js";
import { checkImplied, primitiveZero } from "../runtime/members.js";
import type { Member, Message, Slot } from "../runtime/model.js";
import { hasDefault, isNested } from "../runtime/model.js";
import { absentValue, isSent, prepare, received } from "../runtime/values.js";
import type { Reading, Spelling, Writing } from "./state.js";

/** One field of protobuf's, in JSON. */
export interface Key {
  readonly slot: Slot;
  readonly spelling: Spelling;
  /** Its JSON name, and its place among the keys. */
  readonly name: string;
  readonly place: number;
  /** What stands before its value: its JSON name in quotes, and a colon. */
  readonly lead: Token;
  /** The same with its name in the `.proto` file. */
  readonly protoLead: Token;
}

/** What the input has held for one member. A `value` that is undefined was null, or an unknown member of an enum. */
export interface Found {
  readonly key: Key;
  readonly value: unknown;
  readonly offset: number;
}

/** Takes a key that names no field, and returns false if it has no use for it either. */
export type OtherKeys = (cursor: Cursor) => boolean;

/** A field that travels as it is held, and is sent whenever its value is truthy and not `zero`. */
interface Direct {
  readonly key: Key;
  readonly zero: unknown;
}

function directOf({ outer, inner, shape }: Member, byNumber: ReadonlyMap<number, Key>): Direct | undefined {
  if (outer || inner || shape.kind !== "single" || shape.default !== undefined) return undefined;
  const { element, number } = shape;
  if (element.kind === "bytes") return undefined;
  return { key: byNumber.get(number) as Key, zero: isNested(element) ? undefined : primitiveZero(element) };
}

function checkLiteral({ shape }: Member, held: unknown): void {
  if (shape.kind === "literal") checkImplied(shape, held);
}

function writeKey({ lead, protoLead, spelling }: Key, value: unknown, at: number, state: Writing): number {
  const { writer, protoNames } = state;
  return writeSign(writer, spelling.write(value, writeToken(writer, at, protoNames ? protoLead : lead), state), COMMA);
}

/** The fields of one message, as the members of a JSON object. */
export class Fields {
  /** In order of number. */
  readonly keys: readonly Key[];
  private readonly byName = new Map<string, Key>();
  private readonly byNumber = new Map<number, Key>();
  /** By the index of the member. Most fields are direct, which saves a fifth of the time of writing. */
  private readonly direct: readonly (Direct | undefined)[];
  private readonly make: (offset: number) => object;
  private readonly isLink: boolean;

  constructor(
    readonly message: Message,
    spellingOf: (slot: Slot) => Spelling,
  ) {
    const { schema, slots } = message;
    const protoNames = slots.map((slot) => protoNameOf(message, slot));
    this.keys = slots.map((slot, place) => {
      const name = tagOptionsOf(message, slot).jsonName ?? defaultJsonName(protoNames[place]);
      if (this.byName.has(name)) {
        const reason = `two fields have the key ${show(name)} in ProtoJSON; give one a json_name, or jsonName in its @tag`;
        throw new SchemaError("declaration", reason, { path: rootName(schema) + this.segment(slot.index) });
      }
      const [lead, protoLead] = [name, protoNames[place]].map((each) => tokenOf(`${JSON.stringify(each)}:`));
      const key = { slot, spelling: spellingOf(slot), name, place, lead, protoLead };
      this.byName.set(name, key);
      this.byNumber.set(slot.number, key);
      return key;
    });
    for (const [place, name] of protoNames.entries())
      if (!this.byName.has(name)) this.byName.set(name, this.keys[place]);
    this.direct = message.members.map((member) => directOf(member, this.byNumber));
    const names = schema.fields.map(({ name }) => name);
    this.make = schema.create ?? presizedMaker(schema.class?.prototype ?? Object.prototype, names);
    this.isLink = linksToItself(schema);
  }

  segment(index: number): string {
    return fieldSegment(this.message.schema.fields[index].name);
  }

  /** Checks that a value can be this message, and counts its depth. The caller takes that back. */
  enterValue(owner: unknown, state: Writing): asserts owner is object {
    checkObject(this.message.schema, owner);
    if (state.depth++ >= state.maxDepth) throw tooDeep(state.maxDepth);
  }

  /** Counts the depth of a message that starts at `offset`. `finish` takes that back. */
  enterNode(offset: number, state: Reading): void {
    if (state.depth++ >= state.maxDepth) throw tooDeep(state.maxDepth, offset);
    if (this.isLink) countItems(state, 1, state.maxItems, offset);
  }

  /** Writes the fields that are set, each with a comma after it. */
  write(owner: object, start: number, state: Writing): number {
    const { fields } = this.message.schema;
    let at = start;
    for (let index = 0; index < fields.length; index++) {
      const held = getField(owner, fields[index]);
      const direct = this.direct[index];
      const isDirect = direct !== undefined && Boolean(held) && held !== direct.zero;
      if (!isDirect) checkLiteral(this.message.members[index], held);
      try {
        at = isDirect ? writeKey(direct.key, held, at, state) : this.writeMember(index, held, owner, at, state);
      } catch (error) {
        throw within(error, this.segment(index));
      }
    }
    return at;
  }

  private writeMember(index: number, held: unknown, owner: object, at: number, state: Writing): number {
    const member = this.message.members[index];
    const [value, number] = prepare(member, held, owner);
    if (number === 0) return at;
    const key = this.byNumber.get(number) as Key;
    // A proto2 default has presence, so writing it would make the field set.
    const isAsked = state.emitDefaults && !hasDefault(member.shape);
    return isAsked || isSent(member, key.slot, value, owner) ? writeKey(key, value, at, state) : at;
  }

  /** Reads the members of an object. The result has what was found for each of the message's members, by its index. */
  read(node: unknown, offset: number, state: Reading, others: OtherKeys): (Found | undefined)[] {
    const found = new Array<Found | undefined>(this.message.members.length);
    const { keys } = this;
    // Keys nearly always come in order, so the next is tried before any is looked up.
    let likely = keys.at(0);
    for (const cursor = membersIn(node, offset); cursor.next(likely?.name); ) {
      const key = cursor.key === likely?.name ? likely : this.byName.get(cursor.key);
      if (key === undefined) {
        if (others(cursor) || state.ignoreUnknown) continue;
        const reason = `expected only the message's fields, found the key ${show(cursor.key)}`;
        throw new DecodeError("unknown", `${reason}; correct it, or pass ignoreUnknown`, { offset: cursor.keyOffset });
      }
      if (key.place + 1 < keys.length) likely = keys[key.place + 1];
      const { index } = key.slot;
      const earlier = found[index];
      const given = cursor.node();
      try {
        if (earlier?.key === key) throw repeatedKey(cursor);
        const isUnset = given === null && !key.spelling.takesNull;
        const value = isUnset ? undefined : key.spelling.read(given, cursor.offset, state);
        if (earlier?.value === undefined) found[index] = { key, value, offset: cursor.offset };
        else if (value !== undefined) {
          const reason = `expected one case of the oneof, found ${show(cursor.key)} too; remove one`;
          throw new DecodeError("union", reason, { offset: cursor.keyOffset });
        }
      } catch (error) {
        throw within(error, this.segment(index));
      }
    }
    return found;
  }

  /** Makes the object of a message that starts at `start`. `adopt` may give it extensions before its hooks run. */
  finish(found: readonly (Found | undefined)[], start: number, state: Reading, adopt?: (made: object) => void): object {
    const { schema, members } = this.message;
    const instance = this.make(start);
    let stated: number[] | undefined;
    for (let index = 0; index < members.length; index++) {
      if (this.direct[index] && found[index]?.value !== undefined) {
        setField(instance, schema.fields[index], found[index]?.value);
        continue;
      }
      const member = members[index];
      const { shape } = member;
      const given = found[shape.kind === "selector" ? shape.oneof : index];
      let value: unknown;
      try {
        if (given?.value === undefined) value = absentValue(member, start);
        else if (shape.kind === "selector") value = shape.big ? BigInt(given.key.slot.number) : given.key.slot.number;
        else {
          value = received(member, given.value, given.offset);
          if (hasDefault(shape) && isDefault(shape, given.value)) stated = [...(stated ?? []), shape.number];
        }
      } catch (error) {
        throw within(error, this.segment(index));
      }
      setField(instance, schema.fields[index], value);
    }
    // A factory may hand out an object that held another message.
    if (schema.create) clearUnseen(instance);
    if (stated) keepStated(instance, stated);
    adopt?.(instance);
    schema.afterDecode?.(instance, start);
    state.depth--;
    return instance;
  }
}
