import { DecodeError, show } from "../errors.js";
import { probed } from "./host-text.js";

/** Anything that bytes can be read from. A Node Buffer is a Uint8Array. */
export type ByteSource = ArrayBufferView | ArrayBufferLike;

/** Says whether a value is an ArrayBuffer or a SharedArrayBuffer, of any realm. */
export function isBuffer(value: unknown): value is ArrayBufferLike {
  return /^\[object (Shared)?ArrayBuffer\]$/.test(Object.prototype.toString.call(value));
}

/** Says whether an empty typed array has lost its memory. It then looks like any other, but refuses every method. */
export function isDetached(array: ArrayBufferView): boolean {
  try {
    Uint8Array.prototype.keys.call(array);
    return false;
  } catch {
    return true;
  }
}

/** What is found in place of memory that is gone, and the cure. */
export const DETACHED =
  "found one whose memory is detached; it was transferred or shrunk, or WebAssembly's memory grew, so view the memory anew";

/** The error for input whose memory is gone. */
export function detachedInput(): DecodeError {
  return new DecodeError("type", `expected a source of bytes, ${DETACHED}`);
}

function viewOf(source: ByteSource): Uint8Array {
  const isView = ArrayBuffer.isView(source);
  if (!isView && !isBuffer(source)) {
    throw new DecodeError("type", `expected a Uint8Array, Buffer, DataView or ArrayBuffer, found ${show(source)}`);
  }
  const bytes = probed(
    () => (isView ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength) : new Uint8Array(source)),
    ({ length }) => length > 0 || !("length" in source && isView && isDetached(source)),
  );
  if (bytes) return bytes;
  throw detachedInput();
}

/** Views any source of bytes as a Uint8Array, without copying. A Buffer is returned as it is. */
export function asBytes(source: ByteSource): Uint8Array {
  return source instanceof Uint8Array && (source.length > 0 || !isDetached(source)) ? source : viewOf(source);
}

function countOfBytes(count: number): string {
  return count === 1 ? "1 byte" : `${count} bytes`;
}

/** The error for a value of `size` bytes at `offset`, when the input stops at `end`. */
export function truncated(size: number, offset: number, end: number): DecodeError {
  return new DecodeError("truncated", `expected ${countOfBytes(size)}, found ${end - offset}`, {
    offset,
    needed: size - (end - offset),
  });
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
