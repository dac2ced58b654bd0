import { EncodeError } from "../errors.js";
import { checkOptions, isCount } from "../options.js";
import { copyRange, writeBytes } from "./blocks.js";
import type { Endian } from "./endian.js";
import { ENDIAN, isLittle } from "./endian.js";
import type { IntegerType } from "./integers.js";
import { fitsInteger, INTEGERS, integerError } from "./integers.js";
import { allocate } from "./native.js";
import { checkPrimitive, F32, F64 } from "./primitives.js";
import { writeString } from "./text-write.js";
import { putVaru32, putVaru64, putVlq, zigzag32, zigzag64 } from "./varint.js";

/** The options of a `ByteWriter`. */
export interface WriterOptions {
  /** The byte order of calls that name none. Defaults to `"little"`. A codec keeps to its own. */
  endian?: Endian;
  /** How many bytes to make room for at first. */
  capacity?: number;
}

const [BOOL, STRING, BYTES, DATE] = (["bool", "string", "bytes", "date"] as const).map((kind) => ({ kind }));

const RULES = { endian: ENDIAN, capacity: { expected: "a count of bytes", test: isCount } };

/** Offsets stay within the integers that engines keep unboxed and that native routines accept. */
const MAX_SIZE = 0x7fff_ffff;

/** Appends checked values to a buffer that grows as needed. A call that throws appends nothing. */
export class ByteWriter {
  /** @internal */
  declare buffer: Uint8Array<ArrayBuffer>;
  /** @internal */
  declare view: DataView;
  /** @internal */
  declare capacity: number;
  /** @internal */
  declare offset: number;
  /** @internal Finds memory for `needed` bytes, the last `size` of which are new. */
  declare findRoom: (needed: number, size: number, capacity: number) => Uint8Array<ArrayBuffer>;
  declare private readonly endian: Endian;

  constructor(options?: WriterOptions) {
    const { endian = "little", capacity = 256 } = checkOptions<WriterOptions>(options, RULES, "", "option");
    this.buffer = new Uint8Array(capacity);
    this.view = new DataView(this.buffer.buffer);
    this.capacity = capacity;
    this.offset = 0;
    this.findRoom = doubled;
    this.endian = endian;
  }

  /** How many bytes have been written. */
  get length(): number {
    return this.offset;
  }

  /** Returns a copy of what has been written, which owns its whole ArrayBuffer. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return copyRange(this.buffer, 0, this.offset);
  }

  /** Empties the writer, and keeps its memory for reuse. */
  reset(): this {
    this.offset = 0;
    return this;
  }

  /** Appends an unsigned 8-bit integer. */
  u8(value: number): this {
    return this.integer(INTEGERS.u8, value);
  }

  /** Appends a signed 8-bit integer. */
  i8(value: number): this {
    return this.integer(INTEGERS.i8, value);
  }

  /** Appends an unsigned 16-bit integer. */
  u16(value: number, endian?: Endian): this {
    return this.integer(INTEGERS.u16, value, endian);
  }

  /** Appends a signed 16-bit integer. */
  i16(value: number, endian?: Endian): this {
    return this.integer(INTEGERS.i16, value, endian);
  }

  /** Appends an unsigned 24-bit integer. */
  u24(value: number, endian?: Endian): this {
    return this.integer(INTEGERS.u24, value, endian);
  }

  /** Appends a signed 24-bit integer. */
  i24(value: number, endian?: Endian): this {
    return this.integer(INTEGERS.i24, value, endian);
  }

  /** Appends an unsigned 32-bit integer. */
  u32(value: number, endian?: Endian): this {
    return this.integer(INTEGERS.u32, value, endian);
  }

  /** Appends a signed 32-bit integer. */
  i32(value: number, endian?: Endian): this {
    return this.integer(INTEGERS.i32, value, endian);
  }

  /** Appends an unsigned 64-bit integer. */
  u64(value: bigint, endian?: Endian): this {
    return this.integer(INTEGERS.u64, value, endian);
  }

  /** Appends a signed 64-bit integer. */
  i64(value: bigint, endian?: Endian): this {
    return this.integer(INTEGERS.i64, value, endian);
  }

  /** Appends an unsigned 32-bit varint. */
  varu32(value: number): this {
    return this.integer(INTEGERS.varu32, value);
  }

  /** Appends a signed 32-bit zigzag varint. */
  vari32(value: number): this {
    return this.integer(INTEGERS.vari32, value);
  }

  /** Appends an unsigned 64-bit varint. */
  varu64(value: bigint): this {
    return this.integer(INTEGERS.varu64, value);
  }

  /** Appends a signed 64-bit zigzag varint. */
  vari64(value: bigint): this {
    return this.integer(INTEGERS.vari64, value);
  }

  /** Appends a single-precision float, rounded. */
  f32(value: number, endian = this.endian): this {
    checkPrimitive(F32, value);
    const little = isLittle(endian);
    const at = this.claim(4);
    this.view.setFloat32(at, value, little);
    return this;
  }

  /** Appends a double-precision float. */
  f64(value: number, endian = this.endian): this {
    checkPrimitive(F64, value);
    const little = isLittle(endian);
    const at = this.claim(8);
    this.view.setFloat64(at, value, little);
    return this;
  }

  /** Appends 0 or 1. */
  bool(value: boolean): this {
    checkPrimitive(BOOL, value);
    const at = this.claim(1);
    this.buffer[at] = value ? 1 : 0;
    return this;
  }

  /** Appends milliseconds since 1970, as an `i64`. */
  date(value: Date, endian?: Endian): this {
    checkPrimitive(DATE, value);
    return this.i64(BigInt(value.getTime()), endian);
  }

  /** Appends a `varu32` byte count, then the text as UTF-8. */
  string(value: string): this {
    checkPrimitive(STRING, value);
    this.offset = writeString(this, this.offset, value);
    return this;
  }

  /** Appends a `varu32` byte count, then the bytes. */
  bytes(value: Uint8Array): this {
    checkPrimitive(BYTES, value);
    if (this.offset + 5 + value.length > this.capacity) this.grow(this.offset, 5 + value.length);
    return this.varu32(value.length).raw(value);
  }

  /** Appends the bytes alone, with no count. */
  raw(value: Uint8Array): this {
    checkPrimitive(BYTES, value);
    this.offset = writeBytes(this, this.offset, value);
    return this;
  }

  /** @internal Appends any integer type but a bit field. */
  integer(type: IntegerType, value: unknown, endian = this.endian): this {
    if (!fitsInteger(type, value)) throw integerError(type, value);
    if (type.form === "varint") {
      if (this.offset + 10 > this.capacity) this.grow(this.offset, 10);
      this.offset =
        typeof value === "bigint"
          ? putVaru64(this.view, this.offset, type.signed ? zigzag64(value) : value)
          : (type.name === "vlq" ? putVlq : putVaru32)(this.view, this.offset, type.signed ? zigzag32(value) : value);
      return this;
    }
    const little = isLittle(endian);
    const at = this.claim(type.bits / 8);
    const { view } = this;
    if (typeof value === "bigint") view.setBigUint64(at, value, little);
    else if (type.bits === 8) view.setUint8(at, value);
    else if (type.bits === 16) view.setUint16(at, value, little);
    else if (type.bits === 32) view.setUint32(at, value, little);
    else {
      view.setUint16(little ? at : at + 1, value, little);
      view.setUint8(little ? at + 2 : at, value >> 16);
    }
    return this;
  }

  /** @internal Moves past `size` bytes, making room for them, and returns where they start. */
  claim(size: number): number {
    const at = this.offset;
    if (at + size > this.capacity) this.grow(at, size);
    this.offset = at + size;
    return at;
  }

  /** @internal Replaces `buffer` and `view` with larger ones that keep the first `at` bytes and have `size` more. */
  grow(at: number, size: number): void {
    if (at + size > MAX_SIZE) {
      throw new EncodeError("limit", `expected a message under 2 GiB, found ${at + size} bytes; stream it in parts`);
    }
    const larger = this.findRoom(at + size, size, this.capacity);
    larger.set(this.buffer.subarray(0, at));
    this.buffer = larger;
    this.view = new DataView(larger.buffer);
    this.capacity = larger.length;
  }
}

/** The ordinary way to grow. */
export function doubled(needed: number, _size: number, capacity: number): Uint8Array<ArrayBuffer> {
  return allocate(Math.max(needed, Math.min(capacity * 2, MAX_SIZE)));
}
