import { readdirSync, readFileSync } from "node:fs";
import * as b from "bytecast";
import { apply, diff } from "bytecast/patch";
import { expect, test } from "vitest";
import { hex } from "../support/expectations.js";
import { CASES } from "./cases.js";
import { copyOf, expectPatch, hashOf, hashOfBytes, onEachEngine } from "./engines.js";

const folder = new URL("../golden/patch/", import.meta.url);

test("each golden file has a case", () => {
  expect(readdirSync(folder).sort()).toEqual(CASES.map(([name]) => `${name}.bin`).sort());
});

test.each(CASES)("%s is written as specified, and its golden file applies", (name, type, before, after, change) => {
  const golden = new Uint8Array(readFileSync(new URL(`${name}.bin`, folder)));
  expect(golden.subarray(0, -4)).toEqual(hex(`01 ${change}`));
  expect(expectPatch(type, before, after)).toEqual(golden);
  onEachEngine(() => expect(apply(type, copyOf(type, before), golden)).toEqual(after));
});

const wide = (low, high) => hashOf([low]) ^ high;

test.each([
  ["an integer", b.u32, 2 ** 32 - 2, -2],
  ["a bigint", b.i64, -2n, wide(-2, -1)],
  ["a float", b.f32, 1, wide(0, 0x3ff00000)],
  ["NaN", b.f64, Number.NaN, 0],
  ["an enum", b.u8Enum(["a", "b"]), "b", wide(0, 0x3ff00000)],
  ["a string", b.string, "abc", hashOf([3, 0x620061, 0x63])],
  ["a logical type", b.scaled(b.u8, { step: 0.5 }), 2, 4],
  [
    "an object",
    b.struct({ a: b.bool, b: b.literal(1), c: b.f64 }),
    { a: true, c: -0 },
    hashOf([1, 0, wide(0, 1 << 31)]),
  ],
  ["an array", b.array(b.u8), [7, 8], hashOf([2, 7, 8])],
  ["a map", b.map(b.u8, b.u8), new Map([[7, 8]]), hashOf([1, 7, 8])],
  ["an absence", b.nullable(b.u8), null, hashOf([0, 0])],
  ["a union", b.union({ 9: b.u8 }), 7, hashOf([9, 7])],
  ["anything else", b.bytes, Uint8Array.of(1, 2, 3, 4), hashOfBytes(Uint8Array.of(4, 1, 2, 3, 4))],
])("the check of %s is as specified", (_, type, value, digest) => {
  for (const patch of onEachEngine(() => diff(type, value, value)))
    expect(new DataView(patch.buffer).getInt32(1, true)).toBe(digest ^ hashOfBytes(Uint8Array.of(1)));
});
