import { truncated } from "./input.js";
import { native } from "./native.js";
import type { ByteReader } from "./reader.js";
import { decodable, decodeUtf8, LOOP_LIMIT } from "./utf8-decode.js";
import { readVaru32 } from "./varint.js";

const { fromCharCode } = String;

/**
 * ASCII is cut from a window of the input that one native call turns into a string: 25 ns a substring, against 130 ns
 * a call. A substring may keep its window alive, which is why the window is small.
 */
const WINDOW = 4096;

/** With less input than this left, a window would not pay for its call. */
const WINDOW_WORTH = 96;

/** V8 copies a substring or a concatenation up to this long. A longer one points into its parts. */
const SHORT = 12;

const HIGH_BITS = 0x8080_8080 | 0;

let byteDecoder: TextDecoder | undefined;

/** One character for each byte. Only the ASCII among them is exact on every host, and only that is used. */
function byteString(buffer: Uint8Array, start: number, end: number): string {
  if (native) return native.latin1Slice.call(buffer, start, end);
  byteDecoder ??= new TextDecoder("latin1");
  return byteDecoder.decode(decodable(buffer, start, end));
}

function shortAscii(buffer: Uint8Array, at: number, size: number): string {
  let text = "";
  for (; size >= 4; size -= 4, at += 4)
    text += fromCharCode(buffer[at], buffer[at + 1], buffer[at + 2], buffer[at + 3]);
  if (size === 3) return text + fromCharCode(buffer[at], buffer[at + 1], buffer[at + 2]);
  if (size === 2) return text + fromCharCode(buffer[at], buffer[at + 1]);
  return size === 1 ? text + fromCharCode(buffer[at]) : text;
}

// Short strings are mostly codes, names and tags, which repeat. Each slot remembers the last one that hashed to it, by
// its size and three words that cover all its bytes. A lookup costs as much as a substring, so it serves only strings
// that are dearer than that, or so short that they nearly always repeat.
const CACHE_BITS = 12;
const cachedKeys = new Int32Array(4 << CACHE_BITS);
const cachedStrings: string[] = new Array(1 << CACHE_BITS).fill("");

function remember(
  slot: number,
  buffer: Uint8Array,
  start: number,
  size: number,
  first: number,
  middle: number,
  last: number,
): string {
  const isAscii = ((first | middle | last) & HIGH_BITS) === 0;
  cachedStrings[slot] = isAscii ? shortAscii(buffer, start, size) : decodeUtf8(buffer, start, start + size);
  cachedKeys[slot * 4] = first;
  cachedKeys[slot * 4 + 1] = middle;
  cachedKeys[slot * 4 + 2] = last;
  cachedKeys[slot * 4 + 3] = size;
  return cachedStrings[slot];
}

/** For 5 to `SHORT` bytes. */
function readShort({ buffer, view }: ByteReader, start: number, size: number): string {
  const first = view.getInt32(start, true);
  const middle = view.getInt32(start + ((size - 4) >> 1), true);
  const last = view.getInt32(start + size - 4, true);
  const slot =
    (Math.imul(first, 0x9e37_79b1) ^ Math.imul(middle, 0x85eb_ca6b) ^ Math.imul(last, 0xc2b2_ae35)) >>>
    (32 - CACHE_BITS);
  const key = slot * 4;
  if (
    cachedKeys[key] === first &&
    cachedKeys[key + 1] === middle &&
    cachedKeys[key + 2] === last &&
    cachedKeys[key + 3] === size
  ) {
    return cachedStrings[slot];
  }
  return remember(slot, buffer, start, size, first, middle, last);
}

/** For up to 4 bytes. */
function readTiny(buffer: Uint8Array, start: number, size: number): string {
  if (size === 0) return "";
  const bytes =
    buffer[start] |
    (buffer[start + (size >> 2)] << 8) |
    (buffer[start + (size >> 1)] << 16) |
    (buffer[start + size - 1] << 24);
  const slot = Math.imul(bytes, 0x9e37_79b1) >>> (32 - CACHE_BITS);
  if (cachedKeys[slot * 4] === bytes && cachedKeys[slot * 4 + 3] === size) return cachedStrings[slot];
  return remember(slot, buffer, start, size, bytes, 0, 0);
}

function readOutsideWindow(reader: ByteReader, start: number, end: number, isAscii: boolean): string {
  const { buffer, length } = reader;
  if (end - start <= SHORT && !(isAscii && length - start >= WINDOW_WORTH))
    return readShort(reader, start, end - start);
  if (!isAscii) return decodeUtf8(buffer, start, end);
  // A format that reads backwards must not make a new window, for its strings to keep, at every step.
  const from = start < reader.windowStart ? Math.max(0, start - WINDOW / 2) : start;
  reader.windowStart = from;
  reader.windowEnd = Math.min(from + WINDOW, length);
  reader.window = byteString(buffer, from, reader.windowEnd);
  return reader.window.substring(start - from, end - from);
}

/** Decodes the UTF-8 from `start` to `end`, which must lie within the input. */
export function readUtf8(reader: ByteReader, start: number, end: number): string {
  if (end - start <= 4) return readTiny(reader.buffer, start, end - start);
  if (end - start > LOOP_LIMIT) return decodeUtf8(reader.buffer, start, end);
  const { view, windowStart } = reader;
  const last = end - 4;
  let seen = view.getInt32(last, true);
  for (let at = start; at < last; at += 4) seen |= view.getInt32(at, true);
  const isAscii = (seen & HIGH_BITS) === 0;
  if (!isAscii || end > reader.windowEnd || start < windowStart) return readOutsideWindow(reader, start, end, isAscii);
  return reader.window.substring(start - windowStart, end - windowStart);
}

/** Reads a `varu32` byte count and that much UTF-8 at `at`, and leaves the reader after it. */
export function readString(reader: ByteReader, at: number): string {
  let size = at < reader.end ? reader.buffer[at] : 0x80;
  let start = at + 1;
  if (size > 0x7f) {
    size = readVaru32(reader, at);
    start = reader.offset;
  }
  if (size > reader.end - start) throw truncated(size, start, reader.end);
  reader.offset = start + size;
  return readUtf8(reader, start, start + size);
}
