import * as b from "bytecast";
import { tag } from "bytecast/protobuf";
import { describe, expect, test } from "vitest";
import { hex, thrown } from "../support/expectations.js";
import { moduleText, runModule } from "../support/generated.js";

const { array, define, struct, u8, u16 } = b;

const holder = (fields, options?) => define(class {}, fields, options);
const withGetter = () =>
  class {
    get a() {
      return this.kept;
    }
    set a(value) {
      this.kept = value;
    }
  };

describe("a type that has changed since its module was generated is refused", () => {
  test.each([
    ["a field's type", { a: u8 }, { a: u16 }],
    ["a field's name", { a: u8 }, { z: u8 }],
    ["the order of fields", { a: u8, z: u8 }, { z: u8, a: u8 }],
    ["a new field", { a: u8 }, { a: u8, z: u8 }],
    ["a modifier", { a: u8 }, { a: [b.nullable, u8] }],
    ["an enum's members", { a: b.u8Enum(["user", "admin"]) }, { a: b.u8Enum(["admin", "user"]) }],
    ["a class behind a function", { a: array(() => holder({ x: u8 })) }, { a: array(() => holder({ x: u16 })) }],
    ["a prefix behind a function", { a: b.bytes({ length: () => u8 }) }, { a: b.bytes({ length: () => u16 }) }],
    ["a map's value", { a: b.map(u8, () => u8) }, { a: b.map(u8, () => u16) }],
    ["a variant's tag", { a: b.union({ 1: u8 }) }, { a: b.union({ 2: u8 }) }],
    ["a kind of typed array", { a: b.typedArray(Int32Array) }, { a: b.typedArray(Float32Array) }],
    ["a constant", { a: b.constant(b.bytes, hex("01")) }, { a: b.constant(b.bytes, hex("02")) }],
    ["a literal's kind", { a: b.literal(1) }, { a: b.literal("1") }],
    ["a step", { a: b.scaled(u8, { step: 0.1 }) }, { a: b.scaled(u8, { step: 0.5 }) }],
    ["a tag", { a: [tag(1), u8] }, { a: [tag(2), u8] }],
    ["a new condition", { a: u8 }, { a: [b.when(() => true), u8] }],
    [
      "a condition that wants its parent",
      { a: [b.when((_) => true), u8] },
      { a: [b.when((_, parent) => !parent), u8] },
    ],
  ])("%s", (_, before, after) => {
    const text = moduleText(holder(before));
    expect(runModule(text, { The: holder(before) }).TheCodec.engine).toBe("compiled");
    expect(thrown(() => runModule(text, { The: holder(after) }))).toMatchObject({
      name: "SchemaError",
      message: "The: the type has changed since its codec was generated; run `bytecast compile` again",
    });
  });

  test.each([
    ["an option", holder({ a: u8 }, { endian: "big" })],
    ["a base class", define(class extends holder({ z: u8 }) {}, { a: u8 })],
    ["a field that became an accessor", define(withGetter(), { a: u8 })],
    ["a struct in place of a class", struct({ a: u8 })],
    ["a missing export", undefined],
  ])("%s", (_, after) => {
    expect(thrown(() => runModule(moduleText(holder({ a: u8 })), { The: after })).name).toBe("SchemaError");
  });
});

test("a module runs the functions and defaults that the class has today", () => {
  const typeWith = (factor) =>
    holder({
      size: b.converted(u8, { to: (size) => size / factor, from: (wire) => wire * factor }),
      spare: [b.when(({ size }) => size > factor), b.defaultValue(factor), u8],
    });
  const Today = typeWith(10);
  const { TheCodec } = runModule(moduleText(typeWith(2)), { The: Today });
  expect(TheCodec.deserialize(hex("01"))).toStrictEqual(Object.assign(new Today(), { size: 10, spare: 10 }));
  expect(TheCodec.serialize({ size: 20, spare: 3 })).toEqual(hex("02 03"));
});

test("only a type with functions needs its schema again", () => {
  expect(moduleText(holder({ a: array(b.string), z: [b.nullable, b.f32] }))).not.toContain("schemaOf");
  expect(moduleText(holder({ a: [b.when(() => true), u8] }))).toContain("schemaOf");
});

test("a user's names stay text, and cannot hide the module's own", () => {
  const names = ['"); throw 1; //', "*/\n}", "runtime", "types", "classes", "part0", "globalThis", "__proto__"];
  const type = struct(Object.fromEntries(names.map((name) => [name, b.u8Enum(names)])), { name: names[0] });
  const value = Object.fromEntries(names.map((name) => [name, name]));
  const { TheCodec } = runModule(moduleText(type), { The: type });
  expect(TheCodec.serialize(value)).toEqual(hex("0001020304050607"));
  expect(TheCodec.deserialize(hex("0001020304050607"))).toStrictEqual(value);
});
