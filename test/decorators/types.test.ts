import {
  array,
  bigEndian,
  bits,
  bytes,
  defaultValue,
  define,
  flag,
  littleEndian,
  map,
  nested,
  nullable,
  optional,
  padding,
  record,
  serializable,
  set,
  sized,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u16,
  u32Enum,
  u64Enum,
  when,
} from "bytecast";
import { describe, expect, test } from "vitest";
import { expectBytes, instance } from "../support/expectations.js";
import { Breed, Cat, KINDS } from "../support/kinds.js";

describe.each(KINDS)("%s", (name, type, value, wire) => {
  test("as a decorator", () => {
    class Holder {
      @type value;
      @u8 last;
    }
    // The fields of shared objects come after the whole root value.
    const bytes = name === "shared" ? wire.replace(" 0102", " ee 0102") : `${wire} ee`;
    expectBytes(Holder, instance(Holder, { value, last: 238 }), bytes);
  });

  test("as an argument", () => {
    class Holder {
      @array(type) values;
    }
    expectBytes(Holder, instance(Holder, { values: [value] }), `01 ${wire}`);
  });

  test("in define", () => {
    const Holder = define(class {}, { value: [nullable, type] });
    expectBytes(Holder, instance(Holder, { value }), `01 ${wire}`);
  });
});

test("one enum travels in 1, 4 or 8 bytes", () => {
  class Litter {
    @u8Enum(Breed) small;
    @u32Enum(Breed) medium;
    @u64Enum(Breed) large;
  }
  expectBytes(Litter, instance(Litter, { small: 2, medium: 2, large: 2 }), "02 02000000 0200000000000000");
});

test("bit fields, padding and conditions are decorators too", () => {
  @serializable({ endian: "big" })
  class Header {
    @bits(7) version;
    @flag long;
    @when((soFar) => soFar.long) @padding(1) @defaultValue(0) @u16 size;
    @littleEndian @u16 check;
  }
  expectBytes(Header, instance(Header, { version: 1, long: true, size: 2, check: 3 }), "03 00 0002 0300");
  expectBytes(Header, instance(Header, { version: 1, long: false, size: 0, check: 3 }), "02 0300");
});

describe("modifiers", () => {
  test("stack in any order, and wrap alike", () => {
    class Orders {
      @nullable @bigEndian @u16 a;
      @nullable @u16 @bigEndian b;
      @bigEndian @nullable @u16 c;
      @bigEndian @u16 @nullable d;
      @u16 @nullable @bigEndian e;
      @u16 @bigEndian @nullable f;
      @nullable(bigEndian(u16)) g;
      @bigEndian(nullable(u16)) h;
      @nullable @nullable(bigEndian(u16)) i;
    }
    const all = (value) => instance(Orders, Object.fromEntries([..."abcdefghi"].map((name) => [name, value])));
    expectBytes(Orders, all(1), "01 0001".repeat(9));
    expectBytes(Orders, all(null), "00".repeat(9));
  });

  test.each([
    [undefined, "00"],
    [null, "0100"],
    [7, "010107"],
  ])("optional with nullable keeps %s, whichever comes first", (value, wire) => {
    class Both {
      @optional @nullable @u8 a;
      @nullable @optional @u8 b;
      @nullable(optional(u8)) c;
    }
    expectBytes(Both, instance(Both, { a: value, b: value, c: value }), wire.repeat(3));
  });

  test("each takes either absence, and reads its own", () => {
    class Loose {
      @nullable @u8 a;
      @optional @u8 b;
    }
    expectBytes(Loose, { b: null }, "00 00", { read: instance(Loose, { a: null, b: undefined }) });
  });
});

test("a type without options is the same value each time, and one with options is not", () => {
  const makers = [array, set, record, nested, sized, nullable, optional, bigEndian, littleEndian, tuple];
  for (const make of makers) expect(make(Cat)).toBe(make(Cat));
  expect(new Set(makers.map((make) => make(Cat))).size).toBe(makers.length);
  expect(map(u8, Cat)).toBe(map(u8, Cat));
  expect(map(u8, Cat)).not.toBe(map(Cat, u8));
  expect(u8Enum(Breed)).toBe(u8Enum(Breed));
  expect(typedArray(Int8Array)).toBe(typedArray(Int8Array));
  expect(array(u8, { length: 1 })).not.toBe(array(u8));
});

test("string and bytes may be called without options", () => {
  expectBytes(struct({ a: string(), b: bytes() }), { a: "a", b: Uint8Array.of(1) }, "0161 0101");
});
