import {
  array,
  bits,
  bytes,
  date,
  defaultValue,
  flag,
  interned,
  map,
  nullable,
  optional,
  padding,
  serializable,
  set,
  string,
  struct,
  tuple,
  u8,
  union,
  when,
} from "bytecast";
import { describe, expect, test } from "vitest";
import {
  codecs,
  expectBytes,
  expectDecodeError,
  expectTruncations,
  expectValue,
  hex,
  instance,
} from "../support/expectations.js";
import { Cat } from "../support/kinds.js";

const grown = (fields) => struct(fields, { extensible: true });

@serializable({ extensible: true })
class Old {
  @u8 id;
}

@serializable({ extensible: true })
class New {
  @u8 id;
  @nullable @string name;
  @optional @u8 age;
  @defaultValue(5) @u8 level;
}

const old = instance(Old, { id: 1 });
const full = instance(New, { id: 1, name: "a", age: 2, level: 3 });
const filled = instance(New, { id: 1, name: null, age: undefined, level: 5 });
const [OLD, NEW] = ["01 01", "07 01 010161 0102 03"];

describe.each([
  ["at the root", (type) => type, (value) => value, (wire) => wire],
  ["nested", (inner) => struct({ inner, after: u8 }), (inner) => ({ inner, after: 9 }), (wire) => `${wire} 09`],
  ["in an array", (type) => array(type), (value) => [value, value], (wire) => `02 ${wire} ${wire}`],
  ["in a map", (type) => map(u8, type), (value) => new Map([[4, value]]), (wire) => `01 04 ${wire}`],
  [
    "in another that grows",
    (inner) => grown({ inner, after: u8 }),
    (inner) => ({ inner, after: 9 }),
    (wire) => `0${hex(wire).length + 1} ${wire} 09`,
  ],
])("two versions %s", (_, typeOf, holding, wireOf) => {
  test("write a byte count first", () => {
    expectBytes(typeOf(Old), holding(old), wireOf(OLD));
    expectBytes(typeOf(New), holding(full), wireOf(NEW));
  });
  test("the old skips what was appended", () => expectValue(typeOf(Old), wireOf(NEW), holding(old)));
  test("the new fills in what is missing", () => expectValue(typeOf(New), wireOf(OLD), holding(filled)));
  test("neither takes a cut for an older version", () => {
    for (const type of [Old, New]) expectTruncations(typeOf(type), hex(wireOf(NEW)));
  });
});

test("a missing field with nothing to fall back on names the cure", () => {
  const error = expectDecodeError(grown({ id: u8, more: u8 }), OLD, "missing", "value.more", 2);
  expect(error.message).toContain("give it a @defaultValue");
});

test("a count that ends inside a field is a cut", () => {
  expectDecodeError(tuple(New, u8), "03 01 0101 61", "truncated", "value[0].name", 4);
});

test("a default wins over an absence, but not over a written one", () => {
  const type = grown({ id: u8, more: [nullable, defaultValue(4), u8] });
  expectValue(type, OLD, { id: 1, more: 4 });
  expectValue(type, "02 01 00", { id: 1, more: null });
});

test("bit fields, padded and conditional fields can be appended", () => {
  const type = grown({
    id: u8,
    on: [defaultValue(true), flag],
    rest: [defaultValue(3), bits(7)],
    padded: [padding(2), defaultValue(4), u8],
    maybe: [when((soFar) => soFar.on), defaultValue(5), u8],
  });
  expectValue(type, OLD, { id: 1, on: true, rest: 3, padded: 4, maybe: 5 });
  expectBytes(type, { id: 1, on: false, rest: 1, padded: 2, maybe: 5 }, "05 01 01 000002");
});

test.each([
  ["an array", array(array(u8)), [[1]]],
  ["a Set", set(u8), new Set([1])],
  ["a Map", map(u8, u8), new Map([[1, 2]])],
  ["bytes", bytes, Uint8Array.of(1)],
  ["a Date", date, new Date(1)],
  ["an instance", Cat, instance(Cat, { lives: 9 })],
])("no two objects share %s as a default", (_, type, value) => {
  for (const given of [value, () => codecs(type)[0].deserialize(codecs(type)[0].serialize(value))]) {
    for (const { deserialize } of codecs(array(grown({ more: [defaultValue(given), type] })))) {
      const [first, second] = deserialize(hex("02 00 00"));
      expect([first.more, second.more]).toStrictEqual([value, value]);
      expect(new Set([value, first.more, second.more]).size).toBe(3);
    }
  }
});

test("strings interned in skipped fields do not upset later indexes", () => {
  const around = (inner) => tuple(interned, array(inner), interned, interned);
  const before = around(grown({ a: interned }));
  const after = around(grown({ a: interned, b: optional(interned) }));
  const wire = "000178 02 07 000179 0100017a 03 01 0101 00017a 02";
  expectBytes(
    after,
    [
      "x",
      [
        { a: "y", b: "z" },
        { a: "x", b: "x" },
      ],
      "z",
      "z",
    ],
    wire,
  );
  expectValue(before, wire, ["x", [{ a: "y" }, { a: "x" }], "z", "z"]);
  expectValue(after, "000178 01 03 000179 000179 02", ["x", [{ a: "y", b: undefined }], "y", "y"]);
  expectDecodeError(after, "000178 01 03 000179 02 02", "invalid", "value[2]", 8);
});

test("a count above 127 moves the fields along", () => {
  const type = grown({ inner: grown({ text: string }) });
  expectBytes(type, { inner: { text: "a".repeat(200) } }, `cc01 ca01 c801 ${"61".repeat(200)}`);
});

test("an appended field that can take no bytes is missing when it would need some", () => {
  const extensible = (fields) => grown({ count: u8, ...fields });
  const listed = extensible({ items: [defaultValue([]), array(u8, { length: { field: "count" } })] });
  expectValue(listed, "01 02", { count: 2, items: [] });
  expectBytes(listed, { count: 0, items: [] }, "01 00");
  expectBytes(listed, { count: 1, items: [7] }, "02 01 07");
  expectDecodeError(listed, "02 02 07", "truncated", "value.items", 2);

  const body = union({ 0: struct({}), 1: struct({ size: u8 }) }, { field: "count" });
  const chosen = extensible({ body: [defaultValue({ size: 9 }), body], last: [defaultValue(5), u8] });
  expectValue(chosen, "01 01", { count: 1, body: { size: 9 }, last: 5 });
  expectValue(chosen, "01 00", { count: 0, body: {}, last: 5 });
});
