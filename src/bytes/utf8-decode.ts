import { DecodeError } from "../errors.js";
import { native } from "./native.js";

/** Up to this many bytes, a loop beats a call: 10 to 20 ns a character, against 250 ns for Node and 450 ns elsewhere. */
const LOOP_LIMIT = native ? 16 : 32;

const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Browsers refuse to decode shared or resizable memory. */
export function decodable(buffer: Uint8Array, start: number, end: number): Uint8Array {
  const isPlain = buffer.buffer instanceof ArrayBuffer && !Reflect.get(buffer.buffer, "resizable");
  return isPlain ? buffer.subarray(start, end) : buffer.slice(start, end);
}

function malformed(offset: number): DecodeError {
  return new DecodeError("text", "expected UTF-8, found a malformed sequence; check the text's encoding", { offset });
}

/** `fromCharCode.apply` is quickest on a plain array of the exact length, so one is kept for each. */
const unitLists: number[][] = [];

/** Decodes at most `LOOP_LIMIT` bytes into UTF-16 units, which last until the next call. */
function decodeUnits(buffer: Uint8Array, start: number, end: number): number[] {
  // A byte starts one unit, or two if it leads a pair, or none if it continues: two bits for each top nibble.
  let total = 0;
  for (let at = start; at < end; at++) total += (0x9500_5555 >>> ((buffer[at] >> 4) << 1)) & 3;
  unitLists[total] ??= Array.from({ length: total }, () => 0);
  const units = unitLists[total];
  let count = 0;
  for (let at = start; at < end; ) {
    const lead = buffer[at];
    if (lead < 0x80) {
      units[count++] = lead;
      at += 1;
      continue;
    }
    const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (at + size > end) throw malformed(at);
    // With its marker removed, a continuation byte is below 0x40.
    const second = buffer[at + 1] ^ 0x80;
    if (size === 2) {
      if (lead < 0xc2 || second > 0x3f) throw malformed(at);
      units[count++] = ((lead & 0x1f) << 6) | second;
    } else if (size === 3) {
      const third = buffer[at + 2] ^ 0x80;
      const unit = ((lead & 0x0f) << 12) | (second << 6) | third;
      if ((second | third) > 0x3f || unit < 0x800 || (unit & 0xf800) === 0xd800) throw malformed(at);
      units[count++] = unit;
    } else {
      const third = buffer[at + 2] ^ 0x80;
      const fourth = buffer[at + 3] ^ 0x80;
      const point = ((lead & 0x0f) << 18) | (second << 12) | (third << 6) | fourth;
      if ((second | third | fourth) > 0x3f || point < 0x1_0000 || point > 0x10_ffff) throw malformed(at);
      units[count++] = 0xd7c0 + (point >> 10);
      units[count++] = 0xdc00 | (point & 0x3ff);
    }
    at += size;
  }
  return units;
}

/** The native decoders do not say where text went wrong, so the loop goes over it piece by piece, and throws there. */
function findMalformed(buffer: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; ) {
    let stop = Math.min(at + LOOP_LIMIT - 3, end);
    for (let step = 0; step < 3 && stop < end && (buffer[stop] & 0xc0) === 0x80; step++) stop++;
    decodeUnits(buffer, at, stop);
    at = stop;
  }
}

/** Decodes any UTF-8 strictly. A leading U+FEFF is kept. */
export function decodeUtf8(buffer: Uint8Array, start: number, end: number): string {
  if (end - start <= LOOP_LIMIT) return String.fromCharCode.apply(null, decodeUnits(buffer, start, end));
  // Node's routine costs 200 ns less than TextDecoder. It marks every fault with U+FFFD, which sound text rarely holds.
  const lenient = native?.utf8Slice.call(buffer, start, end);
  if (lenient !== undefined && !lenient.includes("\ufffd")) return lenient;
  try {
    return strictDecoder.decode(decodable(buffer, start, end));
  } catch (error) {
    findMalformed(buffer, start, end);
    throw error;
  }
}
