import { DecodeError } from "../errors.js";
import { checkObject } from "../runtime/instances.js";
import { check } from "../runtime/values.js";
import { misfit } from "./leaves.js";
import type { Composite } from "./part.js";

// What both engines call for an object or a tuple.

export function checkComposite(schema: Composite, value: unknown): asserts value is object {
  if (schema.kind === "object") checkObject(schema, value);
  else check(schema, value);
}

export function fitsComposite(schema: Composite, value: unknown): value is object {
  try {
    checkComposite(schema, value);
    return true;
  } catch (error) {
    return misfit(error) === 0;
  }
}

/** A member's bit in the result of `changes`, which stays a small integer. */
export function changeBit(index: number): number {
  return 1 << (index % 30);
}

/** The error for a mask with a bit beyond the last member's. */
export function unknownMember(count: number, offset: number): DecodeError {
  return new DecodeError("invalid", `expected changes to ${count} fields at most, found one to a further field`, {
    offset,
  });
}
