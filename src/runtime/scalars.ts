import { INTEGERS } from "../bytes/integers.js";
import type { BoolSchema, BytesSchema, DateSchema, Prefix, StringSchema } from "./model.js";

/** The default length, and the default tag. */
export const VARINT_PREFIX: Prefix = Object.freeze({ kind: "prefix", type: INTEGERS.varu32, endian: undefined });

/** `string` without options. */
export const STRING: StringSchema = Object.freeze({ kind: "string", length: VARINT_PREFIX, encoding: "utf8" });

export const BOOL: BoolSchema = Object.freeze({ kind: "bool", bit: false });
export const DATE: DateSchema = Object.freeze({ kind: "date" });
export const BYTES: BytesSchema = Object.freeze({ kind: "bytes", length: VARINT_PREFIX });
