import {
  array,
  asNumber,
  bigEndian,
  bits,
  bool,
  bytes,
  constant,
  converted,
  date,
  defaultValue,
  define,
  dotnet,
  enumOf,
  f32,
  f64,
  flag,
  i8,
  i8Enum,
  i16,
  i16Enum,
  i24,
  i32,
  i32Enum,
  i64,
  i64Enum,
  interned,
  json,
  literal,
  littleEndian,
  map,
  nested,
  nullable,
  optional,
  padding,
  record,
  scaled,
  set,
  sized,
  string,
  struct,
  type Type,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u16,
  u16Enum,
  u24,
  u32,
  u32Enum,
  u64,
  u64Enum,
  union,
  uuid,
  vari32,
  vari64,
  varu32,
  varu64,
  when,
} from "bytecast";
import { instance } from "./expectations.js";

export enum Breed {
  Bulldog,
  Poodle,
  Beagle,
}
export enum Sign {
  Minus = -1,
  Plus = 1,
}
export enum Mood {
  Calm = "calm",
  Wild = "wild",
}
export enum Access {
  Read = 1,
  Write = 2,
  Admin = 128,
}

export class Cat {
  declare lives: number;
}
define(Cat, { lives: u8 });
export class Fish {
  declare name: string;
}
define(Fish, { name: string });

const tom = instance(Cat, { lives: 9 });
const nemo = instance(Fish, { name: "N" });
const celsius = converted(i16, { to: (degrees: number) => degrees * 10, from: (tenths) => tenths / 10 });
const GUID = "00112233-4455-6677-8899-aabbccddeeff";

/**
 * One value of every kind, and its bytes as worked out from docs/wire-format.md. test/golden/binary holds the same
 * messages, so a row may be added but never changed.
 */
const Peer = struct({ id: u8, other: () => Peer }, { shared: true });
const pair = [{ id: 1 }, { id: 2 }];
pair.push(pair[0]);
[pair[0].other, pair[1].other] = [pair[1], pair[0]];

export const KINDS: [name: string, type: Type, value: unknown, wire: string][] = [
  ["u8", u8, 200, "c8"],
  ["i8", i8, -2, "fe"],
  ["u16", u16, 0xfe01, "01fe"],
  ["i16", i16, -2, "feff"],
  ["u24", u24, 0xfe0201, "0102fe"],
  ["i24", i24, -2, "feffff"],
  ["u32", u32, 0xfe030201, "010203fe"],
  ["i32", i32, -2, "feffffff"],
  ["u64", u64, 0xfe07060504030201n, "01020304050607fe"],
  ["i64", i64, -2n, "feffffffffffffff"],
  ["f32", f32, 1.5, "0000c03f"],
  ["f64", f64, -0.1, "9a9999999999b9bf"],
  ["varu32", varu32, 300, "ac02"],
  ["vari32", vari32, -65, "8101"],
  ["varu64", varu64, 1n << 35n, "808080808001"],
  ["vari64", vari64, -1n, "01"],
  ["bool", bool, true, "01"],
  ["string", string, "é😀", "06 c3a9 f09f9880"],
  ["bytes", bytes, Uint8Array.of(0, 255), "02 00ff"],
  ["interned", array(interned), ["a", "b", "a", "", "b", ""], "06 000161 000162 01 0000 02 03"],
  ["date", date, new Date(-1), "ffffffffffffffff"],
  ["u8-enum", u8Enum(Breed), Breed.Beagle, "02"],
  ["i8-enum", i8Enum(Sign), Sign.Minus, "ff"],
  ["u16-enum", u16Enum(Breed), Breed.Beagle, "0200"],
  ["i16-enum", i16Enum(Sign), Sign.Minus, "ffff"],
  ["u32-enum", u32Enum(Breed), Breed.Beagle, "02000000"],
  ["i32-enum", i32Enum(Sign), Sign.Minus, "ffffffff"],
  ["u64-enum", u64Enum(Breed), Breed.Beagle, "0200000000000000"],
  ["i64-enum", i64Enum(Sign), Sign.Minus, "ffffffffffffffff"],
  ["varint-enum", enumOf(Sign, vari32), Sign.Plus, "02"],
  ["big-endian-enum", enumOf(Breed, bigEndian(u16)), Breed.Poodle, "0001"],
  ["string-enum", u8Enum(Mood), Mood.Wild, "01"],
  ["list-enum", u8Enum(["s", "m", "l"]), "l", "02"],
  ["flags-enum", u8Enum(Access, { flags: true }), Access.Read | Access.Admin, "81"],
  ["open-enum", u8Enum(Breed, { open: true }), 77, "4d"],
  ["bare-enum", u8Enum, 255, "ff"],
  ["nullable", array(nullable(u8)), [null, 0], "02 00 0100"],
  ["optional", array(optional(u8)), [undefined, 7], "02 00 0107"],
  ["optional-nullable", array(optional(nullable(u8))), [undefined, null, 7], "03 00 0100 010107"],
  ["array", array(array(u16)), [[1, 2], []], "02 02 0100 0200 00"],
  ["set", set(string), new Set(["b", "a"]), "02 0162 0161"],
  ["map", map(u8, Cat), new Map([[1, tom]]), "01 01 09"],
  ["record", record(bool), { b: true, a: false }, "02 0162 01 0161 00"],
  ["typed-array", typedArray(Uint16Array), Uint16Array.of(1, 0x0203), "02 0100 0302"],
  ["tuple", tuple(u8, string), [1, "a"], "01 0161"],
  ["struct", struct({ id: u16, on: bool }), { id: 1, on: false }, "0100 00"],
  ["nested", nested(() => Cat), tom, "09"],
  ["union", array(union({ 1: Cat, 200: () => Fish })), [tom, nemo], "02 01 09 c801 014e"],
  ["union-tag", union({ 1: Cat, 200: Fish }, { tag: bigEndian(u16) }), nemo, "00c8 014e"],
  ["converted", celsius, -1.5, "f1ff"],
  ["byte-order", bigEndian(tuple(u16, littleEndian(u16), f32)), [1, 1, 1.5], "0001 0100 3fc00000"],
  ["prefix-length", string({ length: u16 }), "é", "0200 c3a9"],
  ["fixed-length", tuple(string({ length: 4 }), array(u8, { length: 2 })), ["é", [1, 2]], "c3a90000 0102"],
  [
    "field-length",
    struct({ count: u8, items: array(u16, { length: { field: "count" } }) }),
    { count: 1, items: [5] },
    "01 0500",
  ],
  ["nul-length", string({ length: "nul" }), "hi", "6869 00"],
  ["rest-length", sized(array(u16, { length: "rest" })), [1, 2], "04 0100 0200"],
  ["latin1", string({ encoding: "latin1" }), "é\u0080", "02 e980"],
  ["ascii", string({ encoding: "ascii" }), "hi", "02 6869"],
  ["utf16le", string({ encoding: "utf16le" }), "é😀", "06 e900 3dd800de"],
  [
    "bits-msb",
    struct({ on: flag, low: bits(3), wide: bits(12, { signed: true }) }),
    { on: true, low: 2, wide: -2 },
    "affe",
  ],
  [
    "bits-lsb",
    struct({ on: flag, low: bits(3), wide: bits(12, { signed: true }) }, { bitOrder: "lsb" }),
    { on: true, low: 2, wide: -2 },
    "e5ff",
  ],
  [
    "aligned",
    struct({ a: u8, b: u32, c: u8 }, { align: "natural" }),
    { a: 1, b: 2, c: 3 },
    "01000000 02000000 03000000",
  ],
  ["constant", constant(string({ length: 2 }), "MZ"), "MZ", "4d5a"],
  ["padding", struct({ a: [padding(2), u8] }), { a: 1 }, "0000 01"],
  [
    "when",
    array(struct({ has: bool, extra: [when((soFar) => soFar.has), defaultValue(0), u8] })),
    [
      { has: true, extra: 5 },
      { has: false, extra: 0 },
    ],
    "02 0105 00",
  ],
  [
    "union-field",
    struct({ kind: string, body: union({ cat: Cat }, { field: "kind", otherwise: u16 }) }),
    { kind: "x", body: 1 },
    "0178 0100",
  ],
  ["sized", sized(Fish, { length: u16 }), nemo, "0200 014e"],
  ["decimal", dotnet.decimal, "-1.50", "96000000 00000000 00000000 00000280"],
  ["guid", dotnet.guid, GUID, "33221100 5544 7766 8899aabbccddeeff"],
  ["char", dotnet.char, "東", "e69db1"],
  ["ticks", dotnet.ticks, new Date(0), "0080b5f7f57f9f08"],
  [
    "extensible",
    tuple(interned, struct({ a: interned, b: interned }, { extensible: true }), interned),
    ["x", { a: "x", b: "y" }, "y"],
    "000178 04 01 000179 000179",
  ],
  ["literal", struct({ type: literal("move"), x: u8 }), { type: "move", x: 1 }, "01"],
  [
    "union-mixed",
    array(union({ 1: struct({ type: literal("a") }), 2: struct({ type: literal("b"), x: u8 }), 3: string, 4: u8 })),
    [{ type: "a" }, { type: "b", x: 5 }, "x", 7],
    "04 01 0205 030178 0407",
  ],
  ["as-number", asNumber(i64), -2, "feffffffffffffff"],
  ["scaled", scaled(i16, { step: 0.01 }), -0.3, "e2ff"],
  ["uuid", uuid, GUID, "00112233 4455 6677 8899aabbccddeeff"],
  ["json", json, { a: [1, null] }, "0e 7b2261223a5b312c6e756c6c5d7d"],
  ["shared", array(Peer), pair, "03 00 00 01 0102 0201"],
];
