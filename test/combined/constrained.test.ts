import * as b from "bytecast";
import * as arrow from "bytecast/arrow";
import { describe as descriptionOf, fingerprint, resolve } from "bytecast/evolve";
import * as json from "bytecast/json";
import { apply, diff, receiver, sender } from "bytecast/patch";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { afterAll, describe, expect, test } from "vitest";
import {
  codecs,
  ENGINES,
  expectBytes,
  expectDecodeError,
  expectEncodeError,
  expectSchemaError,
  thrown,
} from "../support/expectations.js";
import { generatedCodec } from "../support/generated.js";

const { constrained, struct } = b;
const UUID = "00112233-4455-4677-8899-aabbccddeeff";
const Point = struct({ x: b.u8 }, { name: "Point" });

/** A type, its bounds, two values within them, and some that are not. */
const CASES = [
  ["u8", b.u8, { min: 1, max: 9 }, [1, 9], [0, 10]],
  ["vari32", b.vari32, { min: -5 }, [-5, 1000], [-6]],
  ["a big-endian u16", b.bigEndian(b.u16), { max: 300 }, [0, 300], [301]],
  ["u64", b.u64, { min: 1, max: 2n ** 60n }, [1n, 2n ** 60n], [0n, 2n ** 60n + 1n]],
  ["f64", b.f64, { min: 0 }, [0.5, Infinity], [-0.5, Number.NaN]],
  ["f32", b.f32, { min: -1, max: 0.1 }, [-1, Math.fround(0.1)], [0.11]],
  ["a positive f32", b.f32, { min: Number.MIN_VALUE }, [2 ** -149, 1], [0, 1e-50]],
  ["scaled", b.scaled(b.i16, { step: 0.5 }), { max: 10.3 }, [-3.5, 10], [10.3, 10.5]],
  ["asNumber", b.asNumber(b.i64), { min: 2 }, [2, 2 ** 40], [1]],
  ["a nullable u8", b.nullable(b.u8), { min: 1 }, [null, 1], [0]],
  ["string", b.string, { minLength: 2, maxLength: 3 }, ["ab", "😀😀😀"], ["", "😀", "abcd"]],
  ["interned", b.interned, { pattern: /^[a-c]+$/i }, ["a", "CAB"], ["", "d"]],
  ["uuid", b.uuid, { pattern: "^.{14}4" }, [UUID, UUID.replace("00", "11")], [UUID.replace("-4677", "-1677")]],
  [
    "bytes",
    b.bytes,
    { minLength: 1, maxLength: 2 },
    [Uint8Array.of(1), Uint8Array.of(1, 2)],
    [Uint8Array.of(), new Uint8Array(3)],
  ],
  [
    "a typed array",
    b.typedArray(Int16Array),
    { maxLength: 1 },
    [Int16Array.of(), Int16Array.of(1)],
    [Int16Array.of(1, 2)],
  ],
  [
    "an array",
    b.array(Point),
    { minLength: 1, maxLength: 2 },
    [[{ x: 1 }], [{ x: 1 }, { x: 2 }]],
    [[], [{ x: 1 }, { x: 2 }, { x: 3 }]],
  ],
  ["a set", b.set(b.u8), { maxLength: 1 }, [new Set(), new Set([1])], [new Set([1, 2])]],
  ["a map", b.map(b.u8, b.u8), { minLength: 1 }, [new Map([[1, 2]]), new Map([[3, 4]])], [new Map()]],
  ["a record", b.record(b.u8), { maxLength: 1 }, [{}, { a: 1 }], [{ a: 1, b: 2 }]],
];

const through = (codecOf) => ({
  write: (type, value) => codecOf(type).serialize(value),
  read: (type, bytes) => codecOf(type).deserialize(bytes),
});

const ROUTES = {
  positional: through(b.codec),
  "a positional module": through(generatedCodec),
  protobuf: through(protobuf.codec),
  "a protobuf module": through((type) => generatedCodec(type, {}, "protobuf")),
  ProtoJSON: { write: protobuf.toProtoJson, read: protobuf.fromProtoJson },
  XML: through(xml.codec),
  JSON: through(json.codec),
  Arrow: {
    write: (type, value) => arrow.serialize(type, [value]),
    read: (type, bytes) => arrow.deserialize(type, bytes)[0],
  },
};

const refusal = (name, path = /\.v$/) => ({ name, code: "range", path: expect.stringMatching(path) });

afterAll(() => b.configure({ engine: "auto" }));

describe.each(CASES)("%s", (_, inner, bounds, within, outside) => {
  const [Free, Bound] = [inner, constrained(inner, bounds)].map((v) => struct({ v }, { name: "Row" }));

  test.each(ENGINES)("is written as before and checked both ways in every format, %s", (engine) => {
    b.configure({ engine });
    for (const [route, { write, read }] of Object.entries(ROUTES)) {
      for (const v of within) {
        expect(write(Bound, { v }), route).toEqual(write(Free, { v }));
        expect(read(Bound, write(Free, { v })), route).toEqual({ v });
      }
      for (const v of outside) {
        expect(
          thrown(() => write(Bound, { v })),
          route,
        ).toMatchObject(refusal("EncodeError"));
        expect(
          thrown(() => read(Bound, write(Free, { v }))),
          route,
        ).toMatchObject(refusal("DecodeError"));
      }
    }
  });

  test.each(ENGINES)("is checked in patches, updates, refilling and resolving, %s", (engine) => {
    b.configure({ engine });
    const start = () => structuredClone({ v: within[0] });
    const Old = struct({ gone: b.u8, v: inner }, { name: "Row" });
    const stored = (v) =>
      resolve(descriptionOf(Old), struct({ v: constrained(inner, bounds) }, { removed: ["gone"] })).deserialize(
        b.serialize(Old, { gone: 1, v }),
      );
    const next = { v: within[1] };
    expect(diff(Bound, start(), next)).toEqual(diff(Free, start(), next));
    expect(apply(Bound, start(), diff(Free, start(), next))).toEqual(next);
    expect(stored(next.v)).toEqual(next);
    for (const v of outside) {
      const target = start();
      expect(thrown(() => diff(Bound, start(), { v }))).toMatchObject(refusal("EncodeError"));
      expect(thrown(() => apply(Bound, target, diff(Free, start(), { v })))).toMatchObject(refusal("DecodeError"));
      expect(target).toEqual(start());
      expect(thrown(() => sender(Bound, { v }).snapshot())).toMatchObject(refusal("EncodeError"));
      expect(thrown(() => sender(Bound, start()).update({ v }))).toMatchObject(refusal("EncodeError"));
      const [room, mirror] = [sender(Free, start()), receiver(Bound)];
      const state = mirror.receive(room.snapshot());
      expect(thrown(() => mirror.receive(room.update({ v })))).toMatchObject(refusal("DecodeError"));
      expect(thrown(() => mirror.receive(room.snapshot()))).toMatchObject(refusal("DecodeError"));
      expect(state).toEqual(start());
      expect(thrown(() => b.deserializeInto(Bound, b.serialize(Free, { v }), start()))).toMatchObject(
        refusal("DecodeError"),
      );
      expect(thrown(() => stored(v))).toMatchObject(refusal("DecodeError"));
    }
  });

  test("has the description of its inner type, and its errors for a value of another kind", () => {
    expect(descriptionOf(Bound)).toEqual(descriptionOf(Free));
    expect(fingerprint(Bound)).toBe(fingerprint(Free));
    expect(protobuf.toProto(Bound)).toBe(protobuf.toProto(Free));
    const { message } = thrown(() => b.serialize(Free, { v: true }));
    expect(expectEncodeError(Bound, { v: true }, "type", "Row.v").message).toBe(message);
  });
});

const small = constrained(b.u8, { min: 1, max: 3 });
const word = constrained(b.string, { maxLength: 2 });

test("says what it expected", () => {
  const said = (type, value) => expectEncodeError(type, value, "range", "value").message;
  expect(said(small, 4)).toBe("value: expected a number from 1 to 3, found 4");
  expect(said(constrained(b.i64, { min: 0 }), -1n)).toBe("value: expected a number of at least 0, found -1");
  expect(said(word, "abc")).toBe("value: expected at most 2 characters, found 3");
  expect(said(constrained(b.array(b.u8), { minLength: 1 }), [])).toBe("value: expected at least 1 item, found 0");
  expect(said(constrained(word, { pattern: /^a/ }), "b")).toBe('value: expected a string that matches /^a/, found "b"');
  expect(said(constrained(word, { maxLength: 9 }), "abc")).toContain("at most 2");
  expectDecodeError(b.array(small), "02 01 04", "range", "value[1]", 2);
});

test("judges a number as it will be read", () => {
  expectBytes(constrained(b.f32, { max: 0.1 }), 0.1, "cd cc cc 3d", { read: Math.fround(0.1) });
  expectBytes(constrained(b.scaled(b.u8, { step: 0.1 }), { min: 0.3, max: 0.7 }), 0.72, "07", { read: 0.7 });
});

describe("stands where its inner type does:", () => {
  const PLACES = [
    ["a variant", (n, s) => ({ v: b.union({ 1: n, 2: s }) }), { v: "ab" }, { v: 4 }],
    ["an item", (n) => ({ v: b.array(n) }), { v: [1, 3] }, { v: [1, 4] }],
    ["a set's item", (n) => ({ v: b.set(n) }), { v: new Set([1]) }, { v: new Set([4]) }],
    ["a map's key", (n, s) => ({ v: b.map(s, n) }), { v: new Map([["a", 1]]) }, { v: new Map([["abc", 1]]) }],
    ["a map's value", (n, s) => ({ v: b.map(s, n) }), { v: new Map([["a", 1]]) }, { v: new Map([["a", 4]]) }],
    ["an optional field", (n) => ({ v: b.optional(n), w: b.nullable(n) }), { w: null }, { v: 0, w: null }],
    ["a length", (n) => ({ n, v: b.array(b.u8, { length: { field: "n" } }) }), { n: 1, v: [7] }, { n: 0, v: [] }],
    ["a conversion's wire", (n) => ({ v: b.converted(n, { to: Number, from: String }) }), { v: "1" }, { v: "4" }],
    ["an attribute", (n) => ({ v: [xml.xmlAttribute, b.array(n)] }), { v: [1] }, { v: [4] }],
  ];

  test.each(PLACES)("%s", (_, fields, good, bad) => {
    const [Free, Bound] = [fields(b.u8, b.string), fields(small, word)].map((each) => struct(each, { name: "Row" }));
    expect(descriptionOf(Bound)).toEqual(descriptionOf(Free));
    for (const engine of ENGINES) {
      b.configure({ engine });
      for (const [route, { write, read }] of Object.entries(ROUTES)) {
        expect(write(Bound, good), route).toEqual(write(Free, good));
        expect(read(Bound, write(Free, good)), route).toEqual(good);
        expect(
          thrown(() => write(Bound, bad)),
          route,
        ).toMatchObject({ name: "EncodeError", code: "range" });
        expect(
          thrown(() => read(Bound, write(Free, bad))),
          route,
        ).toMatchObject({ name: "DecodeError", code: "range" });
      }
    }
  });

  test("a computed length or offset, a union's key and a bit field", () => {
    const Counted = struct({ n: [b.computed, small], v: b.bytes({ length: { field: "n" } }) });
    expectBytes(Counted, { v: Uint8Array.of(7) }, "01 07", { read: { n: 1, v: Uint8Array.of(7) } });
    expectEncodeError(Counted, { v: new Uint8Array(4) }, "range", "value.n");
    const Placed = struct({ n: [b.computed, small], v: [b.at({ field: "n" }), b.u8] });
    expectBytes(Placed, { v: 7 }, "01 07", { read: { n: 1, v: 7 } });
    const Keyed = struct({ k: small, v: b.union({ 1: b.bool }, { field: "k", otherwise: b.u8 }) });
    expectBytes(Keyed, { k: 1, v: true }, "01 01");
    expectDecodeError(Keyed, "04 01", "range", "value.k", 0);
    const Bits = struct({ high: constrained(b.bits(4), { max: 9 }), low: b.bits(4) });
    expectBytes(Bits, { high: 9, low: 1 }, "91");
    expectDecodeError(Bits, "a1", "range", "value.high", 0);
  });

  test("a list in an attribute, and one with no wrapper", () => {
    const list = constrained(b.array(b.u8), { minLength: 1 });
    for (const [place, text] of [
      [xml.xmlAttribute, '<R v="1"/>'],
      [xml.xmlElement("v"), "<R><v>1</v></R>"],
    ]) {
      const R = struct({ v: [place, list] }, { name: "R" });
      expect(xml.fromXml(R, text)).toEqual({ v: [1] });
      expect(thrown(() => xml.toXml(R, { v: [] })).code).toBe("range");
      expect(thrown(() => xml.fromXml(R, place === xml.xmlAttribute ? '<R v=""/>' : "<R/>")).code).toBe("range");
    }
  });

  test("a list of shared objects", () => {
    const Shared = struct({ x: b.u8 }, { shared: true });
    const [type, one] = [constrained(b.array(Shared), { maxLength: 2 }), { x: 1 }];
    for (const { serialize, deserialize } of [...codecs(type), json.codec(type)]) {
      const [first, second] = deserialize(serialize([one, one]));
      expect([first, first === second]).toEqual([one, true]);
      expect(thrown(() => serialize([one, one, one])).code).toBe("range");
    }
  });

  test.each(ENGINES)("a list whose objects are kept by patches and by refilling, %s", (engine) => {
    b.configure({ engine });
    const Unit = struct({ id: [b.identity, small], x: b.u8 });
    const World = struct({ units: constrained(b.array(Unit), { maxLength: 2 }) });
    const world = (...units) => ({ units: units.map(([id, x]) => ({ id, x })) });
    const target = world([1, 0], [2, 0]);
    const [{ units }, second] = [target, target.units[1]];
    apply(World, target, diff(World, world([1, 0], [2, 0]), world([2, 5])));
    b.deserializeInto(World, b.serialize(World, world([2, 6])), target);
    expect([target.units === units, units[0] === second, units]).toEqual([true, true, [{ id: 2, x: 6 }]]);
    expect(thrown(() => diff(World, world(), world([1, 0], [1, 1]))).code).toBe("duplicate");
  });

  test("a column of numbers", () => {
    const Row = struct({ v: small });
    expect(arrow.columns(Row, arrow.serialize(Row, [{ v: 2 }])).v).toEqual(Uint8Array.of(2));
    expect(thrown(() => arrow.columns(Row, arrow.serialize(struct({ v: b.u8 }), [{ v: 4 }]))).code).toBe("range");
  });
});

test.each([
  [constrained(b.string, { min: 1 }), "min cannot apply to this string"],
  [constrained(b.u8, { maxLength: 1 }), "maxLength cannot apply to this u8"],
  [constrained(b.array(b.string), { pattern: /a/ }), "pattern cannot apply to this array"],
  [constrained(b.date, { min: 0 }), "min cannot apply to this date"],
  [constrained(b.json, { maxLength: 1 }), "cannot apply"],
  [constrained(b.u8Enum(["a"]), { max: 1 }), "cannot apply"],
  [constrained(Point, { maxLength: 1 }), "cannot apply to this Point"],
  [constrained(b.converted(b.u8, { to: Number, from: Number }), { max: 1 }), "inside converted"],
  [constrained(b.u8, {}), "needs a bound"],
  [constrained(b.u8, { minimum: 1 }), "unknown option"],
  [constrained(b.u8, { min: 0.5 }), "safe integer"],
  [constrained(b.f64, { min: Number.NaN }), "finite number"],
  [constrained(b.u8, { min: 5, max: 4 }), "no value"],
  [constrained(b.u8, { min: 256 }), "no value"],
  [constrained(b.bytes({ length: 4 }), { maxLength: 3 }), "no value"],
  [constrained(b.string, { pattern: /a/g }), "only the flags"],
  [constrained(b.string, { pattern: "(" }), "must be valid"],
  [b.string({ length: small }), "cannot be constrained"],
  [b.scaled(small, { step: 1 }), "on the outside"],
])("a bound that cannot apply is refused: %#", (type, words) => {
  expectSchemaError(struct({ v: type }), "declaration", "value.v", words);
});

test("a default or a union's key that is out of bounds is refused", () => {
  expectSchemaError(struct({ v: [b.defaultValue(0), small] }), "declaration", "value.v", "from 1 to 3");
  expectSchemaError(struct({ k: small, v: b.union({ 4: b.u8 }, { field: "k" }) }), "layout", "value.v", "from 1 to 3");
});

test("a new item of a constrained list does not inherit the kept XML of the one that it replaces", () => {
  const Item = b.struct({ id: b.u8 }, { name: "I" });
  const List = b.struct({ items: b.constrained(b.array(Item), { maxLength: 9 }) }, { name: "L" });
  const text = "<L><items><I><id>1</id><old/></I><I><id>2</id><kept/></I></items></L>";
  const list = xml.fromXml(List, text, { keepUnknown: true });
  list.items[0] = { id: 3 };
  expect(xml.toXml(List, list)).toBe("<L><items><I><id>3</id></I><I><id>2</id><kept/></I></items></L>");
});
