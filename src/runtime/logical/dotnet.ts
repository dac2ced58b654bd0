import { INTEGERS } from "../../bytes/integers.js";
import { DecodeError, EncodeError, show } from "../../errors.js";
import { DATE, STRING } from "../scalars.js";
import { checkedInput, logicalType, protobufText, unchanged } from "./define.js";

/** Milliseconds from 1970 to the first and the last that a .NET DateTime can hold. */
export const FIRST_TIME = -62_135_596_800_000;
export const LAST_TIME = 253_402_300_799_999;

function checkChar(text: string): void {
  if (text.length !== 1) throw new EncodeError("length", `expected one UTF-16 unit, found ${show(text)}; use string`);
}

export const char = logicalType<string>({
  name: "char",
  base: STRING,
  check: checkChar,
  binary: { type: { ...STRING, length: { kind: "character" } }, to: unchanged, from: unchanged<string> },
  protobuf: protobufText(checkChar, "\0"),
  text: {
    type: INTEGERS.u16,
    to: (text) => text.charCodeAt(0),
    from: (unit: number) => String.fromCharCode(unit),
    names: ["char", "Char"],
  },
});

/** Throws unless a .NET DateTime, and so a protobuf Timestamp, can hold the date. */
export function checkTicks(date: Date): void {
  if (date.getTime() >= FIRST_TIME && date.getTime() <= LAST_TIME) return;
  throw new EncodeError("range", `expected a date in the years 1 to 9999, found ${date.toISOString()}`);
}

const TICKS_IN_MILLISECOND = 10_000n;

function fromTicks(count: bigint, offset: number): Date {
  const time = Number(count / TICKS_IN_MILLISECOND) + FIRST_TIME;
  if (count >= 0n && time <= LAST_TIME) return new Date(time);
  throw new DecodeError("range", `expected the ticks of a date in the years 1 to 9999, found ${count}`, { offset });
}

export const ticks = logicalType<Date>({
  name: "ticks",
  base: DATE,
  check: checkTicks,
  binary: {
    type: INTEGERS.i64,
    to: (date) => BigInt(date.getTime() - FIRST_TIME) * TICKS_IN_MILLISECOND,
    from: fromTicks,
  },
  protobuf: { type: DATE, to: unchanged, from: unchanged<Date> },
  text: { type: DATE, to: unchanged, from: (date: Date, offset) => checkedInput(checkTicks, date, offset) },
});
