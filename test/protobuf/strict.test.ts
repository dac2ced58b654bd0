import * as b from "bytecast";
import { expect, test } from "vitest";
import { read } from "./engines.js";

const type = b.struct(
  { id: b.u64, inner: b.optional(b.struct({})), totals: b.record(b.u8), at: b.optional(b.date), list: b.array(b.u8) },
  { name: "M" },
);

test.each([
  ["3001", "M", 0, "found field 6 as a varint"],
  [
    "0801 092a00000000000000",
    "M.id",
    2,
    'expected field 1 as a varint, found 8 fixed bytes; declare it as f64, or a 64-bit integer with { encoding: "fixed" }',
  ],
  ["1202 0b0c", "M.inner", 2, "found field 1 as a group"],
  ["1a02 1801", "M.totals", 2, "found field 3"],
  ["1a02 1200", "M.totals", 2, "expected field 2 as a varint"],
  ["2202 1801", "M.at", 2, "a Timestamp's fields"],
])("strict refuses %s, which is otherwise read", (hex, path, offset, words) => {
  expect(read(type, hex)).toHaveProperty("value");
  const message = expect.stringContaining(words);
  expect(read(type, hex, { strict: true })).toMatchObject({
    name: "DecodeError",
    code: "unknown",
    path,
    offset,
    message,
  });
});

test("strict takes either form of a list, and calls malformed input that", () => {
  expect(read(type, "2801 2a0102", { strict: true }).value.list).toEqual([1, 2]);
  expect(read(type, "0f", { strict: true })).toMatchObject({ code: "invalid" });
});
