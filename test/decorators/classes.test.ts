import {
  array,
  codec,
  define,
  deserialize,
  f32,
  nested,
  nullable,
  serializable,
  serialize,
  string,
  struct,
  u8,
  u8Enum,
  u16,
  u32,
  union,
} from "bytecast";
import { describe, expect, test } from "vitest";
import { codecs, expectBytes, expectDecodeError, expectEncodeError, hex, instance } from "../support/expectations.js";
import { Breed } from "../support/kinds.js";

test("a class round-trips through the short forms", () => {
  class Dog {
    @u32 id!: number;
    @string name!: string;
    @u8Enum(Breed) breed!: Breed;
    @nullable @f32 weight!: number | null;
    @array(() => Dog) puppies!: Dog[];
    bark() {
      return `${this.name}!`;
    }
  }
  const puppy = Object.assign(new Dog(), { id: 2, name: "B", breed: Breed.Poodle, weight: null, puppies: [] });
  const dog = Object.assign(new Dog(), { id: 1, name: "A", breed: Breed.Beagle, weight: 1.5, puppies: [puppy] });
  const wire = "01000000 0141 02 010000c03f 01 02000000 0142 01 00 00";
  expectBytes(Dog, dog, wire);
  expect(serialize(dog)).toEqual(hex(wire));
  expect(serialize(Dog, JSON.parse(JSON.stringify(dog)))).toEqual(hex(wire));
  expect(deserialize(Dog, hex(wire)).puppies[0].bark()).toBe("B!");
  expectEncodeError(Dog, { ...dog, puppies: [{ ...puppy, id: -1 }] }, "range", "Dog.puppies[0].id");
});

test("decorators leave the class and its instances as they were", () => {
  @serializable()
  class Marked {
    @u8 given = 1;
    method() {}
  }
  codec(Marked);
  expect(Reflect.ownKeys(Marked.prototype)).toEqual(["constructor", "method"]);
  expect(Object.getOwnPropertyDescriptors(new Marked())).toEqual(Object.getOwnPropertyDescriptors({ given: 1 }));
  expect(Object.isExtensible(Marked) && Object.isExtensible(Marked.prototype)).toBe(true);
});

test("a class with no fields needs @serializable, with or without parentheses", () => {
  @serializable
  class Bare {}
  @serializable()
  class Called {}
  expectBytes(array(union({ 0: Bare, 1: Called })), [new Called(), new Bare()], "02 01 00");
});

describe("inheritance", () => {
  function family() {
    class Animal {
      @u8 id;
    }
    class Dog extends Animal {
      @u16 age;
    }
    class Bird extends Animal {
      @string song;
    }
    return { Animal, Dog, Bird };
  }

  test.each([
    ["Animal", "Dog", "Bird"],
    ["Bird", "Dog", "Animal"],
  ])("a base's fields come first, and a subclass alters nobody: %s, %s, %s", (...order) => {
    const classes = family();
    const rows = {
      Animal: [{ id: 1 }, "01"],
      Dog: [{ id: 1, age: 2 }, "01 0200"],
      Bird: [{ id: 1, song: "a" }, "01 0161"],
    };
    for (const name of order) expectBytes(classes[name], instance(classes[name], rows[name][0]), rows[name][1]);
  });

  test("a subclass may be declared after its parent's first use, and through an undecorated class", () => {
    const { Animal } = family();
    expectBytes(Animal, instance(Animal, { id: 1 }), "01");
    class Middle extends Animal {}
    class Late extends Middle {
      @u8 more;
    }
    expectBytes(Late, instance(Late, { id: 1, more: 2 }), "01 02");
    expectBytes(Middle, instance(Middle, { id: 1 }), "01");
  });

  test("a field declared again keeps its place and takes the new type", () => {
    const { Dog } = family();
    class Wide extends Dog {
      @u32 id;
    }
    expectBytes(Wide, instance(Wide, { id: 1, age: 2 }), "01000000 0200");
    expectBytes(Dog, instance(Dog, { id: 1, age: 2 }), "01 0200");
  });

  test("options are inherited and can be overridden, but the name is not inherited", () => {
    @serializable({ endian: "big", name: "Renamed" })
    class Base {
      @u16 a;
    }
    class Same extends Base {
      @u16 b;
    }
    @serializable({ endian: "little" })
    class Other extends Base {}
    expectBytes(Other, instance(Other, { a: 1 }), "0100");
    expectBytes(Same, instance(Same, { a: 1, b: 2 }), "0001 0002");
    expectBytes(Base, instance(Base, { a: 1 }), "0001");
    expectEncodeError(Base, {}, "type", "Renamed.a");
    expectEncodeError(Same, {}, "type", "Same.a");
  });

  test("a slot refuses a subclass with more fields, and takes one with none", () => {
    const { Animal, Dog } = family();
    class Quiet extends Animal {}
    const error = expectEncodeError(array(Animal), [instance(Dog, { id: 1, age: 2 })], "subclass", "value[0]");
    expect(error.message).toContain("whose field age would be lost; list the subclass in a union");
    expectBytes(Animal, instance(Quiet, { id: 1 }), "01", { read: instance(Animal, { id: 1 }) });
  });

  test("a union picks the nearest listed class", () => {
    const { Animal, Dog, Bird } = family();
    class Puppy extends Dog {}
    const pet = union({ 1: Animal, 2: Dog });
    const fields = { id: 1, age: 2 };
    expectBytes(pet, instance(Puppy, fields), "02 01 0200", { read: instance(Dog, fields) });
    expectBytes(pet, instance(Animal, { id: 1 }), "01 01");
    expectEncodeError(pet, instance(Bird, { id: 1, song: "" }), "subclass", "value");
  });

  test("define and decorators extend each other", () => {
    const Base = define(class {}, { a: u8 });
    class Middle extends Base {
      @u8 b;
    }
    const Top = define(class extends Middle {}, { c: u16 }, { endian: "big" });
    expectBytes(Top, instance(Top, { a: 1, b: 2, c: 3 }), "01 02 0003");
    expectBytes(Middle, instance(Middle, { a: 1, b: 2 }), "01 02");
  });
});

describe("recursion", () => {
  test("classes refer to each other, whichever is used first", () => {
    class Team {
      @array(() => Player) players;
    }
    class Player {
      @u8 number;
      @nullable @nested(() => Team) former;
    }
    const player = instance(Player, { number: 7, former: instance(Team, { players: [] }) });
    expectBytes(Player, player, "07 01 00");
    expectBytes(Team, instance(Team, { players: [player] }), "01 07 01 00");
  });

  test("a base class lists its own subclasses in a union", () => {
    class Term {
      @array(union({ 1: () => Leaf, 2: () => Term })) parts;
    }
    class Leaf extends Term {
      @u8 value;
    }
    expectBytes(Term, instance(Term, { parts: [instance(Leaf, { parts: [], value: 5 })] }), "01 01 00 05");
  });

  test("a struct refers to itself, or to the function that builds it", () => {
    const list = struct({ next: nullable(() => list) });
    const build = () => struct({ next: nullable(build) });
    for (const type of [list, build]) expectBytes(type, { next: { next: null } }, "01 00");
  });
});

describe("construction", () => {
  const decoded = (type, wire) => codecs(type).map(({ deserialize }) => deserialize(hex(wire)));

  test("the constructor does not run", () => {
    class Strict {
      @u8 id = 9;
      cache = [];
      constructor() {
        throw new Error("never");
      }
    }
    for (const copy of decoded(Strict, "01")) expect(copy).toStrictEqual(instance(Strict, { id: 1 }));
  });

  test("construct runs it first, for private state and undecorated initialisers, in subclasses too", () => {
    @serializable({ construct: true })
    class Counter {
      @u8 id = 9;
      cache = [];
      #step = 2;
      next() {
        return this.id + this.#step;
      }
    }
    class Sub extends Counter {}
    for (const copy of [...decoded(Counter, "01"), ...decoded(Sub, "01")])
      expect([copy.next(), copy.cache]).toEqual([3, []]);
  });

  test("a factory makes the instance, but not a subclass's", () => {
    @serializable({ construct: () => new Account("factory") })
    class Account {
      @u8 id;
      constructor(public origin = "default") {}
    }
    class Savings extends Account {}
    for (const copy of decoded(Account, "01"))
      expect(copy).toStrictEqual(instance(Account, { origin: "factory", id: 1 }));
    for (const copy of decoded(Savings, "01"))
      expect(copy).toStrictEqual(instance(Savings, { origin: "default", id: 1 }));
  });

  test.each([
    [() => ({}), "expected an instance of Made"],
    [() => JSON.parse("{"), "the constructor threw"],
  ])("a factory that fails is a callback error: %#", (construct, words) => {
    @serializable({ construct })
    class Made {
      @u8 id;
    }
    expect(expectDecodeError(array(Made), "01 05", "callback", "value[0]", 1).message).toContain(words);
  });

  test("define over a getter and setter turns construction on", () => {
    class Wrapped {
      #level = 0;
      get level() {
        return this.#level;
      }
      set level(value) {
        this.#level = value;
      }
    }
    for (const copy of decoded(define(Wrapped, { level: u8 }), "07")) expect(copy.level).toBe(7);
  });

  test("a subclass of Array works once it is constructed and shows its contents as a field", () => {
    class Stack extends Array {
      get items() {
        return [...this];
      }
      set items(items) {
        this.push(...items);
      }
    }
    expectBytes(define(Stack, { items: array(u8) }), Stack.of(1, 2), "02 01 02");
  });

  test("accessors keep their place among the fields, and turn construction on", () => {
    class Mixed {
      @u8 first;
      @u8 accessor second = 0;
      @nullable @u8 third;
      @nullable @u8 accessor fourth;
    }
    class More extends Mixed {
      @u8 fifth = 0;
      @u8 accessor sixth = 0;
    }
    const fields = { first: 1, second: 2, third: 3, fourth: 4, fifth: 5, sixth: 6 };
    for (const { serialize } of codecs(More)) expect(serialize(fields)).toEqual(hex("01 02 0103 0104 05 06"));
    for (const copy of decoded(More, "01 02 0103 0104 05 06")) {
      expect(Object.keys(fields).map((name) => copy[name])).toEqual([1, 2, 3, 4, 5, 6]);
    }
    for (const { serialize } of codecs(Mixed)) expect(serialize(fields)).toEqual(hex("01 02 0103 0104"));
  });
});
