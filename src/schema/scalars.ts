import { INTEGERS } from "./integers.js";
import type {
  BoolSchema,
  BytesSchema,
  DateSchema,
  FloatSchema,
  IntegerSchema,
  Prefix,
  Schema,
  StringSchema,
} from "./model.js";

export const F32: FloatSchema = Object.freeze({ kind: "float", bits: 32 });
export const F64: FloatSchema = Object.freeze({ kind: "float", bits: 64 });

/** The default length, and the default tag. */
export const VARINT_PREFIX: Prefix = Object.freeze({ kind: "prefix", type: INTEGERS.varu32, endian: undefined });

/** `string` without options. */
export const STRING: StringSchema = Object.freeze({ kind: "string", length: VARINT_PREFIX, encoding: "utf8" });

export const BOOL: BoolSchema = Object.freeze({ kind: "bool", bit: false });
export const DATE: DateSchema = Object.freeze({ kind: "date" });
export const BYTES: BytesSchema = Object.freeze({ kind: "bytes", length: VARINT_PREFIX });

/** The types that take no arguments, by name. */
export const SCALARS: Readonly<Record<string, Schema>> = {
  ...INTEGERS,
  f32: F32,
  f64: F64,
  bool: BOOL,
  flag: { kind: "bool", bit: true },
  date: DATE,
  interned: { kind: "interned" },
  decimal: { kind: "dotnet", name: "decimal" },
  guid: { kind: "dotnet", name: "guid" },
  char: { kind: "dotnet", name: "char" },
  ticks: { kind: "dotnet", name: "ticks" },
};

/** The element of each typed array, by the class's name. */
export const ELEMENTS: ReadonlyMap<unknown, IntegerSchema | FloatSchema> = new Map<
  unknown,
  IntegerSchema | FloatSchema
>([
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
