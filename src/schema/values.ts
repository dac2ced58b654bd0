import { DecodeError, EncodeError, show } from "../errors.js";
import { sameValue } from "./equality.js";
import { logical } from "./graph.js";
import { fitsInteger, integerError, typeError } from "./integers.js";
import type { ConstantSchema, LogicalSchema, PresenceSchema, Schema } from "./model.js";
import { DATE, STRING } from "./scalars.js";

/** The kinds whose check is one test of the value itself. The others have their own functions. */
export type TestedSchema = Exclude<
  LogicalSchema,
  { kind: "enum" | "presence" | "object" | "union" | "choice" | "converted" | "constant" }
>;

/** The least magnitude that rounds to infinity in single precision. */
export const F32_OVERFLOW = 2 ** 128 - 2 ** 103;

/** The greatest distance of a Date from 1970, in milliseconds. */
const MAX_TIME = 8.64e15;

// `instanceof` is the quick test. The tag recognises values from another realm, such as an iframe or a test sandbox.
function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`;
}

export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && hasTag(value, "Uint8Array"));
}

function isDate(value: unknown): value is Date {
  return value instanceof Date || hasTag(value, "Date");
}

/** Says whether a value is of the schema's JavaScript kind and within its range. It does not look at items. */
export function fits(schema: TestedSchema, value: unknown): boolean {
  switch (schema.kind) {
    case "integer":
      return fitsInteger(schema, value);
    case "float":
      return (
        typeof value === "number" && (schema.bits === 64 || Math.abs(value) < F32_OVERFLOW || !Number.isFinite(value))
      );
    case "bool":
      return typeof value === "boolean";
    case "string":
    case "interned":
      return typeof value === "string";
    case "bytes":
      return isBytes(value);
    case "date":
      return isDate(value) && !Number.isNaN(value.getTime());
    case "dotnet":
      return fits(schema.name === "ticks" ? DATE : STRING, value);
    case "array":
      return Array.isArray(value);
    case "set":
      return value instanceof Set || hasTag(value, "Set");
    case "map":
      return value instanceof Map || hasTag(value, "Map");
    case "record":
      return hasTag(value, "Object");
    case "typedArray":
      return value instanceof schema.arrayClass || (ArrayBuffer.isView(value) && hasTag(value, schema.arrayClass.name));
    case "tuple":
      return Array.isArray(value) && value.length === schema.items.length;
  }
}

const EXPECTED = {
  float: "a number",
  bool: "true or false",
  string: "a string",
  interned: "a string",
  bytes: "a Uint8Array",
  date: "a Date",
  array: "an Array",
  tuple: "an Array",
  set: "a Set",
  map: "a Map",
  record: "a plain object",
};

/** The error for a value that `fits` refuses. */
export function mismatch(schema: TestedSchema, value: unknown): EncodeError {
  if (schema.kind === "integer") return integerError(schema, value);
  if (schema.kind === "dotnet") return mismatch(schema.name === "ticks" ? DATE : STRING, value);
  if (schema.kind === "typedArray") return typeError(`expected an instance of ${schema.arrayClass.name}`, value);
  if (schema.kind === "float" && typeof value === "number") {
    return new EncodeError("range", `expected a number that f32 can hold, found ${value}; use f64`);
  }
  if (schema.kind === "date" && isDate(value))
    return new EncodeError("range", "expected a time, found an invalid Date");
  if (schema.kind === "tuple" && Array.isArray(value)) {
    return new EncodeError("length", `expected a tuple of ${schema.items.length} items, found ${value.length}`);
  }
  return typeError(`expected ${EXPECTED[schema.kind]}`, value);
}

/** Throws unless the value fits. */
export function check(schema: TestedSchema, value: unknown): void {
  if (!fits(schema, value)) throw mismatch(schema, value);
}

/** Says whether a value counts as this node's absence. */
export function isAbsent(schema: PresenceSchema, value: unknown): boolean {
  return schema.inner.kind === "presence" ? value === schema.absent : value == null;
}

/** Checks milliseconds since 1970 from the input, and returns their Date. */
export function dateAt(time: number, offset: number): Date {
  if (Math.abs(time) <= MAX_TIME) return new Date(time);
  throw new DecodeError("range", `expected a time that a Date can hold, found ${time} ms from 1970`, { offset });
}

function constantReason({ value: expected }: ConstantSchema, found: unknown): string {
  const list = (value: unknown) => (isBytes(value) ? `[${value.subarray(0, 32).join(", ")}]` : show(value));
  return `expected the constant ${list(expected)}, found ${list(found)}`;
}

/** Checks what the program gave for a constant, which may be undefined, and returns the constant. */
export function constantToWrite(schema: ConstantSchema, value: unknown): unknown {
  if (value === undefined || sameValue(schema.value, value)) return schema.value;
  throw new EncodeError("constant", constantReason(schema, value));
}

/** Checks what the input holds for a constant. */
export function checkConstant(schema: ConstantSchema, value: unknown, offset: number): void {
  if (!sameValue(schema.value, value)) throw new DecodeError("constant", constantReason(schema, value), { offset });
}

/**
 * For a type whose values can be read back changed (rounded, filled in, or as the other absence), returns a function
 * that gives a value as it will be read. Keys must stay distinct under it, and conditions must see its result.
 */
export function normalizer(schema: Schema): ((value: unknown) => unknown) | undefined {
  const type = logical(schema);
  if (type.kind === "float" && type.bits === 32)
    return (value) => (typeof value === "number" ? Math.fround(value) : value);
  if (type.kind === "constant") return (value) => value ?? type.value;
  if (type.kind === "dotnet" && type.name === "guid")
    return (value) => (typeof value === "string" ? value.toLowerCase() : value);
  if (type.kind !== "presence") return undefined;
  const inner = normalizer(type.inner);
  return (value) => (isAbsent(type, value) ? type.absent : inner ? inner(value) : value);
}

/** The error for a Set or Map that a getter or a conversion changed during its write. */
export function changedSize(expected: number, found: number): EncodeError {
  return new EncodeError(
    "length",
    `expected ${expected} items, found ${found}; do not change a value during its write`,
  );
}

/** The error for objects nested beyond `maxDepth`: a `DecodeError` when there is an offset. */
export function tooDeep(maxDepth: number, offset?: number): EncodeError | DecodeError {
  const reason = `objects nest deeper than maxDepth (${maxDepth})`;
  if (offset !== undefined) return new DecodeError("limit", `${reason}; raise it if the input is sound`, { offset });
  return new EncodeError("limit", `${reason}; break the cycle if there is one, or raise maxDepth`);
}
