// The types that the modules beside this file were generated from.
import * as b from "bytecast";

const { array, bytes, computed, define, nullable, optional, string, struct, u8, u16, u32, union } = b;
const by = (field) => ({ length: { field } });

export class Cat {}
define(Cat, { name: string, friends: array(() => Cat) });

class Account {
  get balance() {
    return this.cents;
  }
  set balance(cents) {
    this.cents = cents;
  }
}
define(Account, { balance: b.i64 }, { afterDecode: (account) => (account.checked = true) });

export const Values = struct({
  small: u8,
  signed: b.vari32,
  long: b.varu64,
  signedLong: b.vari64,
  single: b.f32,
  double: b.f64,
  yes: b.bool,
  text: string,
  data: bytes,
  when: b.date,
  size: b.u8Enum(["s", "m"]),
  access: b.u8Enum({ Read: 1, Write: 2 }, { flags: true }),
  note: [nullable, string],
  level: [b.defaultValue(3), optional(u16)],
  id: b.uuid,
  metres: b.scaled(b.i16, { step: 0.01 }),
  anything: b.json,
  kind: b.literal("values"),
  octets: array(u8),
  samples: b.typedArray(Int16Array),
  seen: b.set(b.f32),
  names: b.map(u32, string),
  counts: b.record(u32),
  pet: union({ 40: Cat, 41: string }),
  half: b.converted(u16, { to: (value) => value * 2, from: (wire) => wire / 2 }),
  account: Account,
});

export const Layout = struct(
  {
    magic: b.constant(string({ length: 2, encoding: "ascii" }), "LT"),
    size: [computed, b.varu32],
    offset: [computed, u16],
    wide: b.bits(39),
    stamped: b.flag,
    flags: array(b.bits(3)),
    time: [b.when((soFar) => soFar.stamped), b.vlq],
    kind: u8,
    body: b.sized(union({ 1: string({ length: "rest", encoding: "utf16le" }), 2: u32 }, { field: "kind" }), by("size")),
    name: [b.padding({ to: 4 }), string({ length: "nul", encoding: "latin1" })],
    twice: bytes({ length: (soFar) => soFar.kind * 2 }),
    ended: array(u8, { length: { terminator: 0 } }),
    last: array(u8, { length: { until: (item) => item > 99 } }),
    words: array(b.interned),
    pair: b.tuple(b.u24, b.dotnet.char),
    grown: struct({ a: u8, z: optional(u8) }, { extensible: true }),
    far: [b.at({ field: "offset" }), string],
    sum: [b.checksum(b.crc32, { to: "grown" }), u32],
  },
  { endian: "big" },
);

export const Ring = struct({ id: u8, next: () => Ring }, { shared: true });

const ring = { id: 1 };
ring.next = { id: 2, next: ring };
const cat = (name, ...friends) => Object.assign(new Cat(), { name, friends });

export const examples = {
  Cat: cat("Tom", cat("Félix")),
  Ring: ring,
  Values: {
    small: 200,
    signed: -300,
    long: 2n ** 60n,
    signedLong: -5n,
    single: 1.5,
    double: 0.1,
    yes: true,
    text: "héllo",
    data: Uint8Array.of(1, 2),
    when: new Date(86_400_001),
    size: "m",
    access: 3,
    note: null,
    level: 9,
    id: "00112233-4455-6677-8899-aabbccddeeff",
    metres: 0.3,
    anything: { a: [1, null] },
    kind: "values",
    octets: [1, 2, 3, 4, 5, 6, 7, 8, 9],
    samples: Int16Array.of(-1, 2),
    seen: new Set([0.5, 2]),
    names: new Map([[7, "seven"]]),
    counts: { a: 1 },
    pet: cat("Kit"),
    half: 2.5,
    account: Object.assign(new Account(), { balance: -7n }),
  },
  Layout: {
    wide: 2n ** 38n,
    stamped: true,
    flags: [1, 7, 2],
    time: 300,
    kind: 1,
    body: "hi",
    name: "é",
    twice: Uint8Array.of(4, 5),
    ended: [1, 2],
    last: [1, 100],
    words: ["a", "b", "a"],
    pair: [70_000, "é"],
    grown: { a: 1, z: 2 },
    far: "far",
  },
};
