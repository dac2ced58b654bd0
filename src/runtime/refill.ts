import { type Keyed, putRecordEntry } from "./collections.js";
import { getField, setField } from "./instances.js";
import type { ObjectSchema, Schema } from "./model.js";

// Putting decoded contents into an old object or collection. One that refuses them, as a frozen one does, is replaced.

const PROTOTYPES: Partial<Record<Schema["kind"], object>> = {
  array: Array.prototype,
  tuple: Array.prototype,
  set: Set.prototype,
  map: Map.prototype,
};

/** The prototype that decoding gives an object or a collection. Only an old value with the same one is used again. */
export function prototypeOf(schema: Schema): object {
  return (schema.kind === "object" ? schema.class?.prototype : PROTOTYPES[schema.kind]) ?? Object.prototype;
}

/** Assigns all of an object's fields. Returns it, unless it refuses. */
export function refillFields(schema: ObjectSchema, held: object, values: readonly unknown[]): object | undefined {
  try {
    for (const [index, field] of schema.fields.entries()) setField(held, field, values[index]);
    return held;
  } catch {
    return undefined;
  }
}

/** Says whether an object will take its fields. A shared one is handed out before they are read, so it is tried first. */
export function takesFields(schema: ObjectSchema, held: object): boolean {
  try {
    for (const field of schema.fields) {
      const value = getField(held, field);
      if (!schema.create || Object.hasOwn(held, field.name)) setField(held, field, value);
    }
    return true;
  } catch {
    return false;
  }
}

/** Copies the first `count` items of an array that refuses a change. */
export function firstItems(held: readonly unknown[], count: number): unknown[] {
  return Array.from({ length: count }, (_, index) => held[index]);
}

/** Returns an array with only its first `count` items. */
export function shortened(held: unknown[], count: number): unknown[] {
  return Reflect.set(held, "length", count) ? held : firstItems(held, count);
}

/** Gives an old array the items of a new one, and returns whichever has them. */
export function refillItems(held: unknown[], items: unknown[]): unknown[] {
  return items.every((item, index) => Reflect.set(held, index, item)) && Reflect.set(held, "length", items.length)
    ? held
    : items;
}

/** What an old map or record held under a key. */
export function heldEntry(held: Keyed, key: unknown): unknown {
  if (held instanceof Map) return held.get(key);
  return Object.hasOwn(held, key as string) ? held[key as string] : undefined;
}

function refillRecord(held: Record<string, unknown>, record: Record<string, unknown>): object {
  const [before, keys] = [Object.keys(held), Object.keys(record)];
  // Keys keep the order that they were added in, so only those before the first difference can stay.
  const changed = before.findIndex((key, index) => key !== keys[index]);
  try {
    if (changed >= 0) for (const key of before.slice(changed)) delete held[key];
    for (const [index, key] of keys.entries()) putRecordEntry(held, key, record[key], index);
    return held;
  } catch {
    return record;
  }
}

/** Gives an old set, map or record the contents of a new one, in their order, and returns whichever has them. */
export function refillEntries(held: object, made: object): object {
  if (held instanceof Set) {
    held.clear();
    for (const item of made as Set<unknown>) held.add(item);
  } else if (held instanceof Map) {
    held.clear();
    for (const [key, value] of made as Map<unknown, unknown>) held.set(key, value);
  } else return refillRecord(held as Record<string, unknown>, made as Record<string, unknown>);
  return held;
}
