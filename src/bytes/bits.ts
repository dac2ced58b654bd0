import type { IntegerType } from "./integers.js";
import { integer } from "./integers.js";

/** A place among the bits of some bytes, which moves on with each value. */
export class BitCursor {
  /** One instance keeps the hidden class, and so the generated code, through a collection. */
  static readonly sample = new BitCursor(0, true);

  /** Counted from the first bit of the byte at `start`. */
  bit = 0;

  constructor(
    readonly start: number,
    private readonly isHighFirst: boolean,
  ) {}

  /** Reads an integer whose bits are known to be there. */
  take(buffer: Uint8Array, { bits, signed, big }: IntegerType): number | bigint {
    if (!big)
      return signed ? (this.takeWord(buffer, bits) << (32 - bits)) >> (32 - bits) : this.takeWord(buffer, bits) >>> 0;
    const [first, second] = (this.isHighFirst ? [bits - 32, 32] : [32, bits - 32]).map((width) =>
      BigInt(this.takeWord(buffer, width) >>> 0),
    );
    const value = this.isHighFirst ? (first << 32n) | second : (second << 32n) | first;
    return signed ? BigInt.asIntN(bits, value) : value;
  }

  /** Writes a checked integer over bits that are zero. */
  put(buffer: Uint8Array, { bits }: IntegerType, value: number | bigint): void {
    if (typeof value === "number") this.putWord(buffer, bits, value);
    else {
      const words = [
        [32, Number(BigInt.asUintN(32, value))],
        [bits - 32, Number(value >> 32n)],
      ];
      for (const [width, word] of this.isHighFirst ? words.reverse() : words) this.putWord(buffer, width, word);
    }
  }

  private takeWord(buffer: Uint8Array, width: number): number {
    const { isHighFirst, start } = this;
    let value = 0;
    for (let index = 0; index < width; index++, this.bit++) {
      const bit = (buffer[start + Math.floor(this.bit / 8)] >> (isHighFirst ? 7 - (this.bit & 7) : this.bit & 7)) & 1;
      value |= bit << (isHighFirst ? width - 1 - index : index);
    }
    return value;
  }

  private putWord(buffer: Uint8Array, width: number, value: number): void {
    const { isHighFirst, start } = this;
    for (let index = 0; index < width; index++, this.bit++) {
      const bit = (value >>> (isHighFirst ? width - 1 - index : index)) & 1;
      buffer[start + Math.floor(this.bit / 8)] |= bit << (isHighFirst ? 7 - (this.bit & 7) : this.bit & 7);
    }
  }
}

/** The integer that a `flag` is. */
export const ONE_BIT = integer("bits(1)", 1, false, "bits");
