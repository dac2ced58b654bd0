import type { Encoding } from "../../bytes/encodings.js";
import { ENCODINGS } from "../../bytes/encodings.js";
import { probed, strictDecoder } from "../../bytes/host-text.js";
import { ByteReader } from "../../bytes/reader.js";
import { encodeUtf8, LONE_SURROGATE, pointAt } from "../../bytes/text-write.js";
import { DecodeError, type ErrorCode, show } from "../../errors.js";

/** A document as text. Until an error leaves this folder, its `offset` is an index in that text. */
export interface Source {
  /** Without its byte-order mark. Where there is a fault, only what comes before it. */
  readonly text: string;
  readonly fault?: { readonly code: ErrorCode; readonly reason: string };
  /** Turns an index in the text into an offset in the input. */
  offsetOf(index: number): number;
}

function invalid(encoding: string, byte: number): Source["fault"] {
  const found = `found the byte 0x${byte.toString(16).toUpperCase()}, which starts no character in it`;
  const cure = 'name the true encoding in the declaration, as in <?xml version="1.0" encoding="windows-1252"?>';
  return { code: "text", reason: `expected ${encoding}, ${found}; save the file as UTF-8, or ${cure}` };
}

/** Takes a document that is text already. Whatever encoding it declares no longer matters. */
export function sourceOfText(given: string): Source {
  if (typeof given !== "string") {
    const reason = `expected a string, found ${show(given)}; for bytes, use deserialize`;
    return { text: "", fault: { code: "type", reason }, offsetOf: () => 0 };
  }
  const start = given.startsWith("\ufeff") ? 1 : 0;
  const text = given.slice(start);
  const offsetOf = (index: number) => start + index;
  // The parser would join half of a surrogate pair to whatever follows it.
  const half = /[\ud800-\udfff]/.test(text) ? text.search(LONE_SURROGATE) : -1;
  if (half < 0) return { text, offsetOf };
  const reason = `expected well-formed text, found half of a surrogate pair, ${pointAt(text, half)}`;
  return { text: text.slice(0, half), fault: { code: "text", reason }, offsetOf };
}

function decoded(reader: ByteReader, start: number, encoding: Encoding): Source {
  const { read, unit } = ENCODINGS[encoding];
  const through = (end: number, fault?: Source["fault"]): Source => {
    const text = read(reader, start, end);
    const sizeOf = (index: number) => (encoding === "utf8" ? encodeUtf8(text.slice(0, index)).length : index * unit);
    return { text, fault, offsetOf: (index) => start + sizeOf(index) };
  };
  try {
    return through(reader.end);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    const { code, reason, offset } = error;
    if (encoding === "utf16le") return through(offset, { code, reason });
    return through(offset, invalid(encoding === "utf8" ? "UTF-8" : "ASCII", reader.buffer[offset]));
  }
}

function utf16be({ buffer, end }: ByteReader, start: number): Source {
  const swapped = new ByteReader(buffer.slice(start, end));
  const { view } = swapped;
  for (let at = 0; at + 1 < swapped.end; at += 2) view.setUint16(at, view.getUint16(at), true);
  return { ...decoded(swapped, 0, "utf16le"), offsetOf: (index) => start + index * 2 };
}

/** The bytes 0x80 to 0x9F. Node 20's `TextDecoder` reads them as Latin-1, so that € and curly quotes are lost. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function windows1252(reader: ByteReader): Source {
  const { offset: start, end } = reader;
  const character = (control: string) => WINDOWS_1252[control.charCodeAt(0) - 0x80];
  let text = "";
  // `replace` lists all of its matches before it replaces any, so it gets a stretch at a time.
  for (let at = start; at < end; at += 65_536) {
    text += ENCODINGS.latin1.read(reader, at, Math.min(at + 65_536, end)).replace(/[\x80-\x9f]/g, character);
  }
  return { text, offsetOf: (index) => start + index };
}

/** Decodes until `limit` characters or an invalid byte, and returns them with the count of their bytes. */
function decodeUntil(label: string, bytes: Uint8Array, limit: number): { text: string; size: number } {
  let reached = { text: "", size: 0 };
  // A decoder does not say where it failed, so large steps find the neighbourhood, and single bytes the place.
  for (const step of [4096, 1]) {
    const decoder = new TextDecoder(label, { fatal: true });
    let at = Math.max(reached.size - 8, 0);
    let text = decoder.decode(bytes.subarray(0, at), { stream: true });
    try {
      while (at < bytes.length) {
        const piece = decoder.decode(bytes.subarray(at, at + step), { stream: true });
        at = Math.min(at + step, bytes.length);
        text += piece;
        if (text.length > limit) break;
        if (piece !== "") reached = { text, size: at };
      }
    } catch {
      // `reached` is the last character before the invalid byte.
    }
  }
  return reached;
}

function unsupported(encoding: string, start: number): Source {
  const reason = `expected an encoding that this runtime can read, found ${encoding}; save the file as UTF-8`;
  return { text: "", fault: { code: "unsupported", reason }, offsetOf: () => start };
}

/** The host's decoder for an encoding, unless it is a polyfill that ignores the label, `fatal` or `stream`. */
function legacyDecoder(label: string): TextDecoder | undefined {
  const isBroken = (attempt: () => unknown) => probed(attempt, () => true) === undefined;
  if (!strictDecoder || !isBroken(() => new TextDecoder("no-such-encoding"))) return undefined;
  return probed(
    () => new TextDecoder(label, { fatal: true }),
    ({ encoding, fatal }) => {
      if (encoding === "windows-1252") return true;
      const high = Uint8Array.from({ length: 128 }, (_, index) => 0x80 + index);
      const lenient = new TextDecoder(label);
      const isLatin1 = lenient.decode(high).endsWith(String.fromCharCode(...high.subarray(32)));
      const isUtf8 = lenient.decode(Uint8Array.of(0xc3, 0xa9)) === "é";
      const streams = new TextDecoder().decode(Uint8Array.of(0xc3), { stream: true }) === "";
      return fatal && streams && !isLatin1 && !isUtf8;
    },
  );
}

function legacy(reader: ByteReader, label: string): Source {
  const start = reader.offset;
  const decoder = legacyDecoder(label);
  if (!decoder) return unsupported(show(label), start);
  if (decoder.encoding === "windows-1252") return windows1252(reader);
  const bytes = reader.buffer.slice(start, reader.end);
  const offsetOf = (index: number) => start + decodeUntil(label, bytes, index).size;
  try {
    return { text: decoder.decode(bytes), offsetOf };
  } catch {
    const { text, size } = decodeUntil(label, bytes, Infinity);
    return { text, fault: invalid(label, bytes[size]), offsetOf };
  }
}

/** The encoding that a declaration names, in bytes where ASCII is itself. */
function declaredEncoding(reader: ByteReader): string {
  const { buffer, offset, end } = reader;
  let start = offset;
  while (start < end && buffer[start] <= 0x20) start++;
  if (start + 2 > end || buffer[start + 1] !== 0x3f) return "";
  let stop = start;
  while (stop < end && buffer[stop] !== 0x3e) stop++;
  const declaration = ENCODINGS.latin1.read(reader, start, stop);
  return /^<\?xml\s.*?\bencoding\s*=\s*["']([\w.-]+)["']/s.exec(declaration)?.[1] ?? "";
}

/** Decodes the rest of a reader. A byte-order mark decides, then the width of the first `<`, then the declaration. */
export function sourceOfBytes(reader: ByteReader): Source {
  const { buffer, offset: start, end } = reader;
  const [first, second, third, fourth] = buffer.subarray(start, Math.min(start + 4, end));
  if (first === 0xef && second === 0xbb && third === 0xbf) return decoded(reader, start + 3, "utf8");
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) return unsupported("UTF-32 or no text", start);
  if (first === 0xff && second === 0xfe) return decoded(reader, start + 2, "utf16le");
  if (first === 0xfe && second === 0xff) return utf16be(reader, start + 2);
  if (second === 0) return decoded(reader, start, "utf16le");
  if (first === 0) return utf16be(reader, start);
  const label = declaredEncoding(reader);
  // A declaration that can be read a byte at a time is not in a wide encoding, whatever it says.
  if (
    /^(|utf-?(8|16|32)-?(le|be)?|unicode(fffe)?|ucs-?2|iso-10646-ucs-2|(x-)?unicode-?[12]-?[01]-?utf-?8)$/i.test(label)
  )
    return decoded(reader, start, "utf8");
  if (/^((us-)?ascii|ansi_x3\.4-1968)$/i.test(label)) return decoded(reader, start, "ascii");
  if (/^(windows-1252|cp1252|iso[-_]?8859-1|latin-?1)$/i.test(label)) return windows1252(reader);
  return legacy(reader, label);
}

/** The line and column of an index, both from 1. */
export function positionIn(text: string, index: number): { line: number; column: number } {
  let line = 1;
  let start = 0;
  for (let at = 0; at < index; at++) {
    const unit = text.charCodeAt(at);
    if (unit !== 0x0a && (unit !== 0x0d || text.charCodeAt(at + 1) === 0x0a)) continue;
    line++;
    start = at + 1;
  }
  return { line, column: index - start + 1 };
}
