import * as b from "bytecast";
import { tag } from "bytecast/protobuf";
import { describe, expect, test } from "vitest";
import { delimited, echo, expectBytes, fromHex, onBoth, read, toHex, write } from "./engines.js";

const only = (options, type) => b.struct({ a: [tag(1, options), type] }, { name: "M" });

/** Decodes, changes the value, and encodes it again. */
const edited = (type, hex, change) =>
  onBoth(type, (built) => toHex(built.serialize(Object.assign(built.deserialize(fromHex(hex)), change)))).value;

describe("a default", () => {
  test.each([
    [b.u8, 10, 0, "0800"],
    [b.i64, -1n, 0n, "0800"],
    [b.asNumber(b.u64), 5, 0, "0800"],
    [b.bool, true, false, "0800"],
    [b.u8Enum(["off", "on"]), "on", "off", "0800"],
    [b.string, "x", "", "0a00"],
    [b.bytes, Uint8Array.of(1), new Uint8Array(), "0a00"],
    [b.f32, Number.NaN, 0, "0d00000000"],
    [b.f32, -0, 0, "0d00000000"],
  ])("is read when the field is absent, and a zero is written (%#)", (type, usual, zero, hex) => {
    expectBytes(only({ default: usual }, type), { a: usual }, "");
    expectBytes(only({ default: usual }, type), { a: zero }, hex);
  });

  test("is rounded as its field is", () => {
    expect(write(only({ default: 0.1 }, b.f32), { a: 0.1 })).toEqual({ value: "" });
    expect(read(only({ default: 0.1 }, b.f32), "")).toEqual({ value: { a: Math.fround(0.1) } });
  });

  test("of bytes is never shared", () => {
    const type = only({ default: Uint8Array.of(1) }, b.bytes);
    read(type, "").value.a[0] = 2;
    expect(read(type, "").value.a).toEqual(Uint8Array.of(1));
  });

  test("that a message stated is written again", () => {
    expect(echo(only({ default: 10 }, b.u8), "080a")).toEqual({ value: "080a" });
    expect(edited(only({ default: 10 }, b.u8), "0801", { a: 10 })).toBe("");
  });

  test("is not stated for the next message by an object that a factory reuses", () => {
    class Reused {}
    const instance = new Reused();
    b.define(Reused, { a: [tag(1, { default: 10 }), b.u8] }, { construct: () => instance });
    const echoes = (built) => ["080a", ""].map((hex) => toHex(built.serialize(built.deserialize(fromHex(hex)))));
    expect(onBoth(Reused, echoes).value).toEqual(["080a", ""]);
  });
});

describe("a required field", () => {
  test("is written when it is zero", () => expectBytes(only({ required: true }, b.u8), { a: 0 }, "0800"));

  test.each([b.u8, b.bytes, b.date, b.struct({})])("is missed (%#)", (type) => {
    expect(read(only({ required: true }, type), "1001")).toMatchObject({ code: "missing", path: "M.a", offset: 0 });
  });

  test("may come in any of the parts that merge", () => {
    const type = b.struct({ inner: only({ required: true }, b.u8) });
    expect(read(type, "0a00 0a020807 0a00")).toEqual({ value: { inner: { a: 7 } } });
  });
});

describe("a group", () => {
  const type = only({ encoding: "group" }, b.optional(b.struct({ x: b.u8, y: b.u8 })));

  test("lies between two tags, and merges", () => {
    expectBytes(type, { a: { x: 1, y: 0 } }, "0b 0801 0c");
    expect(read(type, "0b 0801 0c 0b 1002 8c00")).toEqual({ value: { a: { x: 1, y: 2 } } });
  });

  test("keeps unknown fields, and is not read from a message", () => {
    expect(echo(type, "0b0b0c18010c")).toEqual({ value: "0b0b0c18010c" });
    expect(read(type, "0a020801")).toEqual({ value: { a: undefined } });
  });

  test.each([
    ["0b0801", "truncated"],
    ["0b080114", "invalid"],
  ])("must be closed by its own tag (%s)", (hex, code) => {
    expect(read(type, hex)).toMatchObject({ code, path: "M.a" });
  });
});

describe("with keepUnknown, a number that the enum lacks", () => {
  const level = b.i32Enum({ Low: 0, High: 1 });
  const keeping = (type) => only({ keepUnknown: true }, type);

  test.each([
    [b.optional(level), "0809", undefined, "0809"],
    [level, "0801 08ffffffffffffffffff01", 1, "08ffffffffffffffffff01 0801"],
    [b.array(level), "0a03 010900 0807", [1, 0], "0a020100 0809 0807"],
    [b.map(b.u8, level), "0a0408011009 0a0408021001", new Map([[2, 1]]), "0a0408011009 0a0408021001"],
  ])("leaves the field alone, and is written back (%#)", (type, hex, value, again) => {
    expect(read(keeping(type), hex)).toEqual({ value: { a: value } });
    expect(echo(keeping(type), hex)).toEqual({ value: toHex(fromHex(again)) });
  });

  test("does not become a oneof's case", () => {
    const type = b.struct({ a: b.union({ 1: [tag(1, { keepUnknown: true }), level], 2: b.string }) });
    expect(read(type, "120178 0809")).toEqual({ value: { a: "x" } });
  });

  test("never replaces a value that the program sets", () => {
    const newer = only({}, b.i32);
    expect(read(newer, edited(keeping(b.optional(level)), "0809", { a: 1 }))).toEqual({ value: { a: 1 } });
  });

  test("counts against maxItems, and is refused by strict", () => {
    const type = keeping(b.array(level));
    expect(read(type, delimited(1, "09".repeat(5)), { maxItems: 4 })).toMatchObject({ code: "limit" });
    expect(read(type, "0809", { strict: true })).toMatchObject({ code: "enum", path: "M.a[0]" });
  });
});
