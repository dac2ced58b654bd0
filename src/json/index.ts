import type { Infer, JsonValue, Plain, Type } from "../../decorators/typing.js";
import { entryPoints } from "../codec/entry.js";
import { MAX_DEPTH, MAX_ITEMS } from "../codec/settings.js";
import { BOOLEAN, checkOptions, isCount, type Rule, withDefaults } from "../options.js";
import { rootName } from "../runtime/paths.js";
import { schemaOf } from "../schema/resolve.js";
import { Documents } from "./document.js";
import { planOf } from "./plan/planner.js";
import { DEFAULTS, type JsonOptions, type JsonSettings } from "./runtime/options.js";
import type { Mapping } from "./runtime/state.js";

export type { JsonOptions } from "./runtime/options.js";

const INDENT: Rule = {
  expected: "true, false or up to 10 spaces, as a number",
  test: (value) => typeof value === "boolean" || (isCount(value) && value <= 10),
};
const RULES = { indent: INDENT, strict: BOOLEAN, maxDepth: MAX_DEPTH, maxItems: MAX_ITEMS, pool: BOOLEAN };
const NAMES = Object.keys(RULES) as (keyof JsonOptions)[];

const byType = new WeakMap<object, { root: string; mapping: Mapping; byOptions: Map<string, Documents> }>();

function settingsOf(options: JsonOptions): JsonSettings {
  return withDefaults(DEFAULTS, checkOptions<JsonOptions>(options, RULES, "", "option"));
}

const keyOf = (settings: JsonSettings) => NAMES.map((name) => settings[name]).join();
const DEFAULT_KEY = keyOf(DEFAULTS);

function documentsOf(type: unknown, options: JsonOptions | undefined): Documents {
  const settings = options === undefined ? DEFAULTS : settingsOf(options);
  let known = byType.get(type as object);
  if (!known) {
    const schema = schemaOf(type);
    known = byType.get(schema) ?? { root: rootName(schema), mapping: planOf(schema), byOptions: new Map() };
    byType.set(schema, known).set(type as object, known);
  }
  const key = options === undefined ? DEFAULT_KEY : keyOf(settings);
  let documents = known.byOptions.get(key);
  if (!documents) {
    documents = new Documents(known.mapping, known.root, settings);
    known.byOptions.set(key, documents);
  }
  return documents;
}

const entry = entryPoints<JsonOptions>((type, options) => documentsOf(type, options).codec);

/** Returns the JSON codec of a type, which is built on the first call with these options and then cached. */
export const codec = entry.codec;

/** Writes JSON in UTF-8, from an instance of a decorated class, or from any value when its type comes first. */
export const serialize = entry.serialize;

/** Reads JSON from bytes in UTF-8 or UTF-16, with or without a byte-order mark. */
export const deserialize = entry.deserialize;

/** Writes a value as JSON text. */
export function toJson<T extends Type>(
  type: T,
  value: NoInfer<Infer<T> | Plain<Infer<T>>>,
  options?: JsonOptions,
): string {
  return documentsOf(type, options).toText(value);
}

/** Reads JSON text as checked instances. An error's `offset` is then an index in that string. */
export function fromJson<T extends Type>(type: T, text: string, options?: JsonOptions): Infer<T> {
  return documentsOf(type, options).fromText(text) as Infer<T>;
}

/** Returns what `JSON.parse` would make of `toJson`'s text. It shares no object with the value. */
export function toPlain<T extends Type>(
  type: T,
  value: NoInfer<Infer<T> | Plain<Infer<T>>>,
  options?: JsonOptions,
): JsonValue {
  return documentsOf(type, options).toPlain(value) as JsonValue;
}

/** Reads a parsed JSON value as checked instances. They share no object with it. */
export function fromPlain<T extends Type>(type: T, plain: unknown, options?: JsonOptions): Infer<T> {
  return documentsOf(type, options).fromPlain(plain) as Infer<T>;
}
