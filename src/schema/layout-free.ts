import { SchemaError, show } from "../errors.js";
import { mayBeLeftOut } from "../runtime/left-out.js";
import type { Field, ObjectSchema, Schema } from "../runtime/model.js";
import { modify } from "./fields.js";
import { dependenciesOf, memoized, offersParent, typesWithin } from "./graph.js";

// What the formats that have no layout make of an object's fields.

/** Lists the fields, with each `@computed` or `@checksum` one made optional, unless it names a union's variant. */
export function layoutFreeFields({ fields }: ObjectSchema): Field[] {
  const keys = fields
    .flatMap(({ type }) => typesWithin(type))
    .map((part) => part.kind === "keyedUnion" && part.field.kind === "field" && part.field.index);
  return fields.map((field, index) =>
    mayBeLeftOut(field) && !keys.includes(index) ? { ...field, type: modify("optional", field.type) } : field,
  );
}

const referredIn = memoized((schema) => {
  const sources = (schema as ObjectSchema).fields.flatMap(({ type }) => dependenciesOf(type));
  return new Set(sources.flatMap((source) => (source.kind === "field" ? source.index : [])));
});

/** Says whether the field at `index` could be declared `optional`. One that a `{ field }` refers to could not. */
export function mayBeOptional(schema: ObjectSchema, index: number): boolean {
  return !referredIn(schema).has(index);
}

/** Says whether a field's type cannot travel without the fields before it, whatever its lengths and offsets. */
export const needsEarlier: (type: Schema) => boolean = memoized(
  (type) => offersParent(type) || typesWithin(type).some(({ kind }) => kind === "keyedUnion"),
);

/** Says whether a write must keep the values of an object's fields. */
export function looksBack({ fields }: ObjectSchema): boolean {
  return fields.some(({ when, type }) => when || needsEarlier(type));
}

/** Checks and returns the key that a field's `@jsonName` gives it, if it has one. */
export function jsonNameOf({ annotations }: Field, path: string): string | undefined {
  const key = annotations.get("jsonName");
  if (typeof key === "string" || !annotations.has("jsonName")) return key as string | undefined;
  throw new SchemaError("declaration", `@jsonName expects a string, found ${show(key)}`, { path });
}
