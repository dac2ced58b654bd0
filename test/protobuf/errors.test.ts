import * as b from "bytecast";
import { tag } from "bytecast/protobuf";
import { describe, expect, test } from "vitest";
import { delimited, fromHex, onBoth, read, write } from "./engines.js";

const one = (type, options?) => b.struct({ a: [tag(1, options), type] }, { name: "M" });
const lowerCase = b.converted(b.string, { to: (text) => text.toLowerCase(), from: (text) => text.toUpperCase() });

class Cat {
  @b.u8 lives;
}
class Lion extends Cat {
  @b.u8 pride;
}
class Node {
  @b.nullable @b.nested(() => Node) next;
  @b.array(b.u32) marks;
}
const Pet = b.struct({ a: b.union({ 1: Cat, 2: Lion }) }, { name: "M" });
const Choice = b.struct({ kind: b.u8, a: b.nullable(b.union({ 1: b.u8 }, { field: "kind" })) }, { name: "M" });

describe("input that is refused", () => {
  test.each([
    ["300 in a u8", one(b.u8), "08ac02", "range", "M.a", 1],
    ["128 in an i8", one(b.i8), "088001", "range", "M.a", 1],
    ["-129 in an i8", one(b.i8), "08fffeffffffffffffff01", "range", "M.a", 1],
    ["-1 in a u16", one(b.u16), "08ffffffffffffffffff01", "range", "M.a", 1],
    ["2^32 + 5 in a u8", one(b.u8), "088580808010", "range", "M.a", 1],
    ["2^32 + 1 in an i24", one(b.i24), "088180808010", "range", "M.a", 1],
    ["1 - 2^32 in an i8", one(b.i8), "0881808080f0ffffffff01", "range", "M.a", 1],
    ["a zigzag 2^31 in an i16", one(b.i16, { encoding: "zigzag" }), "088080808010", "range", "M.a", 1],
    ["2^32 + 1 in flags of 8 bits", one(b.u8Enum({ A: 1 }, { flags: true })), "088180808010", "range", "M.a", 1],
    ["8 in three bits", one(b.bits(3)), "0808", "range", "M.a", 1],
    ["a zigzag 128 in an i8", one(b.i8, { encoding: "zigzag" }), "088002", "range", "M.a", 1],
    ["a fixed 256 in a u8", one(b.u8, { encoding: "fixed" }), "0d00010000", "range", "M.a", 1],
    ["300 in a typed array", one(b.typedArray(Uint8Array)), "0a0301ac02", "range", "M.a[1]", 3],
    ["a non-member", one(b.u8Enum(["x", "y"])), "0802", "enum", "M.a", 1],
    ["an open enum's overflow", one(b.u8Enum({ A: 0 }, { open: true })), "08ac02", "range", "M.a", 1],
    ["an absent enum without 0", one(b.u8Enum({ A: 1 })), "", "missing", "M.a", 0],
    ["an absent union", Pet, "1801", "missing", "M.a", 0],
    ["a damaged case that a later one replaces", Pet, "0a0108 1200", "truncated", "M.a.lives", 3],
    ["a wrong constant", one(b.constant(b.u8, 7)), "0808", "constant", "M.a", 1],
    ["an absent constant", one(b.constant(b.u8, 7)), "", "constant", "M.a", 0],
    ["a bad GUID", one(b.dotnet.guid), "0a0161", "invalid", "M.a", 1],
    ["malformed UTF-8", one(b.array(b.string)), "0a00 0a02c328", "text", "M.a[1]", 4],
    ["a repeated item of a set", one(b.set(b.u8)), "0a020707", "duplicate", "M.a[1]", 1],
    ["keys that convert to one", one(b.map(lowerCase, b.u8)), "0a030a0161 0a030a0141", "duplicate", "M.a.keys[1]", 6],
    ["a bad key", one(b.map(b.u8, b.u8)), "0a00 0a0308ac02", "range", "M.a.keys[1]", 5],
    ["a bad value", one(b.map(b.u8, b.u8)), "0a05 0809 10ac02", "range", "M.a[9]", 5],
    ["a bad value before its key", one(b.map(b.u8, b.u8)), "0a05 10ac02 0809", "range", "M.a.values[0]", 3],
    ["a Timestamp after 9999", one(b.date), "0a07 088083d1ffaf07", "range", "M.a", 2],
    ["a whole second of nanos", one(b.date), "0a06 108094ebdc03", "range", "M.a", 2],
    ["a cut varint", one(b.u32), "0880", "truncated", "M.a", 1],
    ["a cut double", one(b.f64), "09000000", "truncated", "M.a", 1],
    ["a value that runs out of its message", one(one(b.u32)), "0a020880 0801", "truncated", "M.a.a", 3],
    ["a packed run that ends inside a value", one(b.array(b.f32)), "0a050000000000 0a00", "truncated", "M.a[1]", 6],
    ["a length of 4 GiB", one(b.bytes), "0affffffff0f", "truncated", "M.a", 6],
    ["a length of 2^32 + 1", one(b.string), "0a818080801061", "truncated", "M.a", 6],
    ["a varint of 65 bits", one(b.u64), "08ffffffffffffffffff02", "overflow", "M.a", 1],
    ["a cut tag", one(b.u8), "0801 80", "truncated", "M", 2],
    ["a tag of 33 bits", one(b.u8), "8880808010 01", "overflow", "M", 0],
    ["field number 0", one(b.u8), "0801 0000", "invalid", "M", 2],
    ["wire type 7", one(b.u8), "0f", "invalid", "M", 0],
    ["a group that never ends", one(b.u8), "13 0801", "truncated", "M", 3],
    ["a group that never began", one(b.u8), "14", "invalid", "M", 0],
    ["the end of another group", one(b.u8), "13 1c", "invalid", "M", 1],
    ["a cut unknown field", one(b.u8), "1500", "truncated", "M", 1],
  ])("%s", (_, type, hex, code, path, offset) => {
    expect(read(type, hex)).toMatchObject({ name: "DecodeError", code, path, offset });
  });

  test("the message says what was expected, what was found and the cure", () => {
    expect(read(one(b.u8), "08ac02").message).toBe(
      "M.a: expected u8, an integer from 0 to 255, found 300; give the field a wider type (at byte 1)",
    );
  });
});

describe("values that are refused", () => {
  test.each([
    ["-1 in a u32", one(b.u32), { a: -1 }, "range", "M.a"],
    ["a missing field", one(b.string), {}, "type", "M.a"],
    ["null for a list", one(b.array(b.u8)), { a: null }, "type", "M.a"],
    ["a hole", one(b.array(b.u8)), { a: new Array(1) }, "type", "M.a[0]"],
    ["a lone surrogate", one(b.record(b.string)), { a: { key: "\ud800" } }, "text", 'M.a["key"]'],
    ["a wrong key", one(b.map(b.u8, b.u8)), { a: new Map([["1", 1]]) }, "type", "M.a.keys[0]"],
    ["a date beyond 9999", one(b.date), { a: new Date("+010000-01-01") }, "range", "M.a"],
    ["an open enum beyond int32", one(b.u32Enum({ A: 0 }, { open: true })), { a: 2 ** 31 }, "range", "M.a"],
    ["a subclass", one(Cat), { a: new Lion() }, "subclass", "M.a"],
    ["a plain object in a union", Pet, { a: { lives: 1 } }, "union", "M.a"],
    ["a case that the union lacks", Choice, { kind: 2, a: 1 }, "union", "M.a"],
    ["a case without a value", Choice, { kind: 1, a: null }, "union", "M.a"],
    ["a value without a case", Choice, { kind: 0, a: 1 }, "union", "M.a"],
    ["items that round to one", one(b.set(b.f32)), { a: new Set([0.1, 0.1 + 1e-12]) }, "duplicate", "M.a"],
    [
      "keys that convert to one",
      one(b.map(lowerCase, b.u8)),
      { a: new Map().set("a", 1).set("A", 2) },
      "duplicate",
      "M.a.keys[1]",
    ],
    ["a conversion that throws", one(lowerCase), { a: 1 }, "callback", "M.a"],
  ])("%s", (_, type, value, code, path) => {
    expect(write(type, value)).toMatchObject({ name: "EncodeError", code, path });
  });
});

describe("limits", () => {
  const chain = (depth) => ({ next: depth > 1 ? chain(depth - 1) : null, marks: [] });
  const nest = (depth, hex = "") => (depth > 1 ? nest(depth - 1, delimited(1, hex)) : hex);

  test.each([3, 512])("objects nest to a maxDepth of %i, and no further", (maxDepth) => {
    const options = maxDepth === 512 ? {} : { maxDepth };
    expect(write(Node, chain(maxDepth), options).value).toBe(nest(maxDepth));
    expect(read(Node, nest(maxDepth), options).value).toEqual(chain(maxDepth));
    expect(write(Node, chain(maxDepth + 1), options)).toMatchObject({ name: "EncodeError", code: "limit" });
    expect(read(Node, nest(maxDepth + 1), options)).toMatchObject({ name: "DecodeError", code: "limit" });
  });

  test("a cycle is an error", () => {
    const node = chain(1);
    node.next = node;
    expect(write(Node, node).code).toBe("limit");
  });

  test("each group counts as an object, and map entries and dates do not", () => {
    const groups = (depth) => "1b".repeat(depth) + "1c".repeat(depth);
    expect(read(Node, groups(511)).name).toBeUndefined();
    expect(read(Node, groups(100_000))).toMatchObject({ code: "limit", offset: 511 });
    expect(read(Node, nest(2, groups(2)), { maxDepth: 3 })).toMatchObject({ code: "limit", path: "Node.next" });
    expect(read(one(b.record(b.date)), "0a021200", { maxDepth: 1 }).value).toEqual({ a: { "": new Date(0) } });
    expect(read(one(b.record(Cat)), "0a00", { maxDepth: 1 }).code).toBe("limit");
  });

  test("a stack that runs out is a limit too", () => {
    const node = chain(1);
    node.next = node;
    expect(write(Node, node, { maxDepth: 2 ** 30 })).toMatchObject({ name: "EncodeError", code: "limit" });
  });

  test("merging makes each message once, and converts each item once", () => {
    let calls = 0;
    class Counted {}
    const mark = b.converted(b.u8, { to: Number, from: () => ++calls });
    b.define(
      Counted,
      { next: b.nullable(Counted), marks: b.array(mark) },
      { construct: () => ++calls && new Counted() },
    );
    // At each of 40 levels the next message occurs twice, and the whole occurs 1000 times.
    let hex = "";
    for (let level = 0; level < 40; level++) hex = delimited(1, hex) + delimited(1, "1001");
    const input = fromHex(hex.repeat(1000));
    const result = onBoth(Counted, (built) => {
      calls = 0;
      return [built.deserialize(input).next.marks.length, calls];
    });
    expect(result.value).toEqual([1000, 41 + 40_000]);
  });
});
