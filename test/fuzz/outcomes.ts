import { inspect } from "node:util";
import { DecodeError } from "bytecast";

/** What a decoder gave. A stream may give values and then an error. */
export interface Outcome {
  value?: unknown;
  error?: unknown;
}

export function attempt(call: () => unknown): Outcome {
  try {
    return { value: call() };
  } catch (error) {
    return { error };
  }
}

/** Deep equality that also minds prototypes and the order of keys. It keeps its own stack, since values nest deeply. */
export function isSame(first: unknown, second: unknown): boolean {
  const pending = [first, second];
  const met = new Map();
  while (pending.length > 0) {
    const [left, right] = [pending.pop(), pending.pop()];
    if (Object.is(left, right)) continue;
    if (typeof left !== "object" || typeof right !== "object" || left === null || right === null) return false;
    if (Object.getPrototypeOf(left) !== Object.getPrototypeOf(right)) return false;
    // The shared classes of `graphs` lead round in a circle.
    if (met.get(left) === right) continue;
    if (/^(Room|Actor)$/.test(left.constructor?.name)) met.set(left, right);
    const [lefts, rights] = [partsOf(left), partsOf(right)];
    if (lefts.length !== rights.length) return false;
    for (let index = 0; index < lefts.length; index++) {
      if (!Object.is(lefts[index], rights[index])) pending.push(lefts[index], rights[index]);
    }
  }
  return true;
}

function partsOf(value: object): ArrayLike<unknown> {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return value as ArrayLike<unknown>;
  if (value instanceof Date) return [value.getTime()];
  if (value instanceof Map || value instanceof Set) return [...value];
  const parts: unknown[] = Object.keys(value);
  for (const part of Object.values(value)) parts.push(part);
  return parts;
}

function factsOf(error: unknown): unknown {
  return error instanceof DecodeError ? [error.code, error.path, error.offset, error.message] : error;
}

/** Codecs report a `RangeError` as `"limit"`, which could hide a fault. No input here is large enough to cause one. */
function hidesFault(error: DecodeError): boolean {
  const { cause } = error;
  return cause instanceof DecodeError ? hidesFault(cause) : cause !== undefined && /limit|callback/.test(error.code);
}

/** Says what is wrong with the two engines' outcomes, if anything. An error's offset may be at most `length`. */
export function faultIn([compiled, interpreted]: Outcome[], length: number): string | undefined {
  const fault = (summary: string) => {
    const [first, second] = [compiled, interpreted].map((outcome) => inspect(outcome, { depth: 6 }).slice(0, 1500));
    return `${summary}\ncompiled: ${first}\ninterpreted: ${second}`;
  };
  for (const outcome of [compiled, interpreted]) {
    if (!("error" in outcome)) continue;
    const { error } = outcome;
    if (!(error instanceof DecodeError) || hidesFault(error)) return fault("an exception that is not a DecodeError");
    const isInside = Number.isInteger(error.offset) && error.offset >= 0 && error.offset <= length;
    if (!isInside) return fault("an offset outside the input");
  }
  if (!isSame(factsOf(compiled.error), factsOf(interpreted.error))) return fault("the engines' errors differ");
  return isSame(compiled.value, interpreted.value) ? undefined : fault("the engines' values differ");
}
