import { decodeShort } from "./utf8-decode.js";

// Names, tags and codes repeat. Each slot here remembers the last string that hashed to it, and all of its bytes. A hit
// costs about 50 ns, as a substring does, so the caches serve only strings that are dearer than that to make, or so
// short that they nearly always repeat and are better not allocated at all.

// Another thread may be changing the input. So a miss copies the bytes once, and takes both string and key from the copy.
const copy = new Uint8Array(128);
const copyView = new DataView(copy.buffer);

const TINY_BITS = 12;
/** For each slot, the bytes and their count. */
const tinyKeys = new Int32Array(2 << TINY_BITS);
const tinyStrings: string[] = new Array(1 << TINY_BITS).fill("");

/** Copies and decodes a range. An error names its place in the input. */
function decodeCopy(buffer: Uint8Array, start: number, size: number): string {
  for (let index = 0; index < size; index++) copy[index] = buffer[start + index];
  return decodeShort(copy, 0, size, start);
}

function tinyKey(buffer: Uint8Array, start: number, size: number): number {
  return (
    buffer[start] |
    (buffer[start + (size >> 2)] << 8) |
    (buffer[start + (size >> 1)] << 16) |
    (buffer[start + size - 1] << 24)
  );
}

function rememberTiny(slot: number, buffer: Uint8Array, start: number, size: number): string {
  tinyStrings[slot] = decodeCopy(buffer, start, size);
  tinyKeys[slot * 2] = tinyKey(copy, 0, size);
  tinyKeys[slot * 2 + 1] = size;
  return tinyStrings[slot];
}

/** Decodes up to 4 bytes of UTF-8. */
export function readTiny(buffer: Uint8Array, start: number, size: number): string {
  if (size === 0) return "";
  const key = tinyKey(buffer, start, size);
  const slot = Math.imul(key, 0x9e37_79b1) >>> (32 - TINY_BITS);
  if (tinyKeys[slot * 2] === key && tinyKeys[slot * 2 + 1] === size) return tinyStrings[slot];
  return rememberTiny(slot, buffer, start, size);
}

const SLOT_BITS = 10;
/** A slot holds the count of bytes, the last four of them, and then the rest by fours. */
const SLOT_WORDS = 32;
const keys = new Int32Array(SLOT_WORDS << SLOT_BITS);
const strings: string[] = new Array(1 << SLOT_BITS).fill("");

/** The most bytes that `readCached` takes. */
export const CACHE_LIMIT = (SLOT_WORDS - 1) * 4;

/** Decodes 5 to `CACHE_LIMIT` bytes of UTF-8. */
export function readCached(buffer: Uint8Array, view: DataView, start: number, size: number): string {
  const last = start + size - 4;
  const tail = view.getInt32(last, true);
  const hash =
    Math.imul(view.getInt32(start, true), 0x9e37_79b1) ^
    Math.imul(view.getInt32(start + ((size - 4) >> 1), true) + size, 0x85eb_ca6b) ^
    Math.imul(tail, 0xc2b2_ae35);
  const slot = hash >>> (32 - SLOT_BITS);
  const base = slot * SLOT_WORDS;
  let same = keys[base] === size && keys[base + 1] === tail;
  for (let at = start, word = base + 2; same && at < last; at += 4) same = keys[word++] === view.getInt32(at, true);
  if (same) return strings[slot];

  strings[slot] = decodeCopy(buffer, start, size);
  keys[base] = size;
  keys[base + 1] = copyView.getInt32(size - 4, true);
  for (let at = 0, word = base + 2; at < size - 4; at += 4) keys[word++] = copyView.getInt32(at, true);
  return strings[slot];
}
