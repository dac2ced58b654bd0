import { DecodeError, EncodeError, show } from "../../errors.js";
import type { ConstantSchema } from "../../runtime/model.js";
import { withoutLayout } from "../../runtime/model.js";
import { fieldSegment, keySegment, valueSegment, within } from "../../runtime/paths.js";
import { constantToWrite } from "../../runtime/values.js";
import type { Case, Implied, Oneof, ScalarElement, Selector } from "./model.js";

// The rules for absent fields, oneofs and entries, which both engines call.

/** The value of an absent field, or undefined where that is not a primitive or there is none. */
export function primitiveZero(element: ScalarElement): string | number | bigint | boolean | undefined {
  switch (element.kind) {
    case "integer":
      return element.type.big ? 0n : 0;
    case "enum":
      return element.type.admits === "members" ? element.type.valueByNumber.get(0) : 0;
    case "float":
      return 0;
    case "bool":
      return false;
    case "string":
      return "";
    case "bytes":
      return undefined;
  }
}

/** The value of a field that the message at `offset` lacks. */
export function zeroOf(element: ScalarElement, offset: number): unknown {
  const zero = element.kind === "bytes" ? new Uint8Array(0) : primitiveZero(element);
  if (zero !== undefined) return zero;
  const reason = "expected the field, since its enum has no member for protobuf's default of 0, found none";
  throw new DecodeError("missing", `${reason}; add such a member, or make the field optional`, { offset });
}

function numbersOf({ cases }: Oneof): string {
  return cases.map(({ number }) => number).join(", ");
}

/** The error for a message at `offset` that sets no case of a oneof which cannot be absent. */
export function missingCase(oneof: Oneof, offset: number): DecodeError {
  const reason = `expected one of the fields ${numbersOf(oneof)}, found none; add the variant, or make the union optional`;
  return new DecodeError("missing", reason, { offset });
}

/** Returns the number of the case that a selector's value names, or 0 for a union that is absent. */
export function selectedCase(oneof: Oneof, key: unknown, isAbsent: boolean): number {
  const { field, big, nullCases } = oneof.selector as Selector;
  const number = typeof key === (big ? "bigint" : "number") ? Number(key) : -1;
  if (isAbsent ? number === 0 || nullCases?.includes(number) : oneof.cases.some((entry) => entry.number === number))
    return number;
  const expected = isAbsent ? "0, since the union is absent" : `one of ${numbersOf(oneof)}`;
  throw new EncodeError("union", `expected ${field.name} to be ${expected}, found ${show(key)}`);
}

/** The segment for the key (0) or the value (1) of the entry at `index`. A value may arrive before its key. */
export function entrySegment(member: number, key: unknown, index: number): string {
  if (member < 0) return "";
  return member === 0 ? keySegment(index) : valueSegment(key ?? {}, index);
}

/** The segment for what a case holds, which only an `inline` one has. */
export function caseSegment(entry: Case | undefined): string {
  return entry?.wrapper ? fieldSegment(entry.wrapper.field.name) : "";
}

/** Checks what an object holds for a literal field, which does not travel. */
export function checkImplied({ field }: Implied, value: unknown): void {
  try {
    constantToWrite(withoutLayout(field.type) as ConstantSchema, value);
  } catch (error) {
    throw within(error, fieldSegment(field.name));
  }
}
