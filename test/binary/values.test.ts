import { runInNewContext } from "node:vm";
import {
  array,
  bits,
  bool,
  bytes,
  converted,
  date,
  dotnet,
  enumOf,
  f32,
  f64,
  flag,
  i8,
  i8Enum,
  i16,
  i24,
  i32,
  i64,
  i64Enum,
  interned,
  map,
  nullable,
  record,
  set,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u16,
  u24,
  u32,
  u32Enum,
  u64,
  u64Enum,
  union,
  vari32,
  vari64,
  varu32,
  varu64,
} from "bytecast";
import { describe, expect, test } from "vitest";
import {
  codecs,
  expectBytes,
  expectDecodeError,
  expectEncodeError,
  expectValue,
  hex,
} from "../support/expectations.js";
import { Access, Breed, Cat, Fish, Mood, Sign } from "../support/kinds.js";

describe.each([
  ["u8", u8, 0, "00", 255, "ff"],
  ["i8", i8, -128, "80", 127, "7f"],
  ["u16", u16, 0, "0000", 65535, "ffff"],
  ["i16", i16, -32768, "0080", 32767, "ff7f"],
  ["u24", u24, 0, "000000", 2 ** 24 - 1, "ffffff"],
  ["i24", i24, -(2 ** 23), "000080", 2 ** 23 - 1, "ffff7f"],
  ["u32", u32, 0, "00000000", 2 ** 32 - 1, "ffffffff"],
  ["i32", i32, -(2 ** 31), "00000080", 2 ** 31 - 1, "ffffff7f"],
  ["u64", u64, 0n, "0000000000000000", 2n ** 64n - 1n, "ffffffffffffffff"],
  ["i64", i64, -(2n ** 63n), "0000000000000080", 2n ** 63n - 1n, "ffffffffffffff7f"],
  ["varu32", varu32, 0, "00", 2 ** 32 - 1, "ffffffff0f"],
  ["vari32", vari32, -(2 ** 31), "ffffffff0f", 2 ** 31 - 1, "feffffff0f"],
  ["varu64", varu64, 0n, "00", 2n ** 64n - 1n, "ffffffffffffffffff01"],
  ["vari64", vari64, -(2n ** 63n), "ffffffffffffffffff01", 2n ** 63n - 1n, "feffffffffffffffff01"],
])("%s", (name, type, min, minWire, max, maxWire) => {
  const big = typeof min === "bigint";

  test("holds its bounds in both byte orders", () => {
    for (const [value, wire] of [
      [min, minWire],
      [max, maxWire],
    ]) {
      expectBytes(type, value, wire);
      expectBytes(type, value, name.startsWith("var") ? wire : hex(wire).reverse(), { endian: "big" });
    }
  });

  test("refuses everything else", () => {
    const outside = big ? [min - 1n, max + 1n] : [min - 1, max + 1, 1.5, NaN, Infinity, 2 ** 32 + 1];
    for (const value of outside) expectEncodeError(type, value, "range", "value");
    for (const value of ["1", big ? 1 : 1n, true, null, undefined, [1], Object(1), Symbol()]) {
      expectEncodeError(type, value, "type", "value");
    }
  });
});

test.each([
  ["-0 in a float", f64, -0, "0000000000000080", -0],
  ["-0 in an integer", u8, -0, "00", 0],
  ["infinity", f32, -Infinity, "000080ff", -Infinity],
  ["NaN", f32, NaN, "0000c07f", NaN],
  ["a rounded f32", f32, 0.1, "cdcccc3d", Math.fround(0.1)],
  ["the greatest f32", f32, 3.4028235e38, "ffff7f7f", Math.fround(3.4028235e38)],
  ["a leading U+FEFF", string, "\ufeffa", "04 efbbbf61", "\ufeffa"],
  [
    "a leading U+FEFF in long text",
    string,
    `\ufeff${"a".repeat(97)}`,
    `64 efbbbf${"61".repeat(97)}`,
    `\ufeff${"a".repeat(97)}`,
  ],
  ["U+FFFD and NUL", string, "\ufffd\0", "04 efbfbd00", "\ufffd\0"],
  ["127 bytes of text", string, "a".repeat(127), `7f${"61".repeat(127)}`, "a".repeat(127)],
  ["128 bytes of text", string, "é".repeat(64), `8001${"c3a9".repeat(64)}`, "é".repeat(64)],
  ["the last date", date, new Date(8.64e15), "0000dcc208b21e00", new Date(8.64e15)],
  ["a Buffer", bytes, Buffer.from([1, 2, 3]).subarray(1), "02 0203", Uint8Array.of(2, 3)],
  ["a typed subarray", typedArray(Int16Array), Int16Array.of(1, -2).subarray(1), "01 feff", Int16Array.of(-2)],
  ["a hole", array(nullable(u8)), new Array(1), "01 00", [null]],
  ["a record without a prototype", record(u8), Object.assign(Object.create(null), { a: 1 }), "01 0161 01", { a: 1 }],
  ["an undeclared property", struct({ a: u8 }), { a: 1, b: 2 }, "01", { a: 1 }],
  ["the top flag of a u32", u32Enum({ Top: 2 ** 31, Low: 1 }, { flags: true }), 2 ** 31 + 1, "01000080", 2 ** 31 + 1],
  ["no flags", u8Enum(Access, { flags: true }), 0, "00", 0],
  [
    "a flag beyond 32 bits",
    u64Enum({ Far: 2 ** 40, Low: 1 }, { flags: true }),
    2 ** 40 + 1,
    "0100000000010000",
    2 ** 40 + 1,
  ],
  ["an alias", u8Enum({ A: "x", B: "x", C: "y" }), "y", "02", "y"],
  [
    "an upper-case GUID",
    dotnet.guid,
    "AAAAAAAA-AAAA-AAAA-AAAA-AAAAAAAAAAAA",
    "aa".repeat(16),
    "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa",
  ],
  ["a decimal's negative zero", dotnet.decimal, "-0.0", `${"00".repeat(14)}0180`, "-0.0"],
  ["the least decimal", dotnet.decimal, `0.${"0".repeat(27)}1`, `01${"00".repeat(13)}1c00`, `0.${"0".repeat(27)}1`],
  ["the first tick", dotnet.ticks, new Date("0001-01-01T00:00:00Z"), "00".repeat(8), new Date("0001-01-01T00:00:00Z")],
])("writes %s", (_, type, value, wire, read) => expectBytes(type, value, wire, { read }));

test.each([
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigUint64Array,
  BigInt64Array,
])("%o travels as a block, in either byte order", (Class) => {
  const element = Uint8Array.from({ length: Class.BYTES_PER_ELEMENT }, (_, index) => index + 1);
  const value = new Class(element.buffer);
  expectBytes(typedArray(Class), value, Uint8Array.of(1, ...element));
  expectBytes(typedArray(Class), value, Uint8Array.of(1, ...element.toReversed()), { endian: "big" });
});

test("takes values from another realm", () => {
  const type = tuple(bytes, date, set(u8), map(u8, u8), record(u8), typedArray(Int8Array), array(u8));
  const source = "[Uint8Array.of(1), new Date(2), new Set([3]), new Map([[4, 5]]), { a: 6 }, Int8Array.of(7), [8]]";
  const wire = hex("0101 0200000000000000 0103 010405 01016106 0107 0108");
  for (const { serialize } of codecs(type)) expect(serialize(runInNewContext(source))).toEqual(wire);
});

const byte = (field) => struct({ field, rest: bits(8 - (field === flag ? 1 : 3)) });
const lower = converted(u8, { to: (value) => value, from: (value) => value });

test.each([
  ["null without nullable", string, null, "type", "value", "declare it nullable or optional"],
  ["a missing field", Cat, {}, "type", "Cat.lives", "found undefined"],
  ["a number for a bigint", u64, 1, "type", "value", "convert it with BigInt()"],
  ["a number too large for f32", f32, 1e39, "range", "value", "use f64"],
  ["a string for a float", f64, "1", "type", "value", 'expected a number, found "1"'],
  ["1 for a bool", bool, 1, "type", "value", "true or false"],
  ["1 for a flag", byte(flag), { field: 1, rest: 0 }, "type", "value.field", "true or false"],
  ["too many bits", byte(bits(3)), { field: 8, rest: 0 }, "range", "value.field", "from 0 to 7"],
  [
    "too many signed bits",
    byte(bits(3, { signed: true })),
    { field: 4, rest: 0 },
    "range",
    "value.field",
    "from -4 to 3",
  ],
  ["a lone high surrogate", string, "a\ud83d", "text", "value", "toWellFormed"],
  ["a lone low surrogate", string, "\ude00a", "text", "value", "toWellFormed"],
  ["a lone surrogate in long text", string, `${"a".repeat(500)}\ud83d`, "text", "value", "toWellFormed"],
  ["a lone surrogate to intern", interned, "\ud83d", "text", "value", "toWellFormed"],
  ["a lone surrogate in a key", record(u8), { "\ud83d": 1 }, "text", "value.keys[0]", "toWellFormed"],
  ["an Array for bytes", bytes, [1], "type", "value", "a Uint8Array"],
  ["another typed array", typedArray(Uint16Array), Int16Array.of(1), "type", "value", "Uint16Array"],
  ["an invalid Date", date, new Date(NaN), "range", "value", "invalid Date"],
  ["a number for a Date", date, 0, "type", "value", "a Date"],
  ["a non-member", u8Enum(Breed), 3, "enum", "value", "one of 0, 1, 2, found 3"],
  ["a gap between members", i8Enum(Sign), 0, "enum", "value", "one of -1, 1"],
  ["a fraction between members", u8Enum(Breed), 0.5, "enum", "value", "found 0.5"],
  ["a member's name", u8Enum(Breed), "Beagle", "type", "value", "one of"],
  ["a string enum's name", u8Enum(Mood), "Calm", "enum", "value", '"calm", "wild"'],
  ["an unknown flag", u8Enum(Access, { flags: true }), 4, "enum", "value", "a combination"],
  ["an open enum's overflow", u8Enum(Breed, { open: true }), 256, "range", "value", "fits u8"],
  ["a bare enum's overflow", u8Enum, -1, "range", "value", "fits u8"],
  ["a Set for an Array", array(u8), new Set(), "type", "value", "an Array"],
  ["an Array for a Set", set(u8), [], "type", "value", "a Set"],
  ["an object for a Map", map(u8, u8), {}, "type", "value", "a Map"],
  ["a Map for a record", record(u8), new Map(), "type", "value", "a plain object"],
  ["an Array for a class", Cat, [], "type", "Cat", "expected Cat"],
  ["a hole", array(u8), new Array(1), "type", "value[0]", "found undefined"],
  ["a long tuple", tuple(u8), [1, 2], "length", "value", "tuple of 1 items, found 2"],
  ["a tuple's item", tuple(u8, u8), [1, -1], "range", "value[1]", "found -1"],
  ["a set's item", set(u8), new Set([1, -1]), "range", "value[1]", "found -1"],
  ["a map's key", map(u8, u8), new Map([[-1, 1]]), "range", "value.keys[0]", "found -1"],
  ["a map's value", map(u8, u8), new Map([[5, -1]]), "range", "value[5]", "found -1"],
  ["a value under an object", map(Cat, u8), new Map([[{ lives: 1 }, -1]]), "range", "value.values[0]", "found -1"],
  ["a record's value", record(u8), { "a b": -1 }, "range", 'value["a b"]', "found -1"],
  ["keys that round together", set(f32), new Set([1, 1 + 1e-12]), "duplicate", "value", "written the same"],
  ["both absences as keys", set(nullable(u8)), new Set([null, undefined]), "duplicate", "value", "written the same"],
  ["a plain object in a union", union({ 1: Cat, 2: Fish }), { lives: 1 }, "union", "value", "Cat or Fish"],
  ["null in a union", union({ 1: Cat }), null, "type", "value", "found null"],
  ["a conversion's result", lower, 256, "range", "value", "found 256"],
  ["a decimal with an exponent", dotnet.decimal, "1e3", "invalid", "value", "such as"],
  ["a decimal with a leading zero", dotnet.decimal, "01", "invalid", "value", "such as"],
  ["a number for a decimal", dotnet.decimal, 1.5, "type", "value", "a string"],
  ["a decimal of 97 bits", dotnet.decimal, String(2n ** 96n), "range", "value", "96 bits"],
  ["a decimal of 29 places", dotnet.decimal, `0.${"0".repeat(29)}`, "range", "value", "28 places"],
  ["a GUID without dashes", dotnet.guid, "0".repeat(32), "invalid", "value", "such as"],
  ["two units for a char", dotnet.char, "😀", "length", "value", "use string"],
  ["a surrogate for a char", dotnet.char, "\ud83d", "text", "value", "surrogate"],
  ["ticks after 9999", dotnet.ticks, new Date("+010000-01-01"), "range", "value", "years 1 to 9999"],
])("refuses to write %s", (_, type, value, code, path, words) => {
  expect(expectEncodeError(type, value, code, path).message).toContain(words);
});

test.each([
  ["a padded varint", varu32, "8080808000", 0],
  ["a padded count", string, "8100 61", "a"],
  ["any NaN", f64, "ffffffffffffffff", NaN],
  ["a string interned twice", array(interned), "03 000161 000161 02", ["a", "a", "a"]],
  ["the last tick, to the millisecond", dotnet.ticks, "ff3f37f47528ca2b", new Date("9999-12-31T23:59:59.999Z")],
])("reads %s", (_, type, wire, value) => expectValue(type, wire, value));

test.each([
  ["a bad bool", tuple(u8, bool), "00 02", "invalid", "value[1]", 1],
  ["a bad presence byte", array(nullable(u8)), "02 00 ff", "invalid", "value[1]", 2],
  ["a varu32 of 33 bits", varu32, "ffffffff10", "overflow", "value", 0],
  ["a varu32 of 6 bytes", vari32, "808080808000", "overflow", "value", 0],
  ["a varu64 of 65 bits", varu64, "ffffffffffffffffff02", "overflow", "value", 0],
  ["an overflowing count", tuple(u8, array(u8)), "00 ffffffff7f", "overflow", "value[1]", 1],
  ["a stray continuation byte", string, "02 6180", "text", "value", 2],
  ["an overlong sequence", string, "02 c080", "text", "value", 1],
  ["an encoded surrogate", string, "03 eda080", "text", "value", 1],
  ["a code point past U+10FFFF", string, "04 f4908080", "text", "value", 1],
  ["a sequence that the count cuts", tuple(string, u8), "01 c3 a9", "text", "value[0]", 1],
  ["malformed long text", string, `65 ${"61".repeat(100)} ff`, "text", "value", 101],
  ["a short string", Fish, "05 6162", "truncated", "Fish.name", 1],
  ["a short field", struct({ a: u8, b: u32 }), "01 0203", "truncated", "value.b", 1],
  ["a count beyond the input", array(u16), "02 010002", "truncated", "value", 1],
  ["an index of no string", array(interned), "02 000161 02", "invalid", "value[1]", 4],
  ["a time beyond Date", date, "0100dcc208b21e00", "range", "value", 0],
  ["a non-member", tuple(u8, u8Enum(Breed)), "00 03", "enum", "value[1]", 1],
  ["a position past the list", enumOf(["a"], varu32), "01", "enum", "value", 0],
  ["a non-member in the high bytes", i64Enum(Breed), "0100000001000000", "enum", "value", 0],
  ["an unknown flag", u8Enum(Access, { flags: true }), "05", "enum", "value", 0],
  ["an unsafe open enum", u64Enum, "0100000000002000", "range", "value", 0],
  ["an unknown tag", tuple(u8, union({ 1: Cat })), "00 02 09", "union", "value[1]", 1],
  ["a repeated item", set(u8), "02 07 07", "duplicate", "value[1]", 2],
  ["a repeated key", map(u8, u8), "02 0700 0701", "duplicate", "value.keys[1]", 3],
  ["a repeated name", record(u8), "02 016100 016101", "duplicate", "value.keys[1]", 4],
  ["a bad value in a record", record(bool), "01 0161 02", "invalid", 'value["a"]', 3],
  ["a decimal's scale of 29", dotnet.decimal, `${"00".repeat(14)}1d00`, "invalid", "value", 0],
  ["a decimal's reserved bits", dotnet.decimal, `${"00".repeat(12)}01000000`, "invalid", "value", 0],
  ["a char beyond one unit", dotnet.char, "f09f9880", "text", "value", 0],
  ["negative ticks", dotnet.ticks, "ff".repeat(8), "range", "value", 0],
  ["ticks after 9999", dotnet.ticks, "004037f47528ca2b", "range", "value", 0],
])("refuses to read %s", (_, type, wire, code, path, offset) => {
  expect(expectDecodeError(type, wire, code, path, offset).message).toMatch(/expected .*, found .*\(at byte \d+\)$/);
});
