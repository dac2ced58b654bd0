import { fieldDecorator, needsCall } from "./metadata.js";
import { scalar } from "./scalars.js";
import { cachedType } from "./type-cache.js";
import type { JsonValue, WireType } from "./typing.js";

// The decorator of each type in `src/runtime/logical`. All that this file exports is public.

/** .NET's own types, as `BinaryWriter` writes them. */
export const dotnet = Object.freeze({
  /** A `decimal`, as an exact string that keeps its scale, such as `"1.50"`. */
  decimal: scalar<string>("decimal"),
  /** A `Guid` in the order of `ToByteArray()`, as a string of 36 characters. */
  guid: scalar<string>("guid"),
  /** A `char`, as a string of one UTF-16 unit. */
  char: scalar<string>("char"),
  /** `DateTime.Ticks` in UTC, as a Date. Reading drops what is finer than a millisecond. */
  ticks: scalar<Date>("ticks"),
});

/** A UUID, as a string of 36 characters in either case. It is read in lower case. */
export const uuid = scalar<string>("uuid");

/** Any JSON value. It suits a field whose type is an interface too: what JSON would alter is refused at run time. */
export const json = scalar<JsonValue>("json");

/** A 64-bit integer that is held as a number. One that is not a safe integer is an error. */
export const asNumber = needsCall(
  "asNumber",
  (inner: WireType<bigint>): WireType<number> => cachedType({ kind: "logical", name: "asNumber", inner }, [inner]),
);

/** The options of `scaled`. The value is `offset + step * integer`. */
export interface ScaledOptions {
  step: number;
  /** Defaults to 0. */
  offset?: number;
}

/** A number that travels as an integer, rounded to the nearest step. */
export const scaled = needsCall(
  "scaled",
  (inner: WireType<number> | WireType<bigint>, options: ScaledOptions): WireType<number> =>
    fieldDecorator({ kind: "logical", name: "scaled", inner, options }),
);
