import type { IntegerType } from "../bytes/integers.js";
import { INTEGERS } from "../bytes/integers.js";
import type { FloatType } from "../bytes/primitives.js";
import { F32, F64 } from "../bytes/primitives.js";
import { decimal } from "../runtime/logical/decimal.js";
import { char, ticks } from "../runtime/logical/dotnet.js";
import { guid, uuid } from "../runtime/logical/guid.js";
import { json } from "../runtime/logical/json.js";
import { asNumber, scaled } from "../runtime/logical/numbers.js";
import type { Schema } from "../runtime/model.js";
import { BOOL, DATE } from "../runtime/scalars.js";

/** Makes a logical type that takes arguments. */
export type LogicalFactory = (inner: Schema, options: unknown, path: string) => Schema;

/** The scalars and the logical types, by the names that their decorators give. */
export const SCALARS: Readonly<Record<string, Schema | LogicalFactory>> = {
  ...INTEGERS,
  f32: F32,
  f64: F64,
  bool: BOOL,
  flag: { kind: "bool", bit: true },
  date: DATE,
  interned: { kind: "interned" },
  decimal,
  char,
  ticks,
  guid,
  uuid,
  json,
  asNumber,
  scaled,
};

/** The element of each typed array, by the class's name. */
export const ELEMENTS: ReadonlyMap<unknown, IntegerType | FloatType> = new Map<unknown, IntegerType | FloatType>([
  ["Uint8Array", INTEGERS.u8],
  ["Uint8ClampedArray", INTEGERS.u8],
  ["Int8Array", INTEGERS.i8],
  ["Uint16Array", INTEGERS.u16],
  ["Int16Array", INTEGERS.i16],
  ["Uint32Array", INTEGERS.u32],
  ["Int32Array", INTEGERS.i32],
  ["BigUint64Array", INTEGERS.u64],
  ["BigInt64Array", INTEGERS.i64],
  ["Float32Array", F32],
  ["Float64Array", F64],
]);
