import { readFileSync } from "node:fs";
import * as b from "bytecast";
import { decodeStream } from "bytecast/stream";
import { describe, expect, test } from "vitest";
import { codecs, expectBytes, expectEncodeError, expectSchemaError, hex } from "../support/expectations.js";

// A writer must decide as its reader will, or refuse.

const { array, at, bytes, checksum, computed, converted, scaled, string, struct, u8, u16, u32, when } = b;
const by = (field) => ({ length: { field } });
const rest = bytes({ length: "rest" });

test("fields at given and computed offsets match their golden file", () => {
  const Entry = struct({
    offset: [computed, u16],
    size: [computed, u8],
    text: [at({ field: "offset" }), b.padding({ to: 4 }), string(by("size"))],
  });
  const Directory = struct({ entries: array(Entry), given: u8, number: [at({ field: "given" }), u8] });
  const entries = [
    { offset: 12, size: 2, text: "hi" },
    { offset: 16, size: 1, text: "!" },
  ];
  const golden = readFileSync(new URL("../golden/offsets/directory.bin", import.meta.url));
  expectBytes(Directory, { entries, given: 8, number: 7 }, golden);
});

describe.each([
  ["scaled", scaled(u8, { step: 4 })],
  ["converted", converted(u8, { to: (count: number) => count >> 2, from: (words) => words * 4 })],
])("a %s count is never rounded", (_, words) => {
  const [four, five] = [hex("01020304"), hex("0102030405")];

  test("as a prefix", () => {
    expectBytes(bytes({ length: words }), four, "01 01020304");
    expectEncodeError(bytes({ length: words }), five, "length", "value");
  });

  test.each([[[computed, b.bigEndian, words]], [[words]]])("as a field (%#)", (size) => {
    const type = struct({ size, data: bytes(by("size")) });
    expectBytes(type, { size: 4, data: four }, "01 01020304");
    expectEncodeError(type, { size: 5, data: five }, "length", "value.size");
  });

  test("as an offset", () => {
    const type = (to) =>
      struct({ offset: [computed, words], n: u32, far: [at({ field: "offset" }), b.padding({ to }), u8] });
    expectBytes(type(4), { offset: 8, n: 0, far: 7 }, "02 00000000 000000 07");
    expectEncodeError(type(1), { n: 0, far: 7 }, "length", "value.offset");
  });
});

test("a count's conversion that throws is an EncodeError", () => {
  const length = converted(u8, { to: (): number => JSON.parse("{"), from: Number });
  expectEncodeError(bytes({ length }), hex("01"), "callback", "value");
});

test('nothing at an offset may lie beyond a "rest"', () => {
  const pair = (first, second) =>
    struct({
      a: [computed, u8],
      z: [computed, u8],
      first: [at({ field: "a" }), first],
      second: [at({ field: "z" }), second],
    });
  expectBytes(pair(u8, rest), { a: 2, z: 3, first: 7, second: hex("09") }, "02 03 07 09");
  expectEncodeError(pair(rest, u8), { first: hex("09"), second: 7 }, "length", "value");
  const open = struct({ offset: u8, far: [at({ field: "offset" }), u8], all: rest });
  expectBytes(open, { offset: 1, far: 9, all: hex("09") }, "01 09");
  expectEncodeError(open, { offset: 2, far: 9, all: hex("09") }, "length", "value");
  const area = struct({ area: [computed, rest], offset: u8, far: [at({ field: "offset" }), u8] });
  expectEncodeError(area, { offset: 4, far: 0 }, "length", "value");
});

test("one computed field may be a length and an offset", () => {
  const type = struct({ n: [computed, u8], data: [at({ field: "n" }), bytes(by("n"))] });
  expectBytes(type, { n: 2, data: hex("0102") }, "02 00 0102");
});

describe("a function sees computed fields at any depth", () => {
  const Name = struct({ size: [computed, u8], text: string(by("size")) });

  test.each([
    ["an array", array(Name, { length: 1 }), "", (name) => Object.freeze([name]), (held) => held.find(Boolean)],
    ["a struct", struct({ name: Name }), "", (name) => ({ name }), (held) => held.name],
    ["an optional", b.optional(Name), "01", (name) => name, (held) => held],
    ["a union", b.union([Name, u8]), "00", (name) => name, (held) => held],
    ["a map", b.map(u8, Name), "01 05", (name) => new Map([[5, name]]), (held) => held.get(5)],
  ])("in %s", (_, held, lead, wrap, unwrap) => {
    const type = struct({ held, extra: [when((soFar) => unwrap(soFar.held).size > 1), u8] });
    const [stale, right] = [1, 2].map((size) => wrap({ size, text: "ab" }));
    expectBytes(type, { held: stale, extra: 5 }, `${lead} 02 6162 05`, { read: { held: right, extra: 5 } });
    const list = array(held, { length: { until: (item) => unwrap(item).size === 2 } });
    expectBytes(list, [stale], `${lead} 02 6162`, { read: [right] });
  });
});

test.each([[[at(() => 1), u8]], [struct({ id: u8 }, { shared: true })]])(
  "a checksum cannot cover bytes that lie elsewhere (%#)",
  (far) => {
    expectSchemaError(struct({ far, crc: [checksum(b.crc32), u32] }), "layout", "value.crc", "cannot cover far");
  },
);

test.each([[[at(() => 1), u8]], [rest]])("a packet that would swallow the next is refused (%#)", async (body) => {
  async function* chunks() {
    yield hex("0105 0106");
  }
  for (const codec of codecs(struct({ kind: u8, body }))) {
    const packets = decodeStream(codec, chunks(), { framing: "none" })[Symbol.asyncIterator]();
    await expect(packets.next()).rejects.toThrow("does not mark its own end");
  }
});
