import * as b from "bytecast";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { ENGINES, thrown } from "../support/expectations.js";

const Note = b.struct({ text: b.string });
const FORMATS = Object.entries({ positional: b, protobuf, xml });

describe.each(FORMATS.flatMap(([name, format]) => ENGINES.map((engine) => [name, engine, format])))(
  "pool: %s, %s",
  (_, engine, format) => {
    const [pooled, plain] = [true, false].map((pool) => format.codec(Note, { engine, pool }));
    const note = (length) => ({ text: String(length % 10).repeat(length) });

    test("no later call, nor an error, overwrites a result", () => {
      const notes = Array.from({ length: 600 }, (_, index) => note((index * index) % 9001));
      const results = notes.map((value) => thrown(() => pooled.serialize({ text: 1 })) && pooled.serialize(value));
      expect(results.every((bytes, index) => Buffer.from(bytes).equals(plain.serialize(notes[index])))).toBe(true);
      expect(results.filter(({ byteOffset }) => byteOffset % 8 !== 0)).toEqual([]);
      expect(results.some(({ buffer, length }) => buffer.byteLength > length)).toBe(true);
    });

    test("the default still owns its memory", () => {
      const { buffer, length } = plain.serialize(note(100));
      expect(buffer.byteLength).toBe(length);
    });

    test("a slab that is transferred is not used again", () => {
      const { buffer } = pooled.serialize(note(100));
      structuredClone(buffer, { transfer: [buffer] });
      expect(pooled.deserialize(pooled.serialize(note(100)))).toEqual(note(100));
    });
  },
);
