import { DecodeError, EncodeError } from "../errors.js";
import { DETACHED, isDetached } from "./input.js";
import type { IntegerType } from "./integers.js";
import { fitsInteger, integerError, typeError } from "./integers.js";

export interface FloatType {
  readonly kind: "float";
  readonly bits: 32 | 64;
}

/** A value that a cursor writes in one call. */
export type Primitive = IntegerType | FloatType | { readonly kind: "bool" | "string" | "bytes" | "date" };

export const F32: FloatType = Object.freeze({ kind: "float", bits: 32 });

export const F64: FloatType = Object.freeze({ kind: "float", bits: 64 });

/** The least magnitude that rounds to infinity in single precision. */
export const F32_OVERFLOW = 2 ** 128 - 2 ** 103;

/** The greatest distance of a Date from 1970, in milliseconds. */
const MAX_TIME = 8.64e15;

// `instanceof` is the quick test. The tag recognises values from another realm, such as an iframe or a test sandbox.
export function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`;
}

export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && hasTag(value, "Uint8Array"));
}

/** Says whether a typed array's memory is still there. An object that only inherits from one has none. */
export function hasMemory(array: ArrayBufferView & { length: number }): boolean {
  try {
    return array.length > 0 || !isDetached(array);
  } catch {
    return false;
  }
}

/** The time that a Date of any realm holds, or undefined for any other value, such as one that only inherits from Date. */
function timeOf(value: unknown): number | undefined {
  try {
    return value instanceof Date || hasTag(value, "Date") ? (value as Date).getTime() : undefined;
  } catch {
    return undefined;
  }
}

/** Says whether a value is a Date that holds a time. */
export function isValidDate(value: unknown): value is Date {
  return !Number.isNaN(timeOf(value) ?? Number.NaN);
}

/** Says whether a value is of the type's JavaScript kind and within its range. */
export function fitsPrimitive(type: Primitive, value: unknown): boolean {
  switch (type.kind) {
    case "integer":
      return fitsInteger(type, value);
    case "float":
      return (
        typeof value === "number" && (type.bits === 64 || Math.abs(value) < F32_OVERFLOW || !Number.isFinite(value))
      );
    case "bool":
      return typeof value === "boolean";
    case "string":
      return typeof value === "string";
    case "bytes":
      return isBytes(value) && hasMemory(value);
    case "date":
      return isValidDate(value);
  }
}

const EXPECTED = {
  float: "a number",
  bool: "true or false",
  string: "a string",
  bytes: "a Uint8Array",
  date: "a Date",
};

/** The error for a value that `fitsPrimitive` refuses. */
export function primitiveError(type: Primitive, value: unknown): EncodeError {
  if (type.kind === "integer") return integerError(type, value);
  if (type.kind === "float" && typeof value === "number") {
    return new EncodeError("range", `expected a number that f32 can hold, found ${value}; use f64`);
  }
  if (type.kind === "date" && timeOf(value) !== undefined)
    return new EncodeError("range", "expected a time, found an invalid Date");
  if (type.kind === "bytes" && isBytes(value) && ArrayBuffer.isView(value))
    return new EncodeError("type", `expected a Uint8Array, ${DETACHED}`);
  return typeError(`expected ${EXPECTED[type.kind]}`, value);
}

/** Throws unless the value fits. */
export function checkPrimitive(type: Primitive, value: unknown): void {
  if (!fitsPrimitive(type, value)) throw primitiveError(type, value);
}

/** Checks milliseconds since 1970 from the input, and returns their Date. */
export function dateAt(time: number, offset: number): Date {
  if (Math.abs(time) <= MAX_TIME) return new Date(time);
  throw new DecodeError("range", `expected a time that a Date can hold, found ${time} ms from 1970`, { offset });
}
