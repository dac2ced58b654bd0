import * as b from "bytecast";
import { xmlArrayItem, xmlAttribute, xmlElement, xmlRoot, xmlText } from "bytecast/xml";
import { instance } from "../support/expectations.js";

// The classes and values of test/vectors/dotnet/Vectors.cs and test/golden/xml/mono/Cases.cs.

export enum Tier {
  Basic,
  Silver,
  Gold,
}

export class Name {
  @xmlElement("First") @b.string first;
  @xmlElement("Last") @b.string last;
}

export class Address {
  @xmlElement("Street") @b.string street;
  @xmlElement("Unit") @b.nullable @b.string unit;
  @xmlElement("City", { nil: true }) @b.nullable @b.string city;
  @xmlAttribute("Country") @b.string country;
}

@xmlRoot("Membership", { namespace: "urn:example:club" })
export class Member {
  @xmlElement("FullName") @b.nested(Name) name;
  @xmlElement("Addresses") @xmlArrayItem("Place") @b.array(Address) addresses;
  @b.date Joined;
  @b.u8Enum(Tier) Tier;
  @xmlElement({ nil: true }) @b.nullable @b.i32 Visits;
  @b.bool Active;
  @b.f64 Balance;
  @b.i64 Serial;
  @b.array(b.i32) Scores;
  @xmlElement("Tag") @b.array(b.string) tags;
  @b.bytes Photo;
}

export const member = instance(Member, {
  name: instance(Name, { first: "Zoë", last: "O'Neil & <Sons>" }),
  addresses: [
    instance(Address, { street: "1 High St", unit: "007", city: "Leeds", country: "UK" }),
    instance(Address, { street: "2 Low Rd", unit: null, city: null, country: '"IE"' }),
  ],
  Joined: new Date("2001-02-03T04:05:06.789Z"),
  Tier: Tier.Gold,
  Visits: null,
  Active: true,
  Balance: Infinity,
  Serial: 9007199254740993n,
  Scores: [1, -2],
  tags: ["a", "0E68"],
  Photo: Uint8Array.of(0, 1, 254, 255),
});

/** A struct and its value, from a type and a value for each field. */
function table(name, fields: Record<string, [b.Type | b.Type[], unknown]>) {
  const column = (index) => Object.fromEntries(Object.entries(fields).map(([key, pair]) => [key, pair[index]]));
  return { type: b.struct(column(0) as never, { name }), value: column(1) };
}

export enum Access {
  Read = 1,
  Write = 2,
  Both = 3,
  Run = 8,
}
const access = b.u8Enum(Access, { flags: true });

export class Point {
  @xmlAttribute @b.i32 X;
  @xmlAttribute() @b.i32 Y;
}

export class Animal {
  @xmlAttribute @b.string Name;
}
export class Cat extends Animal {
  @b.i32 Lives;
}
export class Dog extends Animal {
  @b.bool Good;
}
export const animal = b.union({ 1: Cat, 2: Dog, 3: Animal });

@xmlRoot({ namespace: "urn:example:zoo" })
class Zoo {
  @b.nested(animal) Star;
  @b.array(b.nullable(animal)) Animals;
  @xmlElement("Guest") @b.array(animal) Guests;
}

class Note {
  @xmlAttribute("xml:lang") @b.optional @b.string language;
  @xmlText @b.string body;
}

@xmlRoot("Part", { namespace: "urn:example:part" })
class Part {
  @b.array(b.i32) Sizes;
}
@xmlRoot("Bolt", { namespace: "urn:example:bolt" })
class Bolt extends Part {
  @b.i32 Pitch;
}
@xmlRoot("Order", { namespace: "urn:example:order" })
class Namespaces {
  @b.nested(Part) Plain;
  @b.union({ 1: Part, 2: Bolt }) Derived;
}

export const CASES: Record<string, { type: b.Type; value: unknown }> = {
  member: { type: Member, value: member },
  scalars: table("Scalars", {
    I8: [b.i8, -128],
    U8: [b.u8, 255],
    I16: [b.i16, -32768],
    U16: [b.u16, 65535],
    I32: [b.i32, -(2 ** 31)],
    U32: [b.u32, 2 ** 32 - 1],
    I64: [b.i64, -(2n ** 63n)],
    U64: [b.u64, 2n ** 64n - 1n],
    Floats: [b.array(b.f32), [Math.fround(0.1), -1.5, Number.NaN, -Infinity]],
    Doubles: [b.array(b.f64), [0.1, 123456.789, Number.NaN, Infinity]],
    Price: [b.dotnet.decimal, "-1234.5600"],
    Id: [b.dotnet.guid, "00112233-4455-6677-8899-aabbccddeeff"],
    Letter: [b.dotnet.char, "é"],
    Dates: [
      b.array(b.dotnet.ticks),
      ["0001-01-01T00:00Z", "2020-02-29T01:02:03.5Z", "9999-12-31T23:59:59.99Z"].map((text) => new Date(text)),
    ],
    Nothing: [b.bytes, new Uint8Array(0)],
    Empty: [b.string, ""],
  }),
  enums: table("Enums", {
    Rights: [
      [xmlArrayItem("Access"), b.array(access)],
      [0, 1, 3, 9, 11],
    ],
    Ratings: [
      [xmlElement("Rated"), b.array(b.u8Enum(["G", "PG-13", "Not Rated"]))],
      ["G", "PG-13", "Not Rated"],
    ],
    Mode: [[xmlAttribute, access], 10],
  }),
  lists: table("Lists", {
    Grid: [b.array(b.array(b.i32)), [[1, 2], []]],
    Cube: [b.array(b.array(b.array(b.nullable(b.string)))), [[["a", null]]]],
    Gaps: [b.array(b.nullable(b.i32)), [1, null]],
    Points: [b.array(b.nullable(Point)), [instance(Point, { X: 1, Y: 2 }), null]],
    Set: [b.set(b.u32), new Set([7, 3])],
    Octets: [b.array(b.u8), [1]],
    Blobs: [b.array(b.typedArray(Uint8Array)), [Uint8Array.of(1, 2)]],
    Samples: [b.typedArray(Int16Array), Int16Array.of(-1, 1)],
    Flags: [[xmlElement("Renamed"), xmlArrayItem("Flag"), b.array(b.bool)], [true]],
    Map: [b.map(b.string, b.i32), new Map([["a", 1]])],
    Pairs: [b.array(b.tuple(b.i32, b.string)), [[1, "one"]]],
    Nil: [[xmlElement({ nil: true }), xmlArrayItem("int"), b.nullable(b.array(b.i32))], null],
    Absent: [b.nullable(b.array(b.i32)), null],
    Spaced: [
      [xmlAttribute, b.array(b.i32)],
      [1, 2, 3],
    ],
  }),
  unions: {
    type: Zoo,
    value: instance(Zoo, {
      Star: instance(Dog, { Name: "Rex", Good: true }),
      Animals: [instance(Cat, { Name: "Tom", Lives: 9 }), instance(Dog, { Name: "Bo", Good: false }), null],
      Guests: [instance(Cat, { Name: "Kit", Lives: 1 })],
    }),
  },
  texts: table("Texts", {
    Title: [[xmlAttribute, b.string], " a\tb\r\nc \"<&>' "],
    Lines: [b.string, " one\n\ttwo ]]> 東京 😀 "],
    Price: [
      b.struct({ currency: [xmlAttribute, b.string], amount: [xmlText, b.dotnet.decimal] }),
      { currency: "EUR", amount: "9.90" },
    ],
    Note: [Note, instance(Note, { language: "en", body: "x < y" })],
    Mixed: [b.struct({ body: [xmlText(), b.string], Count: b.i32 }), { body: "text", Count: 2 }],
  }),
  namespaces: {
    type: Namespaces,
    value: instance(Namespaces, {
      Plain: instance(Part, { Sizes: [1] }),
      Derived: instance(Bolt, { Sizes: [1], Pitch: 2 }),
    }),
  },
  spellings: table("Spellings", {
    Doubles: [
      b.array(b.f64),
      [1e21, 1e-7, 1e15, Number.MAX_VALUE, Number.MIN_VALUE, 0.1 + 0.2, 3.303802022433688e-283, 7.4e-323],
    ],
    Floats: [b.array(b.f32), [2 ** 128 - 2 ** 104, 2 ** -149, 16777216]],
    Blanks: [b.array(b.string), [" ", "\n\t", "\r\n", "a\r\nb\r"]],
    Blank: [Note, instance(Note, { language: undefined, body: "  " })],
    Plain: [animal, instance(Animal, { Name: "Any" })],
  }),
  "root-array": { type: b.array(Point), value: [instance(Point, { X: 1, Y: -1 })] },
};
