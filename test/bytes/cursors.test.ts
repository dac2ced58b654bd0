import { ByteReader, ByteWriter } from "bytecast";
import { describe, expect, test } from "vitest";
import { hex, thrown } from "../support/expectations.js";

// The method, a value, its little-endian bytes, whether it has a byte order, and a value that it refuses.
describe.each([
  ["u8", 200, "c8", false, 256],
  ["i8", -2, "fe", false, 128],
  ["u16", 0xfe01, "01fe", true, -1],
  ["i16", -2, "feff", true, 1.5],
  ["u24", 0xfe0201, "0102fe", true, 2 ** 24],
  ["i24", -2, "feffff", true, 2 ** 23],
  ["u32", 0xfe030201, "010203fe", true, NaN],
  ["i32", -2, "feffffff", true, "1"],
  ["u64", 0xfe07060504030201n, "01020304050607fe", true, 1],
  ["i64", -2n, "feffffffffffffff", true, 2n ** 63n],
  ["f32", 1.5, "0000c03f", true, 1e39],
  ["f64", -0.1, "9a9999999999b9bf", true, 1n],
  ["varu32", 2 ** 32 - 1, "ffffffff0f", false, 2 ** 32],
  ["vari32", -65, "8101", false, 2 ** 31],
  ["varu64", 1n << 63n, "80808080808080808001", false, -1n],
  ["vari64", -65n, "8101", false, 1],
  ["bool", true, "01", false, 1],
  ["date", new Date(-2), "feffffffffffffff", true, new Date(NaN)],
  ["string", "é😀", "06 c3a9f09f9880", false, "a\ud83d"],
  ["bytes", Uint8Array.of(1, 2), "02 0102", false, [1, 2]],
])("%s", (method, value, wire, ordered, refused) => {
  const little = hex(wire);
  const big = ordered ? little.toReversed() : little;

  test.each([
    ["by default", undefined, undefined, little],
    ["big-endian by option", { endian: "big" }, undefined, big],
    ["big-endian by argument", undefined, "big", big],
    ["little-endian over the option", { endian: "big" }, "little", little],
  ])("is written and read %s", (_, options, endian, expected) => {
    const writer = new ByteWriter({ capacity: 0, ...options });
    expect(writer[method](value, endian)).toBe(writer);
    expect([writer.toBytes(), writer.length]).toEqual([expected, expected.length]);
    const reader = new ByteReader(Uint8Array.of(255, ...expected, 255).subarray(1), options);
    expect([reader[method](endian), reader.offset, reader.remaining]).toEqual([value, expected.length, 1]);
  });

  test("appends nothing when it refuses", () => {
    const writer = new ByteWriter().u8(7);
    expect(thrown(() => writer[method](refused)).name).toBe("EncodeError");
    expect(writer.u8(8).toBytes()).toEqual(hex("07 08"));
  });

  test("stays put when the input is cut", () => {
    for (let length = 0; length < little.length; length++) {
      const reader = new ByteReader(Uint8Array.of(7, ...little).subarray(0, length + 1)).skip(1);
      expect(thrown(() => reader[method]())).toMatchObject({ name: "DecodeError", code: "truncated", path: "" });
      expect(reader.offset).toBe(1);
    }
  });
});

test.each([
  ["bool", "02", "invalid", 0],
  ["varu32", "ffffffff10", "overflow", 0],
  ["vari64", "ff".repeat(10), "overflow", 0],
  ["date", "ffffffffffffff7f", "range", 0],
  ["string", "02 61ff", "text", 2],
  ["bytes", "ffffffff0f", "truncated", 5],
])("a reader's %s refuses %s, and stays put", (method, wire, code, offset) => {
  const reader = new ByteReader(hex(wire));
  expect(thrown(() => reader[method]())).toMatchObject({ code, offset });
  expect(reader.offset).toBe(0);
});

test("a writer keeps everything as it grows, and a reader finds it again", () => {
  const texts = Array.from({ length: 400 }, (_, index) => (index % 3 ? "a" : "é").repeat(index));
  const writer = new ByteWriter({ capacity: 1 });
  for (const text of texts) writer.string(text).u16(text.length);
  const reader = new ByteReader(writer.toBytes());
  expect(texts.map(() => [reader.string(), reader.u16()])).toEqual(texts.map((text) => [text, text.length]));
  expect([reader.remaining, reader.seek(3).string()]).toEqual([0, "a"]);
});

test("toBytes gives a copy that owns its buffer, and reset starts again", () => {
  const writer = new ByteWriter().raw(Uint8Array.of(1, 2));
  const first = writer.toBytes();
  expect(writer.reset().u8(9).toBytes()).toEqual(hex("09"));
  expect(new Uint8Array(first.buffer)).toEqual(hex("01 02"));
});

test("raw and bytes give copies, even of a Buffer", () => {
  const input = Buffer.from([1, 1, 2]);
  const reader = new ByteReader(input);
  const copies = [reader.raw(1), reader.bytes()];
  input.fill(0);
  expect(copies).toStrictEqual([Uint8Array.of(1), Uint8Array.of(2)]);
});

test("seek, skip and raw stay within the input", () => {
  const reader = new ByteReader(new DataView(hex("00 01 02 03").buffer, 1, 2));
  expect([reader.seek(2).remaining, reader.seek(0).skip(1).u8()]).toEqual([0, 2]);
  for (const method of ["seek", "skip", "raw"]) {
    expect(thrown(() => reader[method](3)).code).toBe("truncated");
    for (const count of [-1, 0.5, "1"]) expect(thrown(() => reader[method](count)).code).toBe("option");
  }
  expect(reader.offset).toBe(2);
});

test.each([
  () => new ByteWriter({ capacity: -1 }),
  () => new ByteWriter({ endian: "BE" }),
  () => new ByteWriter().u16(1, true),
  () => new ByteReader(hex("0000"), { endain: "big" }),
  () => new ByteReader(hex("0000")).u16(true),
])("a wrong option is refused: %#", (call) =>
  expect(thrown(call)).toMatchObject({ name: "SchemaError", code: "option" }),
);
