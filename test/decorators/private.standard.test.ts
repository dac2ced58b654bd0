import { array, codec, serializable, string, u8, when } from "bytecast";
import { expect, test } from "vitest";
import { codecs, expectEncodeError, expectSchemaError, hex } from "../support/expectations.js";

class Vault {
  @u8 open = 0;
  @u8 #count = 0;
  @u8 accessor #level = 0;
  @array(u8, { length: { field: "#count" } }) #items = [];
  @when((soFar) => soFar["#level"] > 0) @string note;
  contents() {
    return [this.open, this.#count, this.#level, this.#items, this.note];
  }
  spoil() {
    this.#level = -1;
    return this;
  }
}

test("private fields travel in source order", () => {
  for (const { serialize, deserialize } of codecs(Vault)) {
    const vault = deserialize(hex("01 02 03 0405 0161"));
    expect(vault.contents()).toEqual([1, 2, 3, [4, 5], "a"]);
    expect(serialize(vault)).toEqual(hex("01 02 03 0405 0161"));
    expect(Object.keys(vault)).toEqual(["open", "note"]);
  }
});

test("a private field has a path, and a plain object cannot stand in for it", () => {
  expectEncodeError(Vault, new Vault().spoil(), "range", "Vault.#level");
  expectEncodeError(Vault, { open: 1 }, "type", "Vault");
});

test("a subclass's private field of the same name is another field", () => {
  class Base {
    @u8 #id = 1;
    base() {
      return this.#id;
    }
  }
  class Sub extends Base {
    @u8 #id = 2;
    sub() {
      return this.#id;
    }
  }
  for (const { serialize, deserialize } of codecs(Sub)) {
    expect(serialize(new Sub())).toEqual(hex("01 02"));
    const copy = deserialize(hex("03 04"));
    expect([copy.base(), copy.sub()]).toEqual([3, 4]);
  }
  expectEncodeError(Base, new Sub(), "subclass", "Base");
});

test("a class with an accessor needs a factory if it cannot be constructed bare", () => {
  class Needy {
    constructor(options) {
      this.size = options.size;
    }
  }
  class Bare extends Needy {
    @u8 accessor id = 1;
  }
  @serializable({ construct: () => new Made({}) })
  class Made extends Needy {
    @u8 accessor id = 1;
  }
  expectSchemaError(Bare, "declaration", "Bare", "give it a factory");
  for (const { deserialize } of codecs(Made)) expect(deserialize(hex("07")).id).toBe(7);
});

test("a class can hold its own codec in a static field", () => {
  class Point {
    @u8 x = 3;
    static codec = codec(Point);
  }
  expect(Point.codec.serialize(new Point())).toEqual(hex("03"));
});
