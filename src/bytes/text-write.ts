import { EncodeError } from "../errors.js";
import { encoder } from "./host-text.js";
import { native } from "./native.js";
import { TEXT_LOOP_LIMIT, UNITS } from "./tuning.js";
import { insertVaru32, varu32Size } from "./varint.js";
import type { WriteCursor } from "./write-cursor.js";

const utf8Write = native?.utf8Write;

/** A short text is written by a loop. Up to 42 characters, its count of bytes fits one byte. */
const SHORT_LIMIT = Math.min(42, TEXT_LOOP_LIMIT);

/** Past this many characters, measuring first is better than making room for three bytes each. */
const MEASURE_LIMIT = 1 << 18;

/** In Unicode mode a whole pair is one character, so this finds only a half that stands alone. */
export const LONE_SURROGATE = /[\ud800-\udfff]/u;
const isWellFormed: ((this: string) => boolean) | undefined = Reflect.get(String.prototype, "isWellFormed");

function loneSurrogate(text: string): EncodeError {
  const reason = `expected well-formed text, found half of a surrogate pair at index ${text.search(LONE_SURROGATE)}`;
  return new EncodeError("text", `${reason}; cut strings between characters, or call toWellFormed()`);
}

/** Refuses text with half of a surrogate pair, which no Unicode encoding can hold. */
export function checkWellFormed(text: string): void {
  if (isWellFormed ? !isWellFormed.call(text) : LONE_SURROGATE.test(text)) throw loneSurrogate(text);
}

const { unitAt, lengthOf } = UNITS;

function putUnits(view: DataView, at: number, text: string, from: number): number {
  const length = lengthOf(text);
  for (let index = from; index < length; index++) {
    const unit = unitAt(text, index);
    if (unit < 0x80) {
      view.setUint8(at++, unit);
    } else if (unit < 0x800) {
      view.setUint16(at, 0x80c0 | (unit >> 6) | ((unit & 0x3f) << 8), true);
      at += 2;
    } else if ((unit & 0xf800) !== 0xd800) {
      view.setUint8(at, 0xe0 | (unit >> 12));
      view.setUint16(at + 1, 0x8080 | ((unit << 2) & 0x3f00) | (unit & 0x3f));
      at += 3;
    } else {
      const low = ++index < length ? unitAt(text, index) : 0;
      if (unit > 0xdbff || (low & 0xfc00) !== 0xdc00) throw loneSurrogate(text);
      const point = 0x1_0000 + ((unit & 0x3ff) << 10) + (low & 0x3ff);
      view.setUint16(at, 0xf080 | ((point >> 18) << 8) | ((point >> 12) & 0x3f));
      view.setUint16(at + 2, 0x8080 | ((point << 2) & 0x3f00) | (point & 0x3f));
      at += 4;
    }
  }
  return at;
}

function roomFor(text: string, length: number): number {
  return native && length > MEASURE_LIMIT ? native.byteLength(text) : length * 3;
}

function putLong({ buffer, view }: WriteCursor, at: number, text: string, length: number, room: number): number {
  let size: number;
  if (utf8Write) size = utf8Write.call(buffer, text, at, room);
  else if (encoder && length > TEXT_LOOP_LIMIT) size = encoder.encodeInto(text, buffer.subarray(at, at + room)).written;
  else return putUnits(view, at, text, 0);
  // Both routines replace a lone surrogate silently, with three bytes. One byte a character rules that out.
  if (size !== length) checkWellFormed(text);
  return at + size;
}

/** Writes text as UTF-8 at `at`, making room, and returns the end offset. */
export function writeUtf8(writer: WriteCursor, at: number, text: string): number {
  const length = lengthOf(text);
  if (length <= SHORT_LIMIT) return writeString(writer, at, text, true);
  const room = roomFor(text, length);
  if (at + room > writer.capacity) writer.grow(at, room);
  return putLong(writer, at, text, length, room);
}

function writeLongString(writer: WriteCursor, at: number, text: string, length: number): number {
  const room = roomFor(text, length);
  // The count is at least the number of characters, so its varint is at least this long.
  const start = at + varu32Size(length);
  if (start + room > writer.capacity) writer.grow(at, start - at + room);
  const end = putLong(writer, start, text, length, room);
  return insertVaru32(writer, at, start, end, end - start);
}

/** Goes on from the first characters that are not ASCII, and corrects the count if there is one. */
function finishWide(view: DataView, at: number, start: number, text: string, index: number): number {
  const end = putUnits(view, start + index, text, index);
  if (start > at) view.setUint8(at, end - start);
  return end;
}

/**
 * Writes a `varu32` byte count and the UTF-8 text at `at`, making room, and returns the end offset. A short text that
 * `isBare` has no count. V8 inlines this twice into a caller only while it is under 418 bytes of bytecode, with all that
 * it calls, and rows of short strings then take 15% less time.
 */
export function writeString(writer: WriteCursor, at: number, text: string, isBare?: boolean): number {
  // biome-ignore lint/style/useTemplate: this is `lengthOf`, spelled out
  const { length } = "" + text;
  if (length > SHORT_LIMIT) return writeLongString(writer, at, text, length);
  // Three bytes a character stay under 128 here, so the count takes one byte.
  if (at + 128 > writer.capacity) writer.grow(at, 128);
  const { view } = writer;
  view.setUint8(at, length);
  const start = isBare ? at : at + 1;
  // A local takes less bytecode at each use.
  const unit = unitAt;
  let index = 0;
  for (; index + 3 < length; index += 4) {
    const first = unit(text, index);
    const second = unit(text, index + 1);
    const third = unit(text, index + 2);
    const fourth = unit(text, index + 3);
    if ((first | second | third | fourth) > 0x7f) return finishWide(view, at, start, text, index);
    view.setInt32(start + index, first | (second << 8) | (third << 16) | (fourth << 24), true);
  }
  if (index < length) {
    // The first, middle and last of one to three characters are all of them.
    const first = unit(text, index);
    const second = unit(text, (index + length) >>> 1);
    const third = unit(text, length - 1);
    if ((first | second | third) > 0x7f) return finishWide(view, at, start, text, index);
    view.setInt32(start + index, first | (second << 8) | (third << 16), true);
  }
  return start + length;
}

/** Shows the character at an index, as in `U+001F`. */
export function pointAt(text: string, index: number): string {
  return `U+${text.codePointAt(index)?.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Encodes any text as UTF-8, with U+FFFD for half of a surrogate pair. */
export function encodeUtf8(text: string): Uint8Array {
  if (encoder) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  return bytes.subarray(0, putUnits(new DataView(bytes.buffer), 0, text.replace(/[\ud800-\udfff]/gu, "\ufffd"), 0));
}
