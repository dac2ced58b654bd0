import { readdirSync, readFileSync } from "node:fs";
import * as b from "bytecast";
import { codec, deserialize, serialize, tag, toProto } from "bytecast/protobuf";
import { expect, test } from "vitest";
import { expectBytes, toHex } from "./engines.js";
import { protoc } from "./protoc.js";

class Simple {
  @b.i32 id;
  @b.string name;
  @b.string address;
  @b.array(b.i32) scores;
}

class SimpleUnpacked {
  @tag(1) @b.i32 id;
  @tag(2) @b.string name;
  @tag(3) @b.string address;
  @tag(4, { packed: false }) @b.array(b.i32) scores;
}

enum State {
  OPEN,
  PAID,
  SHIPPED,
}

class Line {
  @b.string sku;
  @b.u32 count;
  @b.f64 price;
}

class Order {
  @tag(1) @b.u64 id;
  @tag(2) @b.i32 balance;
  @tag(3) @b.vari32 change;
  @tag(4, { encoding: "fixed" }) @b.u32 checksum;
  @tag(5) @b.u8Enum(State) state;
  @tag(6) @b.nullable @b.u32 discount;
  @tag(7) @b.optional @b.string note;
  @tag(8) @b.array(Line) lines;
  @tag(9) @b.map(b.string, b.i32) totals;
  @tag(10) @b.bytes token;
  @tag(2000) @b.bool gift;
}

const simple = { id: 10, name: "Yan", address: "Planet Earth", scores: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] };
const order = {
  id: 9007199254740993n,
  balance: -1,
  change: -64,
  checksum: 4_000_000_000,
  state: State.SHIPPED,
  discount: 0,
  note: undefined,
  lines: [
    { sku: "Zoë", count: 300, price: 0.1 },
    { sku: "", count: 0, price: 0 },
  ],
  totals: new Map([["eur", 7]]),
  token: Uint8Array.of(0, 255),
  gift: true,
};

const VECTORS = { simple: [Simple, simple], "simple-unpacked": [SimpleUnpacked, simple], order: [Order, order] };
const folder = new URL("../vectors/protobuf/", import.meta.url);
const vector = (name) => readFileSync(new URL(name, folder));

test.each(readdirSync(folder).filter((name) => name.endsWith(".bin")))("%s goes both ways, byte for byte", (name) => {
  expectBytes(...VECTORS[name.slice(0, -4)], toHex(vector(name)));
});

test("the simple message takes 33 bytes, 41 unpacked and 61 from BinaryWriter", () => {
  expect(serialize(Object.assign(new Simple(), simple))).toHaveLength(33);
  expect(codec(SimpleUnpacked).sizeOf(simple)).toBe(41);
  expect(vector("../dotnet/simple.bin")).toHaveLength(61);
});

test("packed and unpacked input are both accepted", () => {
  expect(deserialize(Simple, vector("simple-unpacked.bin"))).toStrictEqual(Object.assign(new Simple(), simple));
  expect(deserialize(SimpleUnpacked, vector("simple.bin"))).toEqual(simple);
});

test("protoc makes the same bytes from our .proto as from the original", () => {
  expect(protoc(toProto(Order), ["--encode=Order"], vector("order.txt"))).toEqual(vector("order.bin"));
});

// The mappings that are our own choice. protoc wrote mappings.bin from mappings.proto and mappings.txt.
const Mappings = b.struct(
  {
    narrow: b.i8,
    bits: b.bits(3),
    flag: b.flag,
    size: b.u8Enum(["small", "large"]),
    access: b.u64Enum({ Read: 1, Run: 2 ** 40 }, { flags: true }),
    name: b.string({ length: 4, encoding: "latin1" }),
    born: b.date,
    ticks: b.dotnet.ticks,
    price: b.dotnet.decimal,
    magic: b.constant(b.u16, 0xcafe),
    labels: b.set(b.interned),
    samples: b.typedArray(Int16Array),
    counts: b.record(b.varu64),
    kind: b.u8,
    choice: b.union({ 20: b.string, 21: b.f32 }, { field: "kind" }),
    line: b.union({ 30: Line }),
    last: b.bigEndian(b.vari64),
  },
  { name: "Mappings" },
);

test("the golden message, and the .proto that describes it, stay as they are", () => {
  const golden = (name) => readFileSync(new URL(`../golden/protobuf/mappings.${name}`, import.meta.url));
  const value = {
    narrow: -128,
    bits: 7,
    flag: true,
    size: "large",
    access: 2 ** 40 + 1,
    name: "Zoë",
    born: new Date("1969-12-31T23:59:58.250Z"),
    ticks: new Date("2001-09-09T01:46:40Z"),
    price: "1.50",
    magic: 0xcafe,
    labels: new Set(["b", "a"]),
    samples: Int16Array.of(-1, 0, 300),
    counts: { none: 0n },
    kind: 21,
    choice: 0,
    line: Object.assign(new Line(), { sku: "x", count: 0, price: -0 }),
    last: -(2n ** 63n),
  };
  expect(toProto(Mappings)).toBe(String(golden("proto")));
  expect(protoc(toProto(Mappings), ["--encode=Mappings"], golden("txt"))).toEqual(golden("bin"));
  expectBytes(Mappings, value, toHex(golden("bin")));
});

const Everyday = b.struct(
  {
    version: b.literal(2),
    id: b.uuid,
    count: b.asNumber(b.u64),
    celsius: b.scaled(b.i16, { step: 0.01 }),
    extra: b.json,
    action: b.union({ 10: b.struct({ type: b.literal("stop") }), 11: b.struct({ type: b.literal("move"), x: b.i32 }) }),
    label: b.union({ 20: b.string, 21: [tag(21, { encoding: "fixed" }), b.i64] }),
    result: b.union({ 30: [tag(30, { inline: true }), b.struct({ case: b.literal("failure"), value: b.string })] }),
  },
  { name: "Everyday" },
);

const Proto2 = b.struct(
  {
    type: [tag(1), b.literal("search")],
    page: [tag(2, { required: true }), b.u32],
    size: [tag(3, { default: 10 }), b.u32],
    query: [tag(4, { default: 'é"' }), b.string],
    state: [tag(5, { default: State.PAID, keepUnknown: true }), b.u8Enum(State)],
    hit: [tag(6, { encoding: "group" }), b.array(b.struct({ ranks: b.array(b.u8) }))],
    weights: [tag(7, { keyEncoding: "fixed" }), b.map(b.u32, b.i32)],
  },
  { name: "Proto2" },
);

// protoc wrote each of these .bin files from the .proto and the .txt of its name.
test.each([
  [
    "Everyday",
    Everyday,
    {
      version: 2,
      id: "00112233-4455-6677-8899-aabbccddeeff",
      count: 2 ** 53 - 1,
      celsius: -21.5,
      extra: { a: [1, null] },
      action: { type: "move", x: 3 },
      label: -2n,
      result: { case: "failure", value: "" },
    },
  ],
  [
    "Proto2",
    Proto2,
    {
      type: "search",
      page: 0,
      size: 0,
      query: 'é"',
      state: State.OPEN,
      hit: [{ ranks: [1, 2] }, { ranks: [] }],
      weights: new Map([[1, 2]]),
    },
  ],
])("the golden message %s stays as it is", (name, type, value) => {
  const golden = (ending) =>
    readFileSync(new URL(`../golden/protobuf/${name.toLowerCase()}.${ending}`, import.meta.url));
  expect(toProto([type], { package: "golden" })).toBe(String(golden("proto")));
  expect(protoc(String(golden("proto")), [`--encode=golden.${name}`], golden("txt"))).toEqual(golden("bin"));
  expectBytes(type, value, toHex(golden("bin")));
});
