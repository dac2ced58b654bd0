import * as b from "bytecast";
import { codec, fromJson, fromPlain, serialize, toJson, toPlain } from "bytecast/json";
import { describe, expect, test } from "vitest";
import { instance, thrown } from "../support/expectations.js";
import { Breed, Cat, Fish, Mood } from "../support/kinds.js";

const one = (type) => b.struct({ a: type });
const boxed = b.converted(b.nullable(b.u8), { to: ([inside]) => inside, from: (inside) => [inside] });
const post = (name) => b.struct({ $type: b.literal(name) });
const Move = b.struct({ type: b.literal("move"), x: b.f32 });
const Message = b.union([Move, b.struct({ type: b.literal("chat") })]);
const Pet = b.union([Cat, Fish]);
const Conditional = b.struct({ has: b.bool, extra: [b.when((soFar) => soFar.has), b.u8] });

test.each([
  [b.f32, Math.fround(0.1), "0.1"],
  [one(b.f64), { a: -0 }, '{"a":-0}'],
  [b.json, { a: [-0], ["__proto__"]: 1 }, '{"a":[-0],"__proto__":1}'],
  [b.record(b.u8), { ["__proto__"]: 1, $ref: 2, $id: 3 }, '{"__proto__":1,"$ref":2,"$id":3}'],
  [
    b.struct({ ["__proto__"]: one(b.u8), $ref: b.u8 }),
    { ["__proto__"]: { a: 1 }, $ref: 2 },
    '{"__proto__":{"a":1},"$ref":2}',
  ],
  [b.map(b.u8Enum(Mood), b.u8), new Map([[Mood.Calm, 1]]), '{"Calm":1}'],
  [Message, { type: "move", x: 1 }, '{"type":"move","x":1}'],
  [b.union([post("like"), post("post")]), { $type: "post" }, '{"$type":"post"}'],
  [one(b.optional(b.u8)), { a: undefined }, "{}"],
  [one(b.optional(b.nullable(b.u8))), { a: null }, '{"a":null}'],
  [one(b.optional(b.json)), { a: { $absent: true } }, '{"a":{"$absent":true}}'],
  [one([b.defaultValue(5), b.optional(b.u8)]), { a: undefined }, '{"a":null}'],
  [
    b.array(b.optional(b.json)),
    [undefined, null, { $absent: true }],
    '[{"$absent":true},null,{"$value":{"$absent":true}}]',
  ],
  [b.array(b.nullable(boxed)), [null, [null], [1]], '[null,{"$value":null},1]'],
])("a value has its spelling (%#)", (type, value, text) => {
  expect(toJson(type, value)).toBe(text);
  expect(fromJson(type, text, { strict: true })).toStrictEqual(value);
  expect(fromPlain(type, toPlain(type, value))).toStrictEqual(value);
});

test.each([
  [b.u64, "9007199254740993", 9007199254740993n],
  [b.u64, "9007199254740993.0", 9007199254740993n],
  [b.i64, "-5", -5n],
  [b.f64, "9007199254740992", 2 ** 53],
  [b.f64, "9.007199254740992e15", 2 ** 53],
  [b.f64, "1.15292150460684698e18", 2 ** 60],
  [b.f64, "9.9999999999999992e22", 1e23],
  [b.f64, String(2n ** 400n), 2 ** 400],
  [one(b.u8), '{"a":-0}', { a: 0 }],
  [b.u8Enum(Breed), "2", Breed.Beagle],
  [b.date, '"2020-04-03"', new Date("2020-04-03Z")],
  [b.date, '"2020-04-03T14:30:00.1239-02:30"', new Date("2020-04-03T17:00:00.123Z")],
  [b.uuid, '"00112233-4455-6677-8899-AABBCCDDEEFF"', "00112233-4455-6677-8899-aabbccddeeff"],
  [b.scaled(b.i16, { step: 0.1 }), "0.31", 0.3],
  [one(b.u8), '{"id":9007199254740993,"A":[{}],"\\u0061":1}', { a: 1 }],
  [one([b.defaultValue(5), b.u8]), "{}", { a: 5 }],
  [one(b.nullable(b.u8)), "{}", { a: null }],
  [Pet, '{"lives":9,"$type":"Cat"}', instance(Cat, { lives: 9 })],
  [b.struct({ n: b.u8, a: b.union({ 1: b.u64 }, { field: "n" }) }), '{"a":"5","n":1}', { n: 1, a: 5n }],
])("other spellings are read (%#)", (type, text, value) => {
  expect(fromJson(type, text)).toStrictEqual(value);
});

test.each([
  [b.u8, "256", "range", ""],
  [b.u8, "1.5", "range", ""],
  [b.u8, '"1"', "type", ""],
  [b.u8, "null", "type", ""],
  [b.u64, '"-1"', "range", ""],
  [b.u64, '"0x10"', "invalid", ""],
  [b.u64, "9.007199254740993e15", "range", ""],
  [b.asNumber(b.u64), "9007199254740993", "range", ""],
  [b.asNumber(b.u64), "9007199254740992", "range", ""],
  [b.f64, "9007199254740993", "range", ""],
  [b.f64, "9007199254740993.0", "range", ""],
  [b.f64, "9.007199254740993e15", "range", ""],
  [b.f64, "-90071992547409930E-1", "range", ""],
  [b.f64, "123456789012345678901234567890", "range", ""],
  [b.f64, "1e400", "range", ""],
  [b.f32, "1e39", "range", ""],
  [b.json, '{"b":[9007199254740993]}', "range", ".b[0]"],
  [b.json, '{"b":1,"b":2}', "duplicate", ".b"],
  [b.string, '"\\ud800"', "text", ""],
  [b.bytes, '"a-b_"', "text", ""],
  [b.bytes({ length: 2 }), '"AA=="', "length", ""],
  [b.date, '"2021-02-29"', "invalid", ""],
  [b.date, '"03/04/2020"', "invalid", ""],
  [b.dotnet.char, '"ab"', "length", ""],
  [b.dotnet.ticks, '"+010000-01-01"', "range", ""],
  [b.uuid, '""', "invalid", ""],
  [b.scaled(b.u8, { step: 0.1 }), "26", "range", ""],
  [b.u8Enum(Breed), '"beagle"', "enum", ""],
  [b.u8Enum(Breed), "3", "enum", ""],
  [b.constant(b.u8, 1), "2", "constant", ""],
  [b.tuple(b.u8), "[1,2]", "length", ""],
  [b.set(b.u64), '["1",1]', "duplicate", "[1]"],
  [b.map(b.u8, b.u8), "[[1,1],[1,2]]", "duplicate", ".keys[1]"],
  [b.record(b.u8), '{"b":1,"b":2}', "duplicate", ".keys[1]"],
  [one(b.u8), '{"a":1,"a":2}', "duplicate", ".a"],
  [one(b.u8), "{}", "missing", ".a"],
  [one(b.u8), "[]", "type", ""],
  [b.struct({ userId: b.optional(b.u8) }), '{"user_id":1}', "missing", ".userId"],
  [Conditional, '{"has":false,"extra":1}', "condition", ".extra"],
  [Conditional, '{"has":true}', "missing", ".extra"],
  [Pet, '{"lives":9}', "union", ""],
  [Pet, '{"$type":"Dog"}', "union", ""],
  [Pet, '{"$type":"Cat","$type":"Fish"}', "duplicate", ""],
  [Message, '{"type":"jump"}', "union", ""],
  [Message, "5", "type", ""],
  [b.union([b.date, b.u64]), '"5"', "union", ""],
  [b.union([b.date, b.u64]), '{"$type":"bigint"}', "missing", ""],
])("a wrong value is refused with its place (%#)", (type, text, code, path) => {
  const error = thrown(() => fromJson(one(type), `{\n"a":${text}}`));
  expect(error).toMatchObject({ name: "DecodeError", code, path: `value.a${path}`, line: 2 });
});

test("a parsed number that may have been rounded is no bigint", () => {
  const error = thrown(() => fromPlain(b.u64, JSON.parse("9007199254740993")));
  expect(error).toMatchObject({ code: "range", path: "value" });
  expect(error.message).toMatch(/write it as a string of digits$/);
});

test("strict refuses an unknown key, at its place", () => {
  const error = thrown(() => fromJson(Cat, '{"lives":1, "x":2}', { strict: true }));
  expect(error).toMatchObject({ code: "unknown", path: "Cat", offset: 12, line: 1, column: 13 });
});

describe("classes", () => {
  class Base {
    @b.u8 #secret = 1;
    base = () => this.#secret;
  }
  @b.serializable({ afterDecode: (value) => value.seen.push(value.base()) })
  class Derived extends Base {
    @b.u8 #secret = 2;
    seen = [];
    own = () => this.#secret;
  }

  test("are constructed where they must be, and afterDecode sees their fields", () => {
    expect(new TextDecoder().decode(serialize(new Derived()))).toBe('{"#secret":1,"$#secret":2}');
    const read = fromPlain(Derived, { "#secret": 3, "$#secret": 4 });
    expect([read.seen, read.own()]).toEqual([[3], 4]);
  });

  test("are refused at first use if a default does not suit", () => {
    expect(thrown(() => codec(one([b.defaultValue(256), b.u8])))).toMatchObject({
      name: "SchemaError",
      path: "value.a",
    });
  });
});

test("indentation is JSON.stringify's, with or without a negative zero", () => {
  for (const indent of [true, 1, 4]) {
    const text = JSON.stringify({ a: [[], {}, 7] }, undefined, indent === true ? 2 : indent);
    expect(toJson(b.json, { a: [[], {}, 7] }, { indent })).toBe(text);
    expect(toJson(b.json, { a: [[], {}, -0] }, { indent })).toBe(text.replace("7", "-0"));
  }
});

test("codecs are cached, and options checked", () => {
  expect(codec(Cat, { strict: false })).toBe(codec(() => Cat));
  for (const options of [{ indent: 11 }, { strikt: true }])
    expect(thrown(() => codec(Cat, options)).code).toBe("option");
});

test("a conversion may read JSON in the middle of a read", () => {
  const inner = b.converted(b.string, { to: String, from: (text) => fromJson(b.array(b.u8), text) });
  expect(fromJson(b.array(inner), '["[1,2,3,4]", "[5]"]')).toEqual([[1, 2, 3, 4], [5]]);
});
