import { DecodeError, EncodeError, show } from "../errors.js";
import type { DotnetSchema } from "./model.js";

/** The parts of a .NET decimal: `magnitude / 10 ** scale`. */
export interface Decimal {
  negative: boolean;
  magnitude: bigint;
  scale: number;
}

export const MAX_SCALE = 28;

/** Milliseconds from 1970 to the first and the last that a .NET DateTime can hold. */
export const FIRST_TIME = -62_135_596_800_000;
export const LAST_TIME = 253_402_300_799_999;

/** Parses a decimal in the one spelling that reading gives back. */
export function parseDecimal(text: string): Decimal {
  const [, sign, whole, fraction = ""] = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) throw new EncodeError("invalid", `expected a decimal such as "-12.50", found ${show(text)}`);
  const magnitude = fraction.length <= MAX_SCALE && whole.length < 30 ? BigInt(whole + fraction) : 1n << 96n;
  if (magnitude >> 96n === 0n) return { negative: sign === "-", magnitude, scale: fraction.length };
  throw new EncodeError("range", `expected a decimal of at most 96 bits and 28 places, found ${show(text)}; round it`);
}

export function formatDecimal({ negative, magnitude, scale }: Decimal): string {
  const digits = String(magnitude).padStart(scale + 1, "0");
  return (negative ? "-" : "") + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

export function checkGuid(text: string): void {
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return;
  throw new EncodeError(
    "invalid",
    `expected a GUID such as "00112233-4455-6677-8899-aabbccddeeff", found ${show(text)}`,
  );
}

export function checkChar(text: string): void {
  if (text.length !== 1) throw new EncodeError("length", `expected one UTF-16 unit, found ${show(text)}; use string`);
}

export function checkTicks(date: Date): void {
  if (date.getTime() >= FIRST_TIME && date.getTime() <= LAST_TIME) return;
  throw new EncodeError("range", `expected a date in the years 1 to 9999, found ${date.toISOString()}`);
}

const CHECKS = { decimal: parseDecimal, guid: checkGuid, char: checkChar, ticks: checkTicks };

/** Throws unless a value of the right JavaScript kind is one that the .NET type can hold. */
export function checkDotnet(name: DotnetSchema["name"], value: unknown): void {
  CHECKS[name](value as never);
}

/** Runs `checkDotnet` on text that the input holds at `offset`, and returns it. */
export function checkDotnetInput(name: DotnetSchema["name"], text: string, offset: number): string {
  try {
    checkDotnet(name, text);
  } catch (error) {
    throw error instanceof EncodeError ? new DecodeError(error.code, error.reason, { offset }) : error;
  }
  return text;
}
