import { DecodeError, show } from "../errors.js";

/** Anything that bytes can be read from. A Node Buffer is a Uint8Array. */
export type ByteSource = ArrayBufferView | ArrayBufferLike;

/** Says whether a value is an ArrayBuffer or a SharedArrayBuffer, of any realm. */
export function isBuffer(value: unknown): value is ArrayBufferLike {
  return /^\[object (Shared)?ArrayBuffer\]$/.test(Object.prototype.toString.call(value));
}

/** Views any source of bytes as a Uint8Array, without copying. A Buffer is returned as it is. */
export function asBytes(source: ByteSource): Uint8Array {
  if (source instanceof Uint8Array) return source;
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (isBuffer(source)) return new Uint8Array(source);
  throw new DecodeError("type", `expected a Uint8Array, Buffer, DataView or ArrayBuffer, found ${show(source)}`);
}

function countOfBytes(count: number): string {
  return count === 1 ? "1 byte" : `${count} bytes`;
}

/** The error for a value of `size` bytes at `offset`, when the input stops at `end`. */
export function truncated(size: number, offset: number, end: number): DecodeError {
  return new DecodeError("truncated", `expected ${countOfBytes(size)}, found ${end - offset}`, { offset });
}

/** The error for bytes that are left after a value. */
export function trailing(offset: number, end: number): DecodeError {
  const reason = `expected the value to end here, found ${countOfBytes(end - offset)} more`;
  return new DecodeError("trailing", `${reason}; check the type, or read several values with a ByteReader`, { offset });
}

/** The error for a bool or a presence byte that is neither 0 nor 1. */
export function notZeroOrOne(role: string, byte: number, offset: number): DecodeError {
  return new DecodeError("invalid", `expected ${role}, 0 or 1, found ${byte}`, { offset });
}
