import * as b from "bytecast";
import fc from "fast-check";
import { type Sample, samples } from "./schemas.js";

const plusTwo = b.converted(b.u32, { to: (count) => count + 2, from: (size) => size - 2 });
const counts = fc.constantFrom(
  ...["u32", "u64", "varu32", "vlq"].map((name) => [name, Reflect.get(b, name)]),
  ["converted", plusTwo],
  ["bits", b.bits(24)],
);
const sum = (bytes) => bytes.reduce((total, byte) => (total * 31 + byte) & 0xffff, 0);

/** Each way of holding an item, as its fields and the values of those that the writer does not fill in. */
const SHAPES = {
  count: (item, count) => [
    { n: [b.computed, count], gap: b.string, list: b.array(item, { length: { field: "n" } }) },
    (value) => ({ gap: "a", list: [value, value] }),
  ],
  size: (item, count) => [
    {
      n: [b.computed, count],
      body: b.sized(item, { length: { field: "n" } }),
      odd: [b.when(({ n }) => Number(n) < 0), b.u8],
    },
    (body) => ({ body }),
  ],
  offset: (item, count) => [
    { n: [b.computed, count], body: [b.at({ field: "n" }), item], after: b.u8 },
    (body) => ({ body, after: 1 }),
  ],
  "optional offset": (item, count) => [
    {
      n: [b.computed, count],
      body: [b.when(({ n }) => n > 0), b.at({ field: "n" }), b.padding({ to: 4 }), b.tuple(item)],
    },
    (value, isEven) => (isEven ? {} : { body: [value] }),
  ],
  checksums: (item, count) => [
    {
      outer: [b.checksum(sum, { to: "inner", fill: 7 }), b.u16],
      n: [b.computed, count],
      body: b.sized(item, { length: { field: "n" } }),
      inner: [b.checksum(b.crc32, { from: "n" }), b.u32],
    },
    (body) => ({ body }),
  ],
  trailer: (item) => [
    { body: b.sized(b.struct({ item, all: b.bytes({ length: "rest" }), sum: [b.checksum(sum), b.u16] })) },
    (item) => ({ body: { item, all: Uint8Array.of(1, 2) } }),
  ],
  function: (item) => [
    { n: [b.computed(({ list }) => list.length * 2), b.u8], list: b.array(item, { length: ({ n }) => n / 2 }) },
    (value) => ({ list: [value] }),
  ],
};

function around(inner: fc.Arbitrary<Sample>): fc.Arbitrary<Sample> {
  return fc
    .tuple(inner, counts, fc.constantFrom(...Object.entries(SHAPES)))
    .map(([item, [countName, count], [name, shape]]) => {
      const [fields, make] = shape(item.type, count);
      return {
        label: `${name}(${countName}, ${item.label})`,
        type: b.struct(fields),
        value: fc.tuple(item.value, fc.boolean()).map((parts) => make(...parts)),
      };
    });
}

const once = around(samples({ layouts: true, depth: 1 }));

/** Random types with computed lengths, offsets and checksums, nested. Their values leave those fields out. */
export const derived = fc.oneof(once, around(once), around(around(once)));
