import { readdirSync, readFileSync } from "node:fs";
import {
  array,
  ByteReader,
  bits,
  bool,
  bytes,
  dotnet,
  f32,
  f64,
  flag,
  i8,
  i16,
  i32,
  i32Enum,
  i64,
  i64Enum,
  nullable,
  padding,
  serializable,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u16,
  u32,
  u64,
} from "bytecast";
import { describe, expect, test } from "vitest";
import { codecs, expectBytes, expectTruncations, instance } from "../support/expectations.js";

const VECTORS = new URL("../vectors/", import.meta.url);
const vector = (name: string) => new Uint8Array(readFileSync(new URL(name, VECTORS)));

enum Tier {
  Basic,
  Silver,
  Gold,
}

class Simple {
  @i32 id;
  @string name;
  @string address;
  @array(i32, { length: 10 }) scores;
}

@serializable({ align: "natural" })
class Point {
  @i16 x;
  @f64 y;
}

@serializable({ align: "natural" })
class Aligned {
  @i32 a;
  @u8 b;
  @f32 c;
  @string({ length: 6 }) name;
  @array(Point, { length: 2 }) points;
  @u8 last;
}

const SCALARS = [
  [bool, true],
  [u8, 200],
  [i8, -100],
  [u16, 60000],
  [i16, -30000],
  [u32, 4e9],
  [i32, -2e9],
  [u64, 2n ** 64n - 1n],
  [i64, -(2n ** 63n)],
  [f32, 1.5],
  [f64, -0.1],
  [string, "Zoë 東京 😀"],
  [string, "x".repeat(300)],
  [u8Enum(Tier), Tier.Gold],
  [i64Enum(Tier), Tier.Silver],
  [nullable(i32), null],
  [nullable(i32), 7],
  [array(u16, { length: u32 }), [1, 2, 3]],
];
const typesOf = (rows) => tuple(...rows.map(([type]) => type));
const valuesOf = (rows) => rows.map(([, value]) => value);

const five = (align) => struct({ a: u8, b: f64, c: i16, d: u32, e: u8 }, { align });
const FIVE = { a: 1, b: 0.5, c: -3, d: 4e9, e: 5 };
const GCC = { align: "natural", bitOrder: "lsb" } as const;
const signed = (width) => bits(width, { signed: true });

const ROWS = [
  [
    "dotnet/simple.bin",
    Simple,
    instance(Simple, { id: 10, name: "Yan", address: "Planet Earth", scores: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] }),
  ],
  ["dotnet/scalars.bin", typesOf(SCALARS), valuesOf(SCALARS)],
  [
    "dotnet/extras.bin",
    tuple(dotnet.decimal, dotnet.decimal, dotnet.char, dotnet.guid, dotnet.ticks),
    [
      "-1234.5600",
      "79228162514264337593543950335",
      "é",
      "00112233-4455-6677-8899-aabbccddeeff",
      new Date("2001-02-03T04:05:06.789Z"),
    ],
  ],
  [
    "c/aligned.bin",
    Aligned,
    instance(Aligned, {
      a: -5,
      b: 200,
      c: 1.5,
      name: "abc",
      points: [instance(Point, { x: 1, y: 0.25 }), instance(Point, { x: -2, y: 1e100 })],
      last: 9,
    }),
  ],
  ["c/packed.bin", struct({ a: i32, b: u8, c: f32 }), { a: -5, b: 200, c: 1.5 }],
  ["c/bits.bin", struct({ low: bits(3), middle: bits(9), high: bits(4) }, GCC), { low: 5, middle: 300, high: 11 }],
  ["c/layout-natural.bin", five("natural"), FIVE],
  ["c/layout-pack1.bin", five(1), FIVE],
  ["c/layout-pack2.bin", five(2), FIVE],
  ["c/layout-pack4.bin", five(4), FIVE],
  [
    "c/layout-natural-in-pack2.bin",
    struct({ first: u8, inner: five("natural"), last: u8 }, { align: 2 }),
    { first: 7, inner: FIVE, last: 8 },
  ],
  [
    "c/layout-packed-in-natural.bin",
    struct({ first: u8, one: five(undefined), two: array(five(2), { length: 2 }), four: five(4), last: u8 }, GCC),
    { first: 7, one: FIVE, two: [FIVE, FIVE], four: FIVE, last: 8 },
  ],
  [
    "c/layout-arrays.bin",
    struct(
      {
        on: bool,
        wide: string({ length: 6, encoding: "utf16le" }),
        name: string({ length: 3 }),
        grid: array(array(i32, { length: 2 }), { length: 2 }),
        raw: bytes({ length: 1 }),
        samples: typedArray(Float32Array, { length: 2 }),
        tiny: i8,
        color: i32Enum(["red", "green", "blue"]),
        more: u8,
        big: i64,
      },
      GCC,
    ),
    {
      on: true,
      wide: "hé",
      name: "abc",
      grid: [
        [1, -2],
        [3, -4],
      ],
      raw: Uint8Array.of(9),
      samples: Float32Array.of(1.5, -2),
      tiny: -1,
      color: "blue",
      more: 6,
      big: -7n,
    },
  ],
  [
    "c/layout-signed.bin",
    struct({ a: signed(5), b: flag, c: signed(17), d: signed(9), after: u8 }, GCC),
    { a: -16, b: true, c: -40000, d: 255, after: 9 },
  ],
  [
    "c/layout-wide.bin",
    struct({ a: bits(7), b: bits(32), c: signed(25), after: u8 }, GCC),
    { a: 100, b: 4e9, c: -9e6, after: 9 },
  ],
  [
    "c/layout-units.bin",
    struct(
      {
        before: u8,
        a: bits(4),
        b: bits(28),
        c: [padding(0), bits(9)],
        d: bits(7),
        e: [padding(0), bits(3)],
        f: bits(5),
      },
      GCC,
    ),
    { before: 7, a: 9, b: 2e8, c: 300, d: 100, e: 5, f: 17 },
  ],
  [
    "c/layout-squeezed.bin",
    struct({ before: bits(8), a: bits(4), b: bits(20), c: [padding(0), bits(30)], unused: bits(2) }, GCC),
    { before: 7, a: 9, b: 1e6, c: 1e9, unused: 0 },
  ],
  [
    "c/layout-straddle.bin",
    struct({ a: bits(3), b: bits(31), c: signed(6), after: u8 }, { bitOrder: "lsb" }),
    { a: 5, b: 2e9, c: -20, after: 9 },
  ],
  [
    "c/layout-network.bin",
    struct({ a: bits(3), b: signed(13), c: u32 }, { align: "natural", endian: "big" }),
    { a: 5, b: -3000, c: 4e9 },
  ],
];

describe.each(ROWS)("%s", (name, type, value) => {
  test("decodes to its source's values, and encodes back", () => expectBytes(type, value, vector(name)));
  test("is refused wherever it is cut", () => expectTruncations(type, vector(name)));
});

test("every vector has a row", () => {
  const files = ["c/", "dotnet/"].flatMap((folder) =>
    readdirSync(new URL(folder, VECTORS)).map((name) => folder + name),
  );
  expect(ROWS.map(([name]) => name).sort()).toEqual(files.filter((name) => name.endsWith(".bin")).sort());
});

test("a codec and a ByteReader take turns in one BinaryWriter stream", () => {
  const head = SCALARS.slice(0, -1);
  for (const { read } of codecs(typesOf(head))) {
    const reader = new ByteReader(vector("dotnet/scalars.bin"));
    expect(read(reader)).toEqual(valuesOf(head));
    expect([reader.u32(), reader.u16(), reader.u16(), reader.u16(), reader.remaining]).toEqual([3, 1, 2, 3, 0]);
  }
});
