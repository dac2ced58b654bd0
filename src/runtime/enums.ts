import type { IntegerType } from "../bytes/integers.js";
import { typeError } from "../bytes/integers.js";
import { DecodeError, EncodeError, show } from "../errors.js";
import type { EnumSchema } from "./model.js";

/** Says whether an enum of this base can have the number. */
export function fitsBase(base: IntegerType, value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= base.min && (value as number) <= base.max;
}

function admitsNumber(schema: EnumSchema, value: unknown): value is number {
  return fitsBase(schema.base, value) && (schema.admits === "any" || (BigInt(value) & ~schema.mask) === 0n);
}

function expectation({ admits, base, members }: EnumSchema, key: "value" | "number"): string {
  if (admits === "any") return `expected a safe integer that fits ${base.name}`;
  const shown = members.slice(0, 8).map((member) => show(member[key]));
  const list = `${shown.join(", ")}${members.length > shown.length ? ", …" : ""}`;
  return `expected ${admits === "flags" ? "a combination" : "one"} of ${list}`;
}

/** The error for a value that the enum does not admit. */
export function enumError(schema: EnumSchema, value: unknown): EncodeError {
  const expected = expectation(schema, "value");
  if (typeof value !== (schema.textual ? "string" : "number")) return typeError(expected, value);
  return new EncodeError(schema.admits === "any" ? "range" : "enum", `${expected}, found ${show(value)}`);
}

/** The error for a number in the input that the enum does not admit. */
export function unknownMember(schema: EnumSchema, number: number | bigint, offset: number): DecodeError {
  const reason = `${expectation(schema, "number")}, found ${number}`;
  return new DecodeError(schema.admits === "any" ? "range" : "enum", reason, { offset });
}

/** Checks an enum's value and returns the number that travels. */
export function enumToNumber(schema: EnumSchema, value: unknown): number {
  const number = schema.numberByValue.get(value);
  if (number !== undefined) return number;
  if (schema.admits !== "members" && admitsNumber(schema, value)) return value;
  throw enumError(schema, value);
}

/** Checks a number from the input and returns the enum's value. */
export function enumFromNumber(schema: EnumSchema, wire: number | bigint, offset: number): string | number {
  const number = Number(wire);
  const value = schema.valueByNumber.get(number);
  if (value !== undefined) return value;
  if (schema.admits !== "members" && admitsNumber(schema, number)) return number;
  throw unknownMember(schema, wire, offset);
}
