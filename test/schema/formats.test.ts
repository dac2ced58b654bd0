import * as b from "bytecast";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { ENGINES, thrown } from "../support/expectations.js";

const GUID = "00112233-4455-6677-8899-aabbccddeeff";
const same = (value) => value;
const lowerCase = b.converted(b.string, { to: (text: string) => text.toLowerCase(), from: same });
const rounded = b.converted(b.u8, { to: Math.round, from: same });
const one = (type) => b.struct({ a: type });

const FORMATS = Object.entries({ positional: b, protobuf, xml });

describe.each(FORMATS.flatMap(([name, format]) => ENGINES.map((engine) => [name, engine, format] as const)))(
  "the rules that formats share: %s, %s",
  (name, engine, format) => {
    const codecOf = (type) => format.codec(type, { engine });
    const copy = (type, value) => codecOf(type).deserialize(codecOf(type).serialize(value));

    test.each(Object.getOwnPropertyNames(Object.prototype))("a field named %s may be absent", (field) => {
      const type = b.struct({ [field]: b.nullable(b.u8) });
      expect(Object.entries(copy(type, {}))).toEqual([[field, null]]);
      expect(Object.entries(copy(type, { [field]: 7 }))).toEqual([[field, 7]]);
      expect(thrown(() => copy(type, { [field]: same })).code).toBe("type");
    });

    test("a plain object stands in for a constructed class with such a field", () => {
      class Made {}
      b.define(Made, { constructor: b.nullable(b.u8), valueOf: b.nullable(b.u8) }, { construct: true });
      const made = copy(Made, { valueOf: 1 });
      expect(made).toBeInstanceOf(Made);
      expect(Object.values(made)).toEqual([null, 1]);
      expect(Object.values(copy(Made, new Made()))).toEqual([null, null]);
    });

    test.each([
      ["out of range", b.u8, 256],
      ["of another kind", b.string, 1],
      ["that rounds", b.f32, 0.1],
      ["that is no member", b.u8Enum(["a"]), "b"],
      ["that is no decimal", b.dotnet.decimal, "1,5"],
      ["that is read in lower case", b.dotnet.guid, GUID.toUpperCase()],
    ])("a constant %s is refused at first use", (_, type, value) => {
      expect(thrown(() => codecOf(one(b.constant(type, value))))).toMatchObject({
        name: "SchemaError",
        path: "value.a",
      });
    });

    test("a GUID is read in lower case", () => {
      expect(copy(one(b.dotnet.guid), { a: GUID.toUpperCase() })).toEqual({ a: GUID });
    });

    test.each([
      ["a set", b.set(rounded), new Set([1.1, 1.2])],
      ["a set, converted twice", b.set(b.converted(lowerCase, { to: String, from: same })), new Set(["A", "a"])],
      ["a set of floats", b.set(b.converted(b.f32, { to: Number, from: String })), new Set(["1", "1.00000001"])],
      ["a map", b.map(lowerCase, b.u8), new Map(Object.entries({ A: 1, a: 2 }))],
    ])("keys that convert to one are refused on write: %s", (_, type, a) => {
      expect(thrown(() => copy(one(type), { a }))).toMatchObject({ name: "EncodeError", code: "duplicate" });
    });

    test("converted keys that stay distinct are written, and one that fails has its place", () => {
      expect(copy(one(b.set(lowerCase)), { a: new Set(["A", "B"]) })).toEqual({ a: new Set(["a", "b"]) });
      const error = thrown(() => copy(one(b.set(lowerCase)), { a: new Set(["A", 1, 2]) }));
      expect(error).toMatchObject({ code: "callback", path: "value.a[1]" });
      const links = b.set(b.converted(b.string, { to: String, from: (text) => new URL(text) }));
      expect(copy(one(links), { a: new Set([new URL("urn:a"), new URL("urn:a")]) }).a.size).toBe(2);
    });

    test("both engines see the same of a record that changes during its write", () => {
      const a = { first: 1, second: 2 };
      const meddling = b.converted(b.u8, { to: (value) => Object.assign(a, { second: 7 }) && value, from: same });
      expect(copy(one(b.record(meddling)), { a })).toEqual({ a: { first: 1, second: name === "xml" ? 2 : 7 } });
    });

    test("open flags keep bits that have no name", () => {
      const type = one(b.u32Enum({ Read: 1, Top: 2 ** 31 }, { flags: true, open: true }));
      expect(copy(type, { a: 2 ** 31 + 5 })).toEqual({ a: 2 ** 31 + 5 });
    });
  },
);
