import * as b from "bytecast";
import { codec, tag } from "bytecast/protobuf";
import { expect, test } from "vitest";
import { outcome } from "../support/schemas.js";
import { ENGINES, fromHex } from "./engines.js";

// The compiled engine reads a long list of messages in parts of 8,192, and joins them.

class Row {}
const spare = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`spare${index}`, b.bool]));
b.define(Row, { id: b.u16, children: b.array(Row), ...spare });
const Table = b.struct({ rows: [tag(16), b.array(Row)], name: [tag(1), b.u8] }, { name: "Table" });

const COUNT = 9000;
const ROW = "8201 02 0807";
const run = ROW.repeat(COUNT);

function decode(hex, options = {}) {
  const [compiled, interpreted] = ENGINES.map((engine) =>
    outcome(() => {
      const table = codec(Table, { engine, ...options }).deserialize(fromHex(hex));
      const isInstances = table.rows.every((row) => row instanceof Row);
      return { count: table.rows.length, isInstances, hex: Buffer.from(codec(Table).serialize(table)).toString("hex") };
    }),
  );
  expect(compiled).toEqual(interpreted);
  return compiled;
}

test.each([
  ["nothing", "", "", 0],
  ["an empty row, a nested one and an unknown field", "820100 8201021200 820103f80701", null, 3],
  ["an overlong tag", "828100 020801", "8201020801", 1],
  ["an overlong length", "8201 8000 8201 828080808000 0801", "820100 8201020801", 2],
])("a long run with %s in the middle", (_, middle, written, extra) => {
  expect(codec(Table).source).toContain("joinParts(");
  const hex = `${run}${written ?? middle}${ROW}`.replaceAll(" ", "");
  expect(decode(`${run}${middle}${ROW}`).value).toEqual({ count: COUNT + extra + 1, isInstances: true, hex });
});

test.each([8191, 8192, 8193, 16_384, 16_385])("a list of %i rows ends where it should", (count) => {
  const hex = ROW.repeat(count).replaceAll(" ", "");
  expect(decode(hex).value).toEqual({ count, isInstances: true, hex });
});

test("a run goes on after another field", () => {
  expect(decode(`${run}0801${ROW}`).value.hex).toBe(`0801${run}${ROW}`.replaceAll(" ", ""));
});

test("errors in a long run have their place", () => {
  const at = COUNT * 5;
  const place = (code, path, offset) => ({ code, path: `Table.rows[${COUNT}]${path}`, offset: at + offset });
  expect(decode(`${run}8201 04 08808004`)).toMatchObject(place("range", ".id", 4));
  expect(decode(`${run}8201 05 0807`)).toMatchObject(place("truncated", "", 3));
  expect(decode(`${run}8201`)).toMatchObject(place("truncated", "", 2));
  expect(decode(`${run}8201 02 1200`, { maxDepth: 2 })).toMatchObject(place("limit", ".children[0]", 5));
});
