import { DecodeError } from "../../errors.js";
import { showNode } from "../../json-text/nodes.js";
import { presizedMaker } from "../../runtime/blanks.js";
import {
  canBeMissing,
  checkObject,
  type Enclosing,
  getField,
  missingValue,
  omittedValue,
  setEntry,
  setField,
} from "../../runtime/instances.js";
import { checkGiven, givenSoFar } from "../../runtime/left-out.js";
import { tooDeep } from "../../runtime/limits.js";
import type { Field, ObjectSchema, PresenceSchema, Schema } from "../../runtime/model.js";
import { fieldSegment, within } from "../../runtime/paths.js";
import { hasOtherAbsence, isAbsent, normalizer } from "../../runtime/values.js";
import { holdsShared, linksToItself } from "../../schema/graph.js";
import { looksBack } from "../../schema/layout-free.js";
import type { Mapping, Reading, Writing } from "../runtime/state.js";
import { under } from "../runtime/trail.js";
import { type Found, type Keys, valuesInOrder } from "./keys.js";
import { meetsCondition, offer } from "./looking-back.js";
import { omitsOf } from "./renames.js";
import { isUnchanged, type Shortcut, shortcutOf } from "./shortcuts.js";

/** A field in JSON's terms. */
export interface Member {
  readonly field: Field;
  readonly mapping: Mapping;
  readonly shortcut: Shortcut;
  /** Its `optional`, if undefined is written by leaving the key out. */
  readonly omits: PresenceSchema | undefined;
}

/** The type of what stands under a field's key. Where leaving the key out is the `optional`, null may be the rest's own. */
export function writtenTypeOf(field: Field): Schema {
  const omits = omitsOf(field);
  return omits && hasOtherAbsence(omits) ? omits.inner : field.type;
}

/** Plans a field. */
export function planMember(field: Field, mappingOf: (type: Schema) => Mapping): Member {
  return {
    field,
    mapping: mappingOf(writtenTypeOf(field)),
    shortcut: shortcutOf(field),
    omits: omitsOf(field),
  };
}

function unwanted(node: unknown, offset: number): DecodeError {
  const reason = `expected no value, since the field's condition is false, found ${showNode(node)}`;
  const cure = "remove it, or change the fields that the condition reads";
  return new DecodeError("condition", `${reason}; ${cure}`, { offset });
}

function fieldsWriter(
  schema: ObjectSchema,
  members: readonly Member[],
  keys: readonly string[],
  keepsEarlier: boolean,
) {
  const normalizers = keepsEarlier ? schema.fields.map(({ type }) => normalizer(type)) : undefined;
  const make = presizedMaker(Object.prototype, keys);
  const names =
    schema.create || schema.fields.some(({ access }) => access) ? undefined : schema.fields.map(({ name }) => name);
  return (owner: object, state: Writing): object => {
    if (++state.depth > state.settings.maxDepth) throw tooDeep(state.settings.maxDepth);
    const { enclosing, offered, context } = state;
    const earlier: unknown[] | undefined = normalizers && [];
    if (earlier) state.enclosing = { schema, earlier, parent: offered, context };
    const plain = make();
    const values = names && valuesInOrder(owner, names);
    let index = 0;
    try {
      for (; index < members.length; index++) {
        const { field, mapping, shortcut, omits } = members[index];
        const value = values ? values[index] : getField(owner, field);
        if (field.when && !meetsCondition(field, state)) {
          earlier?.push(omittedValue(field, value));
          continue;
        }
        if (earlier) {
          checkGiven(field, value);
          offer(field, state);
        }
        if (isUnchanged(shortcut, value)) setEntry(plain, keys[index], value);
        else if (!omits || !isAbsent(omits, value)) setEntry(plain, keys[index], mapping.write(value, state));
        if (!normalizers) continue;
        const normalize = normalizers[index];
        earlier?.push(normalize ? normalize(value) : value);
      }
    } catch (error) {
      throw within(error, fieldSegment(members[index].field.name));
    }
    if (context) state.written = givenSoFar(state.enclosing as Enclosing);
    state.enclosing = enclosing;
    state.offered = offered;
    state.context = context;
    state.depth--;
    return plain;
  };
}

function fieldsReader(schema: ObjectSchema, members: readonly Member[], keys: Keys, keepsEarlier: boolean) {
  const make =
    schema.create ??
    presizedMaker(
      schema.class?.prototype ?? Object.prototype,
      schema.fields.map(({ name }) => name),
    );
  const isLink = linksToItself(schema);
  const postpones = schema.shared || holdsShared(schema);

  function readMember(found: Found, index: number, start: number, state: Reading): unknown {
    const { field, mapping } = members[index];
    const node = found.nodes[index];
    const offset = found.offsets?.[index] ?? start;
    const isWanted = !field.when || meetsCondition(field, state, offset);
    if (isWanted && node !== undefined) return mapping.read(node, offset, state);
    if (isWanted) keys.checkAbsent(found, index, !canBeMissing(field), offset);
    else if (node != null) throw unwanted(node, offset);
    return missingValue(field, offset);
  }

  return (node: unknown, offset: number, state: Reading, marker?: string, shared?: object): object => {
    const { maxDepth, strict } = state.settings;
    if (++state.depth > maxDepth) throw tooDeep(maxDepth, offset);
    if (isLink) state.charge(offset);
    const found = keys.find(node, offset, strict, marker);
    const { enclosing, offered, context } = state;
    // The array of nodes is reused for the values, which saves making a second one.
    const values = found.nodes;
    const earlier: unknown[] | undefined = keepsEarlier ? [] : undefined;
    if (earlier) state.enclosing = { schema, earlier, parent: offered, context };
    let index = 0;
    try {
      for (; index < members.length; index++) {
        if (earlier) offer(members[index].field, state);
        if (!isUnchanged(members[index].shortcut, values[index]))
          values[index] = readMember(found, index, offset, state);
        earlier?.push(values[index]);
      }
    } catch (error) {
      throw under(error, fieldSegment(members[index].field.name), found.earlierKeys?.[index] ?? keys.all[index]);
    }
    state.enclosing = enclosing;
    state.offered = offered;
    state.context = context;
    state.depth--;
    const instance = shared ?? make(offset);
    for (index = 0; index < members.length; index++) setField(instance, members[index].field, values[index]);
    if (schema.afterDecode && postpones) state.graph.postpone(schema, instance, offset);
    else schema.afterDecode?.(instance, offset);
    return instance;
  };
}

/** A class or struct is an object. `members` may be filled in afterwards, so that a class can hold itself. */
export function object(schema: ObjectSchema, members: readonly Member[], keys: Keys, hasContext: boolean): Mapping {
  const keepsEarlier = hasContext || looksBack(schema);
  const writeFields = fieldsWriter(schema, members, keys.all, keepsEarlier);
  const readFields = fieldsReader(schema, members, keys, keepsEarlier);
  return {
    write(value, state) {
      checkObject(schema, value);
      if (!schema.shared) return writeFields(value, state);
      return state.graph.mention(value, schema, () => writeFields(value, state));
    },
    read: schema.shared
      ? (node, offset, state, marker) =>
          state.graph.mention(
            node,
            offset,
            schema,
            (fields, start, instance, known) => readFields(fields, start, state, known, instance),
            marker,
          )
      : readFields,
  };
}
