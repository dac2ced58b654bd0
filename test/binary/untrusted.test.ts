import {
  array,
  bytes,
  define,
  map,
  nullable,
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
  union,
  when,
} from "bytecast";
import { describe, expect, test } from "vitest";
import {
  codecs,
  expectBytes,
  expectDecodeError,
  expectEncodeError,
  expectSchemaError,
  hex,
  instance,
  thrown,
} from "../support/expectations.js";

class Link {
  @nullable(() => Link) next;
}

function chain(length: number) {
  let link = null;
  for (let count = 0; count < length; count++) link = instance(Link, { next: link });
  return link;
}
const chainBytes = (length: number) => `${"01".repeat(length - 1)}00`;

describe("depth", () => {
  test.each([
    [512, undefined],
    [3, 3],
  ])("is limited to %i objects", (depth, maxDepth) => {
    const path = `Link${".next".repeat(depth)}`;
    expectBytes(Link, chain(depth), chainBytes(depth), { maxDepth });
    expectEncodeError(Link, chain(depth + 1), "limit", path, { maxDepth });
    expectDecodeError(Link, chainBytes(depth + 1), "limit", path, depth, { maxDepth });
  });

  test("counts objects, not collections, in a type that does not recur too", () => {
    const type = array(struct({ rows: array(array(struct({ a: u8 }))) }));
    const value = [{ rows: [[{ a: 1 }]] }];
    expectBytes(type, value, "01 01 01 01", { maxDepth: 2 });
    expectEncodeError(type, value, "limit", "value[0].rows[0][0]", { maxDepth: 1 });
    expectDecodeError(type, "01 01 01 01", "limit", "value[0].rows[0][0]", 3, { maxDepth: 1 });
  });

  test("stops a cycle, but not a value that appears twice", () => {
    const loop = chain(1);
    expectBytes(array(Link), [loop, loop], "02 00 00");
    loop.next = loop;
    expect(expectEncodeError(Link, loop, "limit", `Link${".next".repeat(512)}`).message).toContain("break the cycle");
  });

  test("beyond the stack is a limit too", () => {
    for (const { serialize, deserialize } of codecs(Link, { maxDepth: 1e9 })) {
      expect(thrown(() => serialize(chain(200_000)))).toMatchObject({ name: "EncodeError", code: "limit" });
      expect(thrown(() => deserialize(hex(chainBytes(200_000))))).toMatchObject({ name: "DecodeError", code: "limit" });
      expect(serialize(chain(2))).toEqual(hex("01 00"));
    }
  });
});

describe("counts", () => {
  test.each([
    ["string", string],
    ["bytes", bytes],
    ["array", array(string)],
    ["set", set(u8)],
    ["map", map(u8, u8)],
    ["record", record(u8)],
    ["typedArray", typedArray(Float64Array)],
    ["sized", sized(u8)],
    ["extensible", struct({}, { extensible: true })],
  ])("of four billion in %s are refused before any item", (_, type) => {
    expectDecodeError(type, "ffffffff0f 00", "truncated", "value", 5);
  });

  test("share one budget, so nested ones cannot each claim the whole input", () => {
    const tree = struct({ children: array(() => tree) });
    expectDecodeError(
      tree,
      `${"64".repeat(100)}${"00".repeat(150)}`,
      "truncated",
      "value.children[0].children[0].children",
      3,
    );
  });

  test("in a sound message never exhaust the budget", () => {
    const type = array(sized(array(array(string)), { length: 4 }));
    expectBytes(type, [[["", ""]], [[], [], []]], "02 01020000 03000000");
  });

  test("of empty items are capped for the whole message", () => {
    const type = array(array(struct({})));
    const empties = (count) => new Array(count).fill({});
    for (const { serialize, deserialize } of codecs(type)) {
      expect(deserialize(serialize([empties(65_535), empties(1)])).flat().length).toBe(65_536);
    }
    expectEncodeError(type, [empties(65_536), empties(1)], "limit", "value[1]");
    expectDecodeError(type, "02 808004 01", "limit", "value[1]", 5);
    expectDecodeError(array(tuple()), "ffffffff0f", "limit", "value", 5);
  });

  test("of items that only may be empty are capped when they are", () => {
    const type = struct({ width: u8, rows: array(string({ length: { field: "width" } })) });
    for (const { serialize, deserialize } of codecs(type)) {
      expect(deserialize(serialize({ width: 1, rows: new Array(70_000).fill("a") })).rows.length).toBe(70_000);
    }
    expectEncodeError(type, { width: 0, rows: new Array(70_000).fill("") }, "limit", "value.rows[65536]");
    expectDecodeError(type, "00 ffffffff0f", "limit", "value.rows[65536]", 6);
    expectDecodeError(type, "01 ffffffff0f 61", "truncated", "value.rows[1]", 7);
  });

  test("of a class that recurs through a variant do not depend on which type was used first", () => {
    const node = struct({ kind: u8, body: union({ 0: u8, 1: () => wrapper }, { field: "kind" }) });
    const wrapper = struct({ node });
    expectBytes(array(node), [{ kind: 0, body: 7 }], "01 00 07");
    expectBytes(array(wrapper, { length: "rest" }), [{ node: { kind: 0, body: 7 } }], "00 07");
  });
});

const NAMES = [
  "__proto__",
  "constructor",
  "toString",
  "class",
  "at",
  "view",
  "0",
  "",
  "a b",
  '"; throw 1; "',
  "'\\",
  "`$\u007b1}`",
  "*/ //",
  "line\nbreak\u2028",
  "}; {",
  "\ud83d",
  "</script>",
];

describe.each(NAMES)("the name %j", (name) => {
  const own = (target, value) =>
    Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
  const segment = /^\w+$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;

  test("serves for a field, as an own property", () => {
    const fields = { [name]: u8, later: [when((soFar) => soFar[name] === 1), bytes({ length: { field: name } })] };
    const Holder = define(class {}, fields, { name: "Holder" });
    for (const [type, prototype] of [
      [struct(fields, { name: "Holder" }), Object.prototype],
      [Holder, Holder.prototype],
    ]) {
      for (const { serialize, deserialize } of codecs(type)) {
        const copy = deserialize(hex("01 07"));
        expect(Object.getPrototypeOf(copy)).toBe(prototype);
        expect(Object.entries(copy)).toEqual([
          [name, 1],
          ["later", Uint8Array.of(7)],
        ]);
        expect(serialize(copy)).toEqual(hex("01 07"));
      }
      expectEncodeError(type, own({}, -1), "range", `Holder${segment}`);
    }
  });

  test("serves for a class", () => {
    @serializable({ name })
    class Named {
      @nullable(() => Named) next;
    }
    expectBytes(Named, instance(Named, { next: instance(Named, { next: null }) }), "01 00");
    expectDecodeError(Named, "02", "invalid", `${name || "value"}.next`, 0);
  });

  test("serves for an enum's member and a variant's key", () => {
    const type = struct({ kind: u8Enum(["other", name]), body: union({ [name]: u8 }, { field: "kind" }) });
    expectBytes(type, { kind: name, body: 7 }, "01 07");
  });
});

test("a record keeps __proto__ as an own key", () => {
  const wire = hex(`01 09 ${Buffer.from("__proto__").toString("hex")} 07`);
  for (const { serialize, deserialize } of codecs(record(struct({ polluted: u8 })))) {
    const copy = deserialize(wire);
    expect(Object.getPrototypeOf(copy)).toBe(Object.prototype);
    expect(Object.entries(copy)).toEqual([["__proto__", { polluted: 7 }]]);
    expect(serialize(copy)).toEqual(wire);
  }
});

test("a rest of empty items would never end", () => {
  expectSchemaError(array(struct({}), { length: "rest" }), "layout", "value", "use a length prefix");
});
