import * as b from "bytecast";
import { describe, expect, test } from "vitest";
import { codecs, expectEncodeError, hex } from "../support/expectations.js";

// A `@computed` function that cannot work on a view of its object, since it needs the object itself.

const { array, at, checksum, computed, define, string, struct, u8 } = b;
const text = string({ length: { field: "size" } });
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const hidden = new WeakMap();

class Block {
  #header = 2;
  text = "a";
  bound = (more) => 2 + more(this);
  constructor(given) {
    hidden.set(this, 2);
    Object.assign(this, given);
  }
  get header() {
    return this.#header;
  }
  get weak() {
    return hidden.get(this) ?? 0;
  }
  plus(more) {
    return this.#header + more(this);
  }
  caught(more) {
    try {
      return this.plus(more);
    } catch {
      return 0;
    }
  }
}

/** Each adds the hidden 2 to what `more` reads from the object. */
const WAYS = {
  "a method": (own, more) => own.plus(more),
  "a getter": (own, more) => own.header + more(own),
  "a getter of a WeakMap": (own, more) => own.weak + more(own),
  "a method that catches errors": (own, more) => own.caught(more),
  "a bound function": (own, more) => own.bound(more),
};
const fix = (property) => (own) => Object.defineProperty(own, "size", { configurable: false, ...property(own.size) });
const LOCKS = {
  frozen: Object.freeze,
  sealed: Object.seal,
  "not extensible": Object.preventExtensions,
  "not writable": fix((value) => ({ value, writable: false })),
  "behind a getter": fix((value) => ({ get: () => value })),
};

function blockOf(compute, more = {}) {
  const Made = class extends Block {};
  return define(Made, { total: [computed(compute), u8], size: [computed, u8], text, ...more });
}

function expectWritten(type, value, wire) {
  const before = Object.getOwnPropertyDescriptors(value);
  for (const { serialize } of codecs(type)) expect(serialize(value)).toEqual(hex(wire));
  expect(Object.getOwnPropertyDescriptors(value)).toStrictEqual(before);
}

describe.each(Object.entries(WAYS))("a function that uses %s", (_, way) => {
  const Blind = blockOf((own) => way(own, ({ text }) => text.length));
  const Reading = blockOf((own) => way(own, ({ size }) => size));

  test.each(Object.entries(LOCKS))("writes an object that is %s, and holds nothing stale", (_, lock) => {
    for (const given of [{}, { size: undefined }, { size: 1 }])
      expectWritten(Blind, lock(new Blind(given)), "03 01 61");
    expectWritten(Reading, lock(new Reading({ size: 1 })), "03 01 61");
  });

  test("sees the final value in an object that can be altered", () => {
    for (const given of [{}, { size: 9 }]) expectWritten(Reading, new Reading(given), "03 01 61");
  });

  test("writes a sealed object whose stale field it does not read", () => {
    expectWritten(Blind, Object.seal(new Blind({ size: 9 })), "03 01 61");
  });

  test("reaches into frozen objects and collections", () => {
    const read = (block) => way(block, ({ text }) => text.length);
    const type = struct({
      all: [computed(({ list, map }) => read(list[0]) + read(map.get(5))), u8],
      list: array(Blind),
      map: b.map(u8, Blind),
    });
    const [list, map] = [[Object.freeze(new Blind({ size: 1 }))], new Map([[5, Object.freeze(new Blind({}))]])];
    expectWritten(type, Object.freeze({ list: Object.freeze(list), map }), "06 01 030161 01 05 030161");
  });
});

test.each([
  ["frozen", Object.freeze],
  ["left open", (own) => own],
])("a function looks up an object that is %s, whatever it holds", (_, lock) => {
  const Looked = blockOf((own) => (hidden.get(own) ?? 0) + own.text.length);
  expectWritten(Looked, lock(new Looked({ size: 9 })), "03 01 61");
});

test.each([
  "() => next++",
  "(own) => own.id ?? next++",
  "e=>e?.id??next++",
  "({ channel }) => channel + next++",
  "function numbered(own) { return own.channel + next++; }",
])("a function that at most reads ordinary fields is called once: %s", (source) => {
  const count = new Function(`let next = 0; return ${source};`)();
  const type = struct({ id: [computed(count), u8], channel: u8, sum: [checksum(sum), u8] });
  for (const [index, value] of [{ channel: 0 }, Object.freeze({ channel: 0 })].entries())
    expect(codecs(type).map(({ serialize }) => serialize(value)[0] - 3 * index)).toEqual([0, 1, 2]);
});

test.each([
  "e=>(hidden.get(e)??0)+e.text.length",
  "(own$) => (hidden.get(own$) ?? 0) + 1",
  "(own) => { const same = own; return (hidden.get(same) ?? 0) + 1; }",
  "(own) => (hidden.get(own.valueOf()) ?? 0) + 1",
  "(own) => (hidden.get(own.self) ?? 0) + 1",
  "function ({ text }) { return (hidden.get(arguments[0]) ?? 0) + text.length; }",
  "function (own) { return (hidden.get(own) ?? 0) + 1; }.bind(null)",
  "(...given) => (hidden.get(given[0]) ?? 0) + 1",
  "(own = {}) => (hidden.get(own) ?? 0) + 1",
  "function () { return (hidden.get(arguments[0]) ?? 0) + 1; }",
  "{ method(own) { return (hidden.get(own) ?? 0) + 1; } }.method",
])("a function that passes its object on gets the object itself: %s", (source) => {
  const Looked = blockOf(new Function("hidden", `return ${source};`)(hidden));
  const value = Object.defineProperty(new Looked({ size: 9 }), "self", {
    get() {
      return this;
    },
  });
  expectWritten(Looked, value, "03 01 61");
});

test("two functions of a frozen object do not wait for each other, or for the checksum over them", () => {
  const Twice = blockOf((own) => own.header, {
    again: [computed((own) => own.header + 1), u8],
    sum: [checksum(sum), u8],
  });
  expectWritten(Twice, Object.freeze(new Twice({})), "02 01 61 03 67");
  expectWritten(Twice, Object.freeze(new Twice({ total: 2, size: 1, again: 3, sum: 0x67 })), "02 01 61 03 67");
});

test("a function reads another, which needs the object too", () => {
  const Twice = blockOf((own) => own.header + own.again, {
    again: [computed((own) => own.header + (own.again ?? 5)), u8],
  });
  expectWritten(Twice, new Twice({ size: 9 }), "09 01 61 07");
});

test.each(["message", "sized"])("a frozen object may hold its final offset from the %s", (from) => {
  const far = [at({ field: "offset" }, { from }), u8];
  const Far = blockOf((own) => own.header + own.offset, { offset: [computed, u8], far, last: b.u32 });
  const given = { offset: 8, far: 7, last: 0 };
  expectWritten(Far, Object.freeze(new Far(given)), "0a 01 61 08 00000000 07");
  expectEncodeError(Far, Object.freeze(new Far({ ...given, offset: 9 })), "callback", "Made");
});

test("a frozen object and an open one may hold each other", () => {
  const Name = struct({ size: [computed, u8], text });
  const Outer = blockOf((own) => own.header + own.name.size, { name: Name });
  expectWritten(Outer, new Outer({ name: Object.freeze({ size: 9, text: "ab" }) }), "04 01 61 026162");
  const Inner = blockOf((own) => own.header);
  const type = struct({ first: [computed(({ inner }) => inner.plus(({ size }) => size)), u8], inner: Inner, Name });
  const value = { first: 0, inner: new Inner({ size: 9 }), Name: Object.freeze({ size: 9, text: "" }) };
  expectWritten(type, Object.freeze(value), "03 020161 00");
});

test("a sealed object is lent a value that is known", () => {
  const Last = define(class extends Block {}, {
    size: [computed, u8],
    text,
    total: [computed((own) => own.plus(({ size }) => size)), u8],
  });
  expectWritten(Last, Object.seal(new Last({ size: 9 })), "01 61 03");
});

describe("a result that may rest on a stale value is an error", () => {
  test.each(Object.entries(LOCKS).filter(([, lock]) => lock !== Object.preventExtensions))("%s", (_, lock) => {
    const Reading = blockOf((own) => own.plus(({ size }) => size));
    const { message } = expectEncodeError(Reading, lock(new Reading({ size: 9 })), "callback", "Made");
    expect(message).toContain("the final value of size, found that it needs the object itself, which holds 9");
  });

  test("or on a field that was left out, and is seen to be read", () => {
    const Reading = blockOf((own) => (own.size ?? 0) + own.header);
    expectEncodeError(Reading, Object.freeze(new Reading({})), "callback", "Made");
  });
});

test("a computed #private field is right or an error", () => {
  @b.serializable()
  class Secret {
    @computed((own) => own.#size + 2) @u8 total;
    @computed @u8 #size;
    @string({ length: { field: "#size" } }) text = "a";
    constructor(size) {
      this.#size = size;
    }
  }
  expectWritten(Secret, Object.freeze(new Secret(1)), "03 01 61");
  expect(expectEncodeError(Secret, new Secret(9), "callback", "Secret").message).toContain("make that field public");
});
