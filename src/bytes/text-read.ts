import { DecodeError } from "../errors.js";
import { truncated } from "./input.js";
import { native } from "./native.js";
import type { ByteReader } from "./reader.js";
import { readVaru32 } from "./varint.js";

const { fromCharCode } = String;

/**
 * ASCII is cut from a window of the input that one native call turns into a string: 20 ns a substring, against 130 ns
 * a call. A substring may keep its window alive, which is why the window is small.
 */
const WINDOW = 4096;

/** With less input than this left, a window would not pay for its call. */
const WINDOW_WORTH = 96;

/** Text that is not ASCII decodes faster in a loop than in `TextDecoder` up to about this many bytes. */
const LOOP_LIMIT = 512;

const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
let byteDecoder: TextDecoder | undefined;

/** One character for each byte. Only the ASCII among them is exact on every host, and only that is used. */
function byteString(buffer: Uint8Array, start: number, end: number): string {
  if (native) return native.latin1Slice.call(buffer, start, end);
  byteDecoder ??= new TextDecoder("latin1");
  return byteDecoder.decode(unshared(buffer, start, end));
}

/** Browsers refuse to decode shared or resizable memory. */
function unshared(buffer: Uint8Array, start: number, end: number): Uint8Array {
  const isPlain = buffer.buffer instanceof ArrayBuffer && !Reflect.get(buffer.buffer, "resizable");
  return isPlain ? buffer.subarray(start, end) : buffer.slice(start, end);
}

function malformed(offset: number): DecodeError {
  return new DecodeError("text", "expected UTF-8, found a malformed sequence; check the text's encoding", { offset });
}

const units = new Uint16Array(LOOP_LIMIT + 2);
const argumentLists: number[][] = [];

/** `fromCharCode.apply` is quickest on a plain array, so one is kept for each short length. */
function stringOfUnits(count: number): string {
  argumentLists[count] ??= Array.from({ length: count }, () => 0);
  const list = argumentLists[count];
  for (let index = 0; index < count; index++) list[index] = units[index];
  return fromCharCode.apply(null, list);
}

/** Decodes at most `LOOP_LIMIT` bytes into `units`, and returns how many there are. */
function decodeUnits(buffer: Uint8Array, start: number, end: number): number {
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
  return count;
}

/** `TextDecoder` does not say where text went wrong, so the loop goes over it piece by piece, and throws there. */
function findMalformed(buffer: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; ) {
    let stop = Math.min(at + LOOP_LIMIT - 3, end);
    for (let step = 0; step < 3 && stop < end && (buffer[stop] & 0xc0) === 0x80; step++) stop++;
    decodeUnits(buffer, at, stop);
    at = stop;
  }
}

function readWide(buffer: Uint8Array, start: number, end: number): string {
  if (end - start <= LOOP_LIMIT) return stringOfUnits(decodeUnits(buffer, start, end));
  try {
    return strictDecoder.decode(unshared(buffer, start, end));
  } catch (error) {
    findMalformed(buffer, start, end);
    throw error;
  }
}

/** Strings of up to four bytes, by those bytes. Codes and tags repeat, and a hit allocates nothing. */
const TINY_BITS = 12;
const tinyKeys = new Int32Array(1 << TINY_BITS).fill(-1);
const tinyStrings: string[] = new Array(1 << TINY_BITS).fill("");

function readTiny(buffer: Uint8Array, start: number, size: number): string {
  if (size === 0) return "";
  let key = 0;
  let seen = 0;
  for (let index = 0; index < size; index++) {
    const byte = buffer[start + index];
    seen |= byte;
    key = (key << 7) | byte;
  }
  if (seen > 0x7f) return readWide(buffer, start, start + size);
  key = (key << 2) | (size & 3);
  const slot = Math.imul(key, 0x9e37_79b1) >>> (32 - TINY_BITS);
  if (tinyKeys[slot] !== key) {
    tinyStrings[slot] = shortAscii(buffer, start, size);
    tinyKeys[slot] = key;
  }
  return tinyStrings[slot];
}

/** At most 12 bytes, since V8 makes a rope of any longer concatenation. */
function shortAscii(buffer: Uint8Array, at: number, size: number): string {
  let text = "";
  for (; size >= 4; size -= 4, at += 4)
    text += fromCharCode(buffer[at], buffer[at + 1], buffer[at + 2], buffer[at + 3]);
  if (size === 3) return text + fromCharCode(buffer[at], buffer[at + 1], buffer[at + 2]);
  if (size === 2) return text + fromCharCode(buffer[at], buffer[at + 1]);
  return size === 1 ? text + fromCharCode(buffer[at]) : text;
}

function readAsciiOutsideWindow(reader: ByteReader, start: number, end: number): string {
  const { buffer, length } = reader;
  if (end - start <= 12 && length - start < WINDOW_WORTH) return shortAscii(buffer, start, end - start);
  reader.windowStart = start;
  reader.windowEnd = Math.min(start + WINDOW, length);
  reader.window = byteString(buffer, start, reader.windowEnd);
  return reader.window.substring(0, end - start);
}

/** Decodes the UTF-8 from `start` to `end`, which must lie within the input. */
export function readUtf8(reader: ByteReader, start: number, end: number): string {
  const size = end - start;
  if (size <= 4) return readTiny(reader.buffer, start, size);
  if (size > LOOP_LIMIT) return readWide(reader.buffer, start, end);
  const { view, windowStart } = reader;
  let seen = view.getInt32(end - 4, true);
  for (let at = start; at < end - 4; at += 4) seen |= view.getInt32(at, true);
  if ((seen & 0x8080_8080) !== 0) return readWide(reader.buffer, start, end);
  if (end > reader.windowEnd || start < windowStart) return readAsciiOutsideWindow(reader, start, end);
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
