import { setEntry } from "../schema/instances.js";
import type { ListSchema, MapSchema, Schema, TypedArraySchema } from "../schema/model.js";
import { check, checkDistinct, duplicate, normalizer } from "../schema/values.js";

type Entries = Map<unknown, unknown> | Record<string, unknown>;

function checkKeys(keys: { keys(): Iterable<unknown> }, type: Schema): void {
  const merge = normalizer(type);
  if (merge) checkDistinct(keys, merge);
}

/** Checks an array, set or typed array, and returns its items. */
export function itemsOf(schema: ListSchema | TypedArraySchema, value: unknown): ArrayLike<unknown> {
  check(schema, value);
  if (schema.kind !== "set") return value as ArrayLike<unknown>;
  checkKeys(value as Set<unknown>, schema.item);
  return [...(value as Set<unknown>)];
}

/** Checks a map or record, and returns its entries. */
export function entriesOf(schema: MapSchema, value: unknown): [unknown, unknown][] {
  check(schema, value);
  if (schema.kind === "record") return Object.entries(value as object);
  checkKeys(value as Map<unknown, unknown>, schema.key);
  return [...(value as Map<unknown, unknown>)];
}

/** Makes what decoded items are added to. */
export function emptyList(schema: ListSchema | TypedArraySchema): unknown[] | Set<unknown> {
  return schema.kind === "set" ? new Set() : [];
}

/** Adds a decoded item. A set must not hold it yet. */
export function addItem(list: unknown[] | Set<unknown>, item: unknown, offset: number): void {
  if (Array.isArray(list)) list.push(item);
  else if (list.size === list.add(item).size) throw duplicate(item, offset);
}

/** Turns the decoded items into the program's value. */
export function finishList(schema: ListSchema | TypedArraySchema, list: unknown[] | Set<unknown>): unknown {
  return schema.kind === "typedArray" ? Reflect.construct(schema.arrayClass, [list]) : list;
}

/** Refuses a decoded key that a map or record holds already. */
export function checkNewKey(entries: Entries, key: unknown, offset: number): void {
  if (entries instanceof Map ? entries.has(key) : Object.hasOwn(entries, key as string)) throw duplicate(key, offset);
}

/** Adds a decoded entry. */
export function addEntry(entries: Entries, key: unknown, value: unknown): void {
  if (entries instanceof Map) entries.set(key, value);
  else setEntry(entries, key as string, value);
}
