import { DecodeError } from "../../errors.js";
import { sameValue } from "../../runtime/equality.js";
import type { Single } from "./model.js";

// proto2's rules for a field that is absent: it has a default, or it is required.

/**
 * The key of the numbers of a decoded object's fields that arrived with their default value. They are written again,
 * since the next reader may ask whether they are there. Like unknown fields, the property is hidden and seldom present.
 */
const STATED = Symbol.for("bytecast.protobuf.stated");

/** Says whether a checked value is the field's default. */
export function isDefault({ element, default: expected }: Single, value: unknown): boolean {
  if (element.kind !== "float") return sameValue(expected, value);
  return Object.is(expected, element.type.bits === 32 ? Math.fround(value as number) : value);
}

/** Tells a decoded object which of its fields stated their default. Without any, clears those of a reused object. */
export function keepStated(instance: object, numbers: readonly number[] | undefined): void {
  if (!numbers && !(STATED in instance)) return;
  Reflect.defineProperty(instance, STATED, { value: numbers, writable: true, configurable: true });
}

/** Says whether an object was decoded from a message that stated this field's default. */
export function wasStated(owner: object, number: number): boolean {
  return (owner as { [STATED]?: number[] })[STATED]?.includes(number) === true;
}

/** The error for a message at `offset` that lacks a required field. */
export function missingRequired(number: number, offset: number): DecodeError {
  const reason = `expected the required field ${number}, found none; have the sender set it, or make it optional`;
  return new DecodeError("missing", reason, { offset });
}
