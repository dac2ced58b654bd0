import { readFileSync } from "node:fs";
import * as b from "bytecast";
import { compress, compressed, toBase64 } from "bytecast/compress";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { ENGINES, thrown } from "../support/expectations.js";

const Note = b.struct({ text: b.string, flag: b.bool });
const message = b.serialize(Note, { text: "a note", flag: true });

const FORMATS = Object.entries({ positional: b, protobuf, xml });

describe.each(FORMATS.flatMap(([name, format]) => ENGINES.map((engine) => [name, engine, format])))(
  "%s, %s",
  (_, engine, format) => {
    test.each([
      ["a saved file: read it with load", readFileSync(new URL("../golden/file/v1-value-none.bin", import.meta.url))],
      ["an envelope: read it with compressed(codec)", compressed(b.codec(Note)).serialize({ text: "a", flag: true })],
      ["gzip: decompress it first", compress(message)],
      ["zlib data: decompress it first", compress(message, { algorithm: "deflate" })],
      ["gzip in base64", Buffer.from(toBase64(compress(message)))],
    ])("input that fails is said to look like %s", (words, input) => {
      const codec = format.codec(Note, { engine });
      for (const call of [() => codec.deserialize(input), () => codec.read(new b.ByteReader(input))]) {
        expect(thrown(call)).toMatchObject({
          name: "DecodeError",
          message: expect.stringContaining(`this looks like ${words}`),
        });
      }
    });

    test("a long path is shortened in the message alone", () => {
      const Link = b.struct({ next: b.optional(() => Link) }, { name: "Link" });
      const cycle = {};
      cycle.next = cycle;
      const { path, message } = thrown(() => format.serialize(Link, cycle, { engine }));
      expect(path).toBe(`Link${".next".repeat(512)}`);
      expect(message).toMatch(/^Link(\.next){5,20} … (\.next){5,20}: objects nest deeper/);
    });

    test("an instance from before a hot reload is said to be of another class", () => {
      const load = () => b.define(class Cat {}, { lives: b.u8 });
      const stale = Object.assign(new (load())(), { lives: 9 });
      const error = thrown(() =>
        format.serialize(b.struct({ pet: b.union({ 1: load() }) }), { pet: stale }, { engine }),
      );
      expect(error.message).toContain("another class of the same name");
    });

    test("a constructor that needs arguments gets its cure", () => {
      class Account {
        constructor(options) {
          this.id = options.id;
        }
      }
      const codec = format.codec(b.define(Account, { id: b.u8 }, { construct: true }), { engine });
      expect(thrown(() => codec.deserialize(codec.serialize({ id: 1 }))).message).toContain(
        "give a factory in { construct }",
      );
    });
  },
);

test.each(ENGINES)("protobuf-net's default DateTime reads as the manual declares it, %s", (engine) => {
  const type = b.struct({ at: b.struct({ value: b.vari64, scale: b.u8 }) });
  const days = BigInt(Date.UTC(2024, 0, 1) / 86_400_000);
  expect(protobuf.deserialize(type, Uint8Array.of(0x0a, 4, 8, 0x96, 0xb4, 2), { engine })).toEqual({
    at: { value: days, scale: 0 },
  });
});

test("input that decodes is never second-guessed", () => {
  expect(b.deserialize(b.bytes({ length: "rest" }), compress(message))).toEqual(compress(message));
});

test("a decorator on a parameter or on a getter names the cause and the cure", () => {
  class Point {}
  for (const decorator of [b.f32, b.string, b.nullable]) {
    expect(thrown(() => decorator(Point, undefined, 0)).message).toMatch(
      /on a parameter.*declare the field in the body/,
    );
    expect(thrown(() => decorator(Point.prototype, "move", 0)).message).toContain("on a parameter");
  }
  expect(thrown(() => b.f32(Point.prototype, "x", { get: () => 1 })).message).toContain("give it a setter");
});

test("a list of variants is tagged by position", () => {
  const [Cat, Dog] = [b.define(class Cat {}, {}), b.define(class Dog {}, {})];
  expect(b.serialize(b.union([Cat, Dog]), new Dog())).toEqual(Uint8Array.of(1));
});
