import { EncodeError } from "../errors.js";
import { encoder } from "./host-text.js";
import { native } from "./native.js";
import { insertVaru32, varu32Size } from "./varint.js";
import type { ByteWriter } from "./writer.js";

const utf8Write = native?.utf8Write;

/** A loop is quicker than a native call up to about this many characters, whose count of bytes also fits one byte. */
const LOOP_LIMIT = 42;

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

function putWide(view: DataView, at: number, text: string, from: number): number {
  for (let index = from; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) {
      view.setUint8(at++, unit);
    } else if (unit < 0x800) {
      view.setUint16(at, 0xc080 | ((unit >> 6) << 8) | (unit & 0x3f));
      at += 2;
    } else if ((unit & 0xf800) !== 0xd800) {
      view.setUint8(at, 0xe0 | (unit >> 12));
      view.setUint16(at + 1, 0x8080 | ((unit << 2) & 0x3f00) | (unit & 0x3f));
      at += 3;
    } else {
      const low = ++index < text.length ? text.charCodeAt(index) : 0;
      if (unit > 0xdbff || (low & 0xfc00) !== 0xdc00) throw loneSurrogate(text);
      const point = 0x1_0000 + ((unit & 0x3ff) << 10) + (low & 0x3ff);
      view.setUint16(at, 0xf080 | ((point >> 18) << 8) | ((point >> 12) & 0x3f));
      view.setUint16(at + 2, 0x8080 | ((point << 2) & 0x3f00) | (point & 0x3f));
      at += 4;
    }
  }
  return at;
}

function putShort(view: DataView, at: number, text: string): number {
  const { length } = text;
  let index = 0;
  for (; index + 4 <= length; index += 4) {
    const first = text.charCodeAt(index);
    const second = text.charCodeAt(index + 1);
    const third = text.charCodeAt(index + 2);
    const fourth = text.charCodeAt(index + 3);
    if ((first | second | third | fourth) > 0x7f) return putWide(view, at + index, text, index);
    view.setInt32(at + index, first | (second << 8) | (third << 16) | (fourth << 24), true);
  }
  for (; index < length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0x7f) return putWide(view, at + index, text, index);
    view.setUint8(at + index, unit);
  }
  return at + length;
}

function roomFor(text: string): number {
  return native && text.length > MEASURE_LIMIT ? native.byteLength(text) : text.length * 3;
}

function putLong({ buffer, view }: ByteWriter, at: number, text: string, room: number): number {
  let size: number;
  if (utf8Write) size = utf8Write.call(buffer, text, at, room);
  else if (encoder) size = encoder.encodeInto(text, buffer.subarray(at, at + room)).written;
  else return putShort(view, at, text);
  // Both routines replace a lone surrogate silently, with three bytes. One byte a character rules that out.
  if (size !== text.length) checkWellFormed(text);
  return at + size;
}

/** Writes text as UTF-8 at `at`, making room, and returns the end offset. */
export function writeUtf8(writer: ByteWriter, at: number, text: string): number {
  const room = roomFor(text);
  if (at + room > writer.capacity) writer.grow(at, room);
  return text.length <= LOOP_LIMIT ? putShort(writer.view, at, text) : putLong(writer, at, text, room);
}

function writeLongString(writer: ByteWriter, at: number, text: string): number {
  const room = roomFor(text);
  // The count is at least the number of characters, so its varint is at least this long.
  const start = at + varu32Size(text.length);
  if (start + room > writer.capacity) writer.grow(at, start - at + room);
  const end = putLong(writer, start, text, room);
  return insertVaru32(writer, at, start, end, end - start);
}

/** Writes a `varu32` byte count and the UTF-8 text at `at`, making room, and returns the end offset. */
export function writeString(writer: ByteWriter, at: number, text: string): number {
  if (text.length > LOOP_LIMIT) return writeLongString(writer, at, text);
  // Three bytes a character stay under 128 here, so the count takes one byte.
  if (at + 128 > writer.capacity) writer.grow(at, 128);
  const { view } = writer;
  const end = putShort(view, at + 1, text);
  view.setUint8(at, end - at - 1);
  return end;
}

/** Shows the character at an index, as in `U+001F`. */
export function pointAt(text: string, index: number): string {
  return `U+${text.codePointAt(index)?.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Encodes any text as UTF-8, with U+FFFD for half of a surrogate pair. */
export function encodeUtf8(text: string): Uint8Array {
  if (encoder) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  return bytes.subarray(0, putShort(new DataView(bytes.buffer), 0, text.replace(/[\ud800-\udfff]/gu, "\ufffd")));
}
