import * as positional from "bytecast";
import { array, f64, nullable, string, struct, u32 } from "bytecast";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import fc from "fast-check";
import { outcome, randoms, samples, spoil, withValues } from "../../../support/schemas.js";

const FORMATS = Object.entries({ positional, protobuf, xml });

const inEachFormat = (survey) => Object.fromEntries(FORMATS.map(([name, format]) => [name, survey(format)]));

/** FNV-1a, of a value or of an error's class, code and place. */
function fingerprint({ message, ...result }): number {
  let hash = 0x811c_9dc5;
  for (const character of fc.stringify(result)) hash = Math.imul(hash ^ character.codePointAt(0), 0x0100_0193);
  return hash;
}

/** Writes and reads seeded types and values, whole and damaged. Every runtime and engine must give the same list. */
export function surveyRandomTypes() {
  const cases = [false, true].flatMap((layouts) =>
    fc.sample(fc.tuple(withValues(samples({ layouts, depth: 2 })), randoms), { seed: 8, numRuns: 60 }),
  );
  const engines = new Set();
  const results = inEachFormat((format) =>
    cases.flatMap(([{ type, value }, random]) => {
      const { value: codec } = outcome(() => format.codec(struct({ value: type }, { name: "Sample" })));
      const { value: bytes } = outcome(() => codec?.serialize({ value }));
      if (!bytes) return [];
      engines.add(codec.engine);
      const damaged = bytes.slice();
      damaged[Math.floor(random() * bytes.length)] = random() * 256;
      const calls = [
        () => bytes,
        () => codec.deserialize(bytes),
        () => codec.deserialize(damaged),
        () => codec.deserialize(bytes.subarray(0, random() * bytes.length)),
        () => codec.serialize({ value: spoil(value, random) }),
      ];
      return calls.map((call) => fingerprint(outcome(call))).join(" ");
    }),
  );
  return { engines: [...engines], results };
}

const Note = struct({ text: string }, { name: "Note" });
const LENGTHS = [1, 4, 5, 12, 13, 33, 64, 257, 5000];
const PIECES = ["a", "é", "\u0080", "€", "😀", "\ufeff", "\ufffd"];

/** Copies bytes into each kind of memory that this runtime has. Browsers' decoders refuse some. */
function inEachMemory(bytes: Uint8Array): Uint8Array[] {
  const size = bytes.length + 1;
  const buffers = [new ArrayBuffer(size), new ArrayBuffer(size, { maxByteLength: size * 2 })];
  if (typeof SharedArrayBuffer === "function") buffers.push(new SharedArrayBuffer(size));
  return buffers.map((buffer) => {
    const view = new Uint8Array(buffer, 1);
    view.set(bytes);
    return view;
  });
}

/** Text takes the runtime's own routines, from some length on. Lists the distinct outcomes over all lengths. */
export function surveyText() {
  const texts = LENGTHS.flatMap((length) => PIECES.map((piece) => piece.repeat(length)));
  const distinct = (list: unknown[]) => [...new Set(list)];
  const formats = inEachFormat(({ serialize, deserialize }) => ({
    whole: distinct(
      texts.flatMap((text) =>
        inEachMemory(serialize(Note, { text })).map((bytes) => deserialize(Note, bytes).text === text),
      ),
    ),
    loneSurrogate: distinct(texts.map((text) => outcome(() => serialize(Note, { text: `${text}\ud800` })).code)),
    malformed: distinct(
      texts.map((text) => {
        const bytes = serialize(Note, { text: `${text}~` });
        bytes[bytes.lastIndexOf(0x7e)] = 0xc0;
        return outcome(() => deserialize(Note, bytes)).code;
      }),
    ),
  }));
  const encodings = [
    ["latin1", "\u0080\u009fÿ"],
    ["ascii", "a\u007f"],
    ["utf16le", "\ufeff😀é"],
  ].flatMap(([encoding, piece]) => {
    const { serialize, deserialize } = positional.codec(string({ encoding }));
    return LENGTHS.map((length) => piece.repeat(length)).flatMap((text) =>
      inEachMemory(serialize(text)).map((bytes) => deserialize(bytes) === text),
    );
  });
  const units = (text: string) => Array.from(text, (unit) => unit.charCodeAt(0));
  const utf16 = Uint16Array.from(units("\ufeff<Note><text>é€</text></Note>"));
  const ansi = Uint8Array.from(units('<?xml version="1.0" encoding="windows-1252"?><Note><text>é\u0080</text></Note>'));
  return {
    ...formats,
    encodings: distinct(encodings),
    documents: [utf16, utf16.map((unit) => (unit << 8) | (unit >> 8)), ansi].map((document) =>
      distinct(inEachMemory(new Uint8Array(document.buffer)).map((bytes) => xml.deserialize(Note, bytes).text)),
    ),
  };
}

const Link = struct({ next: nullable(() => Link) }, { name: "Link" });
const Table = struct({ rows: array(struct({ id: u32, ratio: f64 }, { name: "Row" })) }, { name: "Table" });

/** Each runtime has a stack of its own size, and its own words for running out of it. */
export function surveyLimits() {
  const chain = (length: number) => Array.from({ length }).reduce((next) => ({ next }), null);
  const cycle = { next: null };
  cycle.next = cycle;
  return inEachFormat(({ serialize, deserialize }) => {
    // The binary formats decode a list this long in parts.
    const length = deserialize === xml.deserialize ? 3000 : 120_000;
    const rows = Array.from({ length }, (_, id) => ({ id, ratio: id / 4 }));
    const copy = deserialize(Table, serialize(Table, { rows })).rows;
    return {
      deepest: JSON.stringify(deserialize(Link, serialize(Link, chain(512)))) === JSON.stringify(chain(512)),
      tooDeep: outcome(() => serialize(Link, chain(513))).code,
      outOfStack: outcome(() => serialize(Link, cycle, { maxDepth: 1e9 })).code,
      manyRows: rows.every(({ id, ratio }) => copy[id].id === id && copy[id].ratio === ratio),
    };
  });
}
