import { scalar } from "./scalars.js";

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
