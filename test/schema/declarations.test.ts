import {
  array,
  bigEndian,
  bits,
  bytes,
  codec,
  constant,
  converted,
  date,
  defaultValue,
  define,
  enumOf,
  f32,
  field,
  flag,
  i8,
  i8Enum,
  littleEndian,
  map,
  nullable,
  optional,
  padding,
  record,
  set,
  sized,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u16,
  u32,
  u64Enum,
  union,
  when,
} from "bytecast";
import { expect, test } from "vitest";
import { expectBytes, expectEncodeError, expectSchemaError, instance, thrown } from "../support/expectations.js";
import { Cat, Fish, Sign } from "../support/kinds.js";

/** The declaration under test is the field `bad` of a struct called Row. */
const row = (bad, before = {}, after = {}, options = {}) =>
  struct({ ...before, bad, ...after }, { name: "Row", ...options });

class Undecorated {}
const ownItem = array(() => ownItem);
const unready = () => {
  throw new ReferenceError("not yet");
};
const link = converted(string, { to: (url: URL) => url.href, from: (href) => new URL(href) });

test.each([
  ["a class that is not defined yet", array(undefined), "write () => Class"],
  ["a name for a type", "u32", 'found "u32"'],
  ["an undecorated class", Undecorated, "Undecorated has no serializable fields"],
  ["a built-in class", array(String), "name a wire type such as string"],
  ["a function that throws", unready, "only once its module has loaded"],
  ["a function that returns no type", () => 5, "found 5"],
  ["a type that is its own item", ownItem, "recur through a class or struct"],
  ["a modifier as a type", array(nullable), "not a type on its own"],
  ["an annotation as a type", array(padding(1)), "not a type on its own"],
  ["@field as a type", array(field), "not a type on its own"],
  ["@field without metadata", field, "no design:type"],
  ["no type", [nullable], "no wire type"],
  ["two types", [u8, u16], "more than one wire type"],
  ["both byte orders", [bigEndian, littleEndian, u16], "keep one"],
  ["an annotation twice", [padding(1), padding(2), u8], "@padding twice"],
  ["negative padding", [padding(-1), u8], "a count of bytes or { to }, found -1"],
  ["a condition that is no function", [when(true), u8], "expects a function"],
  ["a struct without fields", struct(null), "an object of fields"],
  ["a struct of a list", struct([u8]), "an object of fields"],
  ["a misspelt option", string({ lenght: 4 }), 'unknown option "lenght"; use length, encoding'],
  ["a length for options", array(u8, 4), "an object of options, found 4"],
  ["an unknown encoding", string({ encoding: "utf-8" }), '"utf8" or "latin1"'],
  ["an alignment of 3", struct({}, { align: 3 }), "the option align"],
  ["construct on a struct", struct({}, { construct: true }), "unknown option"],
  ["a negative length", bytes({ length: -1 }), "found -1"],
  ["a NUL-ended array", array(u8, { length: "nul" }), "for a string"],
  ["a float for a prefix", string({ length: f32 }), "must be an integer type"],
  ["no bits", bits(0), "1 to 64 bits"],
  ["65 bits", bits(65), "split a wider field"],
  ["an Array for a typed array", typedArray(Array), "one of Uint8Array"],
  ["an enum that is not defined yet", u8Enum(undefined), "define the enum before the class"],
  ["an empty enum", u8Enum([]), "no members"],
  ["a mixed enum", u8Enum({ A: 1, B: "b" }), "every member"],
  ["a list of numbers", u8Enum([1, 2]), "to be a string"],
  ["a member too big", u8Enum({ Big: 256 }), "Big is 256, which u8 cannot hold"],
  ["a negative member", u8Enum(Sign), "Minus is -1"],
  ["a fractional member", u8Enum({ Half: 0.5 }), "Half is 0.5"],
  ["an unsafe member", u64Enum({ Far: 2 ** 53 }), "Far is"],
  ["too long a list", i8Enum(Array.from({ length: 129 }, (_, index) => `n${index}`)), "n128 is 128"],
  ["flags of strings", u8Enum(["a"], { flags: true }), "need a numeric enum"],
  ["an enum in a float", enumOf(Sign, f32), "must be an integer type"],
  ["an empty union", union({}), "no variants"],
  ["a string for a tag", union({ cat: Cat }), "other keys need { field }"],
  ["a tag too big", union({ 256: Cat }, { tag: u8 }), "fits u8"],
  ["a negative tag", union({ "-1": Cat }, { tag: i8 }), "a tag from 0"],
  ["variants of one kind", union({ 1: u8, 2: f32 }), "cannot be told apart"],
  ["a class under two tags", union({ 1: Cat, 2: () => Cat }), "list it once"],
  ["a tag and a field", union({ 1: Cat }, { tag: u8, field: "kind" }), "keep one"],
  ["otherwise without a field", union({ 1: Cat }, { otherwise: Fish }), "would lose the unknown tag"],
  ["half a conversion", converted(u8, { to: Number }), "pass { to, from }"],
  ["a constant Date", constant(date, new Date(0)), "a constant must be"],
  ["a constant out of range", constant(u8, 256), "the constant does not suit its type"],
  ["a constant that rounds", constant(f32, 0.1), "the constant does not suit its type"],
  ["a default of another type", [defaultValue("1"), u8], "the default value does not suit its type"],
  ["a default that cannot be copied", [defaultValue(new URL("urn:a")), link], "give a function that makes it"],
])("%s is a faulty declaration", (_, bad, words) => expectSchemaError(row(bad), "declaration", "Row.bad", words));

const counted = bytes({ length: { field: "size" } });
const rest = bytes({ length: "rest" });
const byKind = (variants) => union(variants, { field: "kind" });
const aligned = (bad) => row(bad, {}, {}, { align: "natural" });

test.each([
  ["a length in a later field", row(counted, {}, { size: u8 }), "move it before this one"],
  ["a length in the field itself", row(bytes({ length: { field: "bad" } })), "not read yet"],
  ["a length in no field", row(counted), 'there is no field "size"'],
  ["a length in an outer object", struct({ size: u8, inner: row(counted) }), "of the same class"],
  ["a length in a string", row(counted, { size: string }), "give it an integer type"],
  ["a length in an optional field", row(counted, { size: optional(u8) }), "may be absent"],
  ["a length in a conditional field", row(counted, { size: [when(() => true), u8] }), "may be absent"],
  ["bits for a prefix", row(bytes({ length: bits(8) })), "refer to it by { field }"],
  ["half a UTF-16 unit", row(string({ length: 3, encoding: "utf16le" })), "use an even number"],
  ["a variant named by a later field", row(byKind({ 1: u8 }), {}, { kind: u8 }), "move it before this one"],
  ["a key out of its field's range", row(byKind({ 256: u8 }), { kind: u8 }), 'is never "256"'],
  ["a key that is no member", row(byKind({ c: u8 }), { kind: u8Enum(["a"]) }), 'is never "c"'],
  ["a field after the rest", row(bytes, { all: rest }), 'comes after all, which takes the "rest"'],
  ["a field after a nested rest", row(bytes, { all: nullable(struct({ rest })) }), "wrap it in sized()"],
  ["a field after a variant's rest", row(bytes, { kind: u8, all: byKind({ 1: rest }) }), "wrap it in sized()"],
  ["an item after the rest", row(tuple(rest, u8)), "move that last"],
  ["items that take the rest", row(array(rest)), "leaves nothing for the next"],
  ["values that take the rest", row(record(rest)), "leaves nothing for the next"],
  ["the rest in a class that grows", row(rest, {}, {}, { extensible: true }), "no field could be appended"],
  ["bits short of a byte", row(bits(2), { first: flag }), "add a field of bits(5)"],
  ["bits before a whole field", row(bits(4), {}, { whole: u8, more: bits(4) }), "add a field of bits(4)"],
  ["padding inside a byte", row(bits(4), {}, { more: [padding(1), bits(4)] }), "do not fill a byte"],
  ["a set of flags", row(set(flag)), "use bool or u8 here"],
  ["nullable bits", row(nullable(bits(8))), "a field of its own"],
  ["conditional bits", row([when(() => true), bits(8)]), "put @when on that"],
  ["a size that its value cannot have", row(sized(u32, { length: 3 })), "takes 4 bytes, but must fill 3"],
  ["an aligned string", aligned(string), "give this one a fixed length, or remove align"],
  ["an aligned nullable", aligned(nullable(u8)), "fields of fixed size"],
  ["an aligned conditional", aligned([when(() => true), u8]), "fields of fixed size"],
  ["an aligned tuple", aligned(tuple(u8, u32)), "use a struct"],
  ["an aligned map", aligned(map(u8, u32, { length: 1 })), "use a struct"],
  ["three aligned bytes of bits", aligned(bits(24)), "1, 2, 4 or 8 bytes"],
])("%s is a layout that cannot work", (_, type, words) => expectSchemaError(type, "layout", "Row.bad", words));

test("faults outside a field have the root's path", () => {
  expectSchemaError(row(u8, {}, {}, { align: 4, extensible: true }), "layout", "Row", "remove one option");
  expectSchemaError(flag, "layout", "value", "a field of its own");
  expectSchemaError(counted, "layout", "value", "there is no field");
  expectSchemaError(define(class Odd {}, {}, { endian: "middle" }), "declaration", "Odd", '"little" or "big"');
});

test("a type that could never end is refused", () => {
  const direct = row(() => direct);
  const indirect = row(tuple(array(() => indirect, { length: 1 })));
  for (const type of [direct, indirect]) expectSchemaError(type, "declaration", "Row.bad", "make it nullable");
  const unfolding = () => struct({ next: nullable(() => unfolding()) });
  expectSchemaError(unfolding, "declaration", "value", "build it once");
});

test("a class that decoding could not make whole is refused", () => {
  class Computed {
    get area() {
      return 1;
    }
  }
  class Registry extends Map {}
  expectSchemaError(define(Computed, { area: u8 }), "declaration", "Computed.area", "a getter and a setter");
  expectSchemaError(
    define(Registry, { id: u8 }),
    "declaration",
    "Registry",
    "extends Map, whose contents would be lost",
  );
});

test("a failed first use is not remembered", () => {
  let Later: unknown;
  const Early = define(class {}, { later: () => Later });
  expect(thrown(() => codec(Early)).code).toBe("declaration");
  Later = u8;
  expectBytes(Early, instance(Early, { later: 1 }), "01");
});

test("a class that a bundler renamed keeps its name", () => {
  expectEncodeError(define(class _Dog {}, { id: u8 }), {}, "type", "Dog.id");
});
