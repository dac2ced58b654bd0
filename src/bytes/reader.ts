import { SchemaError, show } from "../errors.js";
import { checkOptions, isCount } from "../options.js";
import { copyRange } from "./blocks.js";
import type { Endian } from "./endian.js";
import { ENDIAN, isLittle } from "./endian.js";
import type { ByteSource } from "./input.js";
import { asBytes, detachedInput, notZeroOrOne, truncated } from "./input.js";
import type { IntegerType } from "./integers.js";
import { INTEGERS } from "./integers.js";
import { dateAt } from "./primitives.js";
import { readString } from "./text-read.js";
import { readVaru32, readVaru64, readVlq, unzigzag32, unzigzag64 } from "./varint.js";

/** The options of a `ByteReader`. */
export interface ReaderOptions {
  /** The byte order of calls that name none. Defaults to `"little"`. A codec keeps to its own. */
  endian?: Endian;
}

const RULES = { endian: ENDIAN };

function checkCount(count: number): number {
  if (isCount(count)) return count;
  throw new SchemaError("option", `expected a count of bytes, found ${show(count)}`);
}

/**
 * Reads checked values from bytes, in order. A call that throws leaves the reader where it was. The reader looks
 * ahead, so the bytes must not change while it is in use.
 */
export class ByteReader {
  /** @internal The caller's bytes, which views are made of. */
  declare source: Uint8Array;
  /** @internal A plain Uint8Array with the same contents. */
  declare readonly buffer: Uint8Array;
  /** @internal */
  declare readonly view: DataView;
  /** How many bytes have been read. Change it with `seek`. */
  declare offset: number;
  /** @internal Where the value being read must stop. */
  declare end: number;
  /** @internal The size of the input. */
  declare length: number;
  /** @internal The input from `windowStart` to `windowEnd`, a character for each byte. */
  declare window: string;
  /** @internal */
  declare windowStart: number;
  /** @internal */
  declare windowEnd: number;
  /** @internal How many more items the message that is being read may have, under `maxItems`. */
  declare itemsLeft: number;
  declare private readonly endian: Endian;

  constructor(input: ByteSource, options?: ReaderOptions) {
    const source = asBytes(input);
    const { length } = source;
    this.buffer = new Uint8Array(source.buffer, source.byteOffset, length);
    this.view = new DataView(this.buffer.buffer, this.buffer.byteOffset, length);
    this.source = this.buffer;
    this.offset = 0;
    this.end = length;
    this.length = length;
    this.window = "";
    this.windowStart = 0;
    this.windowEnd = 0;
    this.itemsLeft = 0;
    this.endian = checkOptions<ReaderOptions>(options, RULES, "", "option").endian ?? "little";
  }

  /** How many bytes are left. */
  get remaining(): number {
    return this.end - this.offset;
  }

  /** Moves to an offset, counted from the start of the input. */
  seek(offset: number): this {
    if (checkCount(offset) > this.end) throw truncated(offset, 0, this.end);
    this.offset = offset;
    return this;
  }

  /** Moves past `count` bytes. */
  skip(count: number): this {
    this.take(checkCount(count));
    return this;
  }

  /** Reads an unsigned 8-bit integer. */
  u8(): number {
    return this.integer(INTEGERS.u8) as number;
  }

  /** Reads a signed 8-bit integer. */
  i8(): number {
    return this.integer(INTEGERS.i8) as number;
  }

  /** Reads an unsigned 16-bit integer. */
  u16(endian?: Endian): number {
    return this.integer(INTEGERS.u16, endian) as number;
  }

  /** Reads a signed 16-bit integer. */
  i16(endian?: Endian): number {
    return this.integer(INTEGERS.i16, endian) as number;
  }

  /** Reads an unsigned 24-bit integer. */
  u24(endian?: Endian): number {
    return this.integer(INTEGERS.u24, endian) as number;
  }

  /** Reads a signed 24-bit integer. */
  i24(endian?: Endian): number {
    return this.integer(INTEGERS.i24, endian) as number;
  }

  /** Reads an unsigned 32-bit integer. */
  u32(endian?: Endian): number {
    return this.integer(INTEGERS.u32, endian) as number;
  }

  /** Reads a signed 32-bit integer. */
  i32(endian?: Endian): number {
    return this.integer(INTEGERS.i32, endian) as number;
  }

  /** Reads an unsigned 64-bit integer. */
  u64(endian?: Endian): bigint {
    return this.integer(INTEGERS.u64, endian) as bigint;
  }

  /** Reads a signed 64-bit integer. */
  i64(endian?: Endian): bigint {
    return this.integer(INTEGERS.i64, endian) as bigint;
  }

  /** Reads an unsigned 32-bit varint. */
  varu32(): number {
    return this.integer(INTEGERS.varu32) as number;
  }

  /** Reads a signed 32-bit zigzag varint. */
  vari32(): number {
    return this.integer(INTEGERS.vari32) as number;
  }

  /** Reads an unsigned 64-bit varint. */
  varu64(): bigint {
    return this.integer(INTEGERS.varu64) as bigint;
  }

  /** Reads a signed 64-bit zigzag varint. */
  vari64(): bigint {
    return this.integer(INTEGERS.vari64) as bigint;
  }

  /** Reads a single-precision float. */
  f32(endian = this.endian): number {
    const little = isLittle(endian);
    return this.view.getFloat32(this.take(4), little);
  }

  /** Reads a double-precision float. */
  f64(endian = this.endian): number {
    const little = isLittle(endian);
    return this.view.getFloat64(this.take(8), little);
  }

  /** Reads a byte that must be 0 or 1. */
  bool(): boolean {
    const at = this.take(1);
    if (this.buffer[at] <= 1) return this.buffer[at] === 1;
    this.offset = at;
    throw notZeroOrOne("a bool", this.buffer[at], at);
  }

  /** Reads milliseconds since 1970, from an `i64`. */
  date(endian?: Endian): Date {
    const at = this.offset;
    const time = Number(this.i64(endian));
    this.offset = at;
    const date = dateAt(time, at);
    this.offset = at + 8;
    return date;
  }

  /** Reads a `varu32` byte count, then that much UTF-8. */
  string(): string {
    const at = this.take(0);
    try {
      return readString(this, at);
    } catch (error) {
      this.offset = at;
      throw error;
    }
  }

  /** Reads a `varu32` byte count, then returns a copy of that many bytes. */
  bytes(): Uint8Array<ArrayBuffer> {
    const at = this.offset;
    const count = this.varu32();
    const start = this.offset;
    if (count <= this.remaining) return this.raw(count);
    this.offset = at;
    throw truncated(count, start, this.end);
  }

  /** Returns a copy of the next `count` bytes. */
  raw(count: number): Uint8Array<ArrayBuffer> {
    const at = this.take(checkCount(count));
    return copyRange(this.buffer, at, at + count);
  }

  /** @internal Reads any integer type but a bit field. */
  integer(type: IntegerType, endian = this.endian): number | bigint {
    const { bits, signed } = type;
    if (type.form === "varint") {
      this.take(0);
      if (type.name === "vlq") return readVlq(this, this.offset);
      if (type.big) return signed ? unzigzag64(readVaru64(this, this.offset)) : readVaru64(this, this.offset);
      return signed ? unzigzag32(readVaru32(this, this.offset)) : readVaru32(this, this.offset);
    }
    const little = isLittle(endian);
    const at = this.take(bits / 8);
    const { view } = this;
    if (bits === 8) return signed ? view.getInt8(at) : view.getUint8(at);
    if (bits === 16) return signed ? view.getInt16(at, little) : view.getUint16(at, little);
    if (bits === 32) return signed ? view.getInt32(at, little) : view.getUint32(at, little);
    if (bits === 64) return signed ? view.getBigInt64(at, little) : view.getBigUint64(at, little);
    const top = little ? at + 2 : at;
    return ((signed ? view.getInt8(top) : view.getUint8(top)) << 16) | view.getUint16(little ? at : at + 1, little);
  }

  /** @internal Moves past `size` bytes, which must be there, and returns where they start. */
  take(size: number): number {
    const at = this.offset;
    if (this.buffer.length < this.end) throw detachedInput();
    if (size > this.end - at) throw truncated(size, at, this.end);
    this.offset = at + size;
    return at;
  }
}
