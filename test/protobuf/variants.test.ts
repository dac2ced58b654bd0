import * as b from "bytecast";
import { tag } from "bytecast/protobuf";
import { expect, test } from "vitest";
import { ENGINES, expectBytes, read, write } from "./engines.js";

const inline = (number, name, value, options?) => [
  tag(number, { ...options, inline: true }),
  b.struct({ case: b.literal(name), value }),
];

const Inner = b.struct({ x: b.u8 });
const Result = b.struct(
  {
    result: b.optional(
      b.union({
        1: inline(1, "text", b.string),
        2: inline(2, "failure", b.string),
        3: inline(3, "first", Inner),
        4: inline(4, "second", Inner),
        5: inline(5, "count", b.asNumber(b.i64), { encoding: "fixed" }),
      }),
    ),
  },
  { name: "Result" },
);

test("a variant takes an encoding, however it is chosen", () => {
  const variants = { 4: b.f64, 6: [tag(6, { encoding: "fixed" }), b.i64] };
  expectBytes(b.struct({ value: b.union(variants) }), { value: 42n }, "31 2a00000000000000");
  const byField = b.struct({ kind: b.u8, value: b.union(variants, { field: "kind" }) });
  expectBytes(byField, { kind: 6, value: 42n }, "31 2a00000000000000");
});

test.each(ENGINES)("in the positional format a variant's modifiers count, and its tag does not (%s)", (engine) => {
  const type = b.union({ 6: [tag(6, { encoding: "fixed" }), b.bigEndian, b.u16] });
  expect([...b.serialize(type, 1, { engine })]).toEqual([6, 0, 1]);
});

test.each([
  [{ case: "text", value: "" }, "0a00"],
  [{ case: "failure", value: "a" }, "120161"],
  [{ case: "first", value: { x: 0 } }, "1a00"],
  [{ case: "second", value: { x: 1 } }, "22020801"],
  [{ case: "count", value: -1 }, "29ffffffffffffffff"],
  [undefined, ""],
])("an inline variant travels as its one field: %j", (result, hex) => expectBytes(Result, { result }, hex));

test("an error in an inline variant has the path that the program sees", () => {
  expect(write(Result, { result: { case: "text", value: 1 } })).toMatchObject({ path: "Result.result.value" });
  expect(write(Result, { result: { case: "other", value: 1 } })).toMatchObject({
    code: "union",
    path: "Result.result",
  });
  expect(read(Result, "0a01ff")).toMatchObject({ code: "text", path: "Result.result.value" });
  expect(read(Result, "1a0308ff7f")).toMatchObject({ code: "range", path: "Result.result.value.x" });
  expect(read(Result, "29ffffffffffffff7f")).toMatchObject({ code: "range", path: "Result.result.value" });
});

test("an inline variant may be a class, whose hook runs", () => {
  class Celsius {}
  const afterDecode = (value) => Object.assign(value, { kelvin: value.degrees + 273 });
  b.define(Celsius, { degrees: b.u8, unit: b.literal("C") }, { afterDecode });
  const type = b.struct({ heat: b.union({ 1: [tag(1, { inline: true }), Celsius] }) });
  const heat = Object.assign(new Celsius(), { degrees: 2, unit: "C", kelvin: 275 });
  expect(read(type, "0802").value).toStrictEqual({ heat });
  expect(write(type, { heat: Object.assign(heat, { unit: "F" }) })).toMatchObject({ code: "constant" });
});
