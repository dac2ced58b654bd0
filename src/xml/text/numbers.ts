import type { IntegerType } from "../../bytes/integers.js";
import type { FloatType } from "../../bytes/primitives.js";
import { F32_OVERFLOW } from "../../bytes/primitives.js";
import { DecodeError, show } from "../../errors.js";
import { notNumber } from "../../runtime/spelling.js";

function outOfRange(expected: string, text: string, offset: number): DecodeError {
  return new DecodeError("range", `expected ${expected}, found ${show(text.trim())}`, { offset });
}

function parseAnyInteger(type: IntegerType, text: string, offset: number): number | bigint {
  const expected = `${type.name}, an integer from ${type.min} to ${type.max}`;
  const spelling = text.trim();
  if (!/^[+-]?\d+$/.test(spelling)) throw notNumber(expected, text, offset);
  // A double comes first because BigInt takes more than linear time over a long run of digits.
  const rough = Number(spelling) + 0;
  const value = type.big && Math.abs(rough) < 1e20 ? BigInt(spelling) : rough;
  if (value < type.min || value > type.max) throw outOfRange(expected, text, offset);
  return value;
}

/** Reads an integer of the type's JavaScript kind. */
export function parseInteger(type: IntegerType, text: string, offset: number): number | bigint {
  const { length } = text;
  const start = text.charCodeAt(0) === 0x2d ? 1 : 0;
  if (type.big || length === start || length > 9) return parseAnyInteger(type, text, offset);
  let value = 0;
  for (let index = start; index < length; index++) {
    const digit = text.charCodeAt(index) - 0x30;
    if (digit < 0 || digit > 9) return parseAnyInteger(type, text, offset);
    value = value * 10 + digit;
  }
  if (start === 1) value = -value | 0;
  return value >= type.min && value <= type.max ? value : parseAnyInteger(type, text, offset);
}

const LEAST_NORMAL = 2 ** -1022;

/**
 * Uses up to 15 digits or else 17, as .NET Framework and Mono do. Their parser does not round exactly: Mono read about
 * one in 360 random doubles as a neighbour from their shortest spelling, and none from 17 digits.
 */
function formatDouble(value: number): string {
  const shortest = String(value);
  const isDoubtful = /^-?[0.]*[1-9](\.?\d){14}\.?[1-9]0*(e|$)/.test(shortest) && !Number.isSafeInteger(value);
  return isDoubtful || Math.abs(value) < LEAST_NORMAL ? value.toPrecision(17) : shortest;
}

/** Spells a float as XML Schema does, in digits that read back the same. */
export function formatFloat(type: FloatType, value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "INF" : "-INF";
  const exact = type.bits === 32 ? Math.fround(value) : value;
  if (exact === 0) return Object.is(exact, -0) ? "-0" : "0";
  if (type.bits === 64) return formatDouble(exact);
  let digits = 1;
  while (Math.fround(Number(exact.toPrecision(digits))) !== exact) digits++;
  return String(Number(exact.toPrecision(digits)));
}

/** Reads a float. One too large for its type is an error, not an infinity. */
export function parseFloating(type: FloatType, text: string, offset: number): number {
  const spelling = text.trim();
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(spelling)) {
    const value = Number(spelling);
    if (type.bits === 64 && Number.isFinite(value)) return value;
    if (Math.abs(value) < F32_OVERFLOW) return Math.fround(value);
    throw outOfRange(`a number that f${type.bits} can hold`, text, offset);
  }
  if (/^[+-]?inf(inity)?$/i.test(spelling)) return spelling[0] === "-" ? -Infinity : Infinity;
  if (/^nan$/i.test(spelling)) return Number.NaN;
  throw notNumber("a number such as 1.5 or 2E+10", text, offset);
}
