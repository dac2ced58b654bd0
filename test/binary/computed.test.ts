import * as b from "bytecast";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { codecs, expectBytes, expectEncodeError, hex, instance } from "../support/expectations.js";
import { runsOf } from "../support/runs.js";

const { array, at, bits, bytes, checksum, computed, sized, string, struct, u8, u16, when } = b;
const by = (field) => ({ length: { field } });
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0) & 255;
const Name = struct({ size: [computed, u8], text: string(by("size")) });

describe("a @computed function sees the final value of", () => {
  test("an earlier length, as at the end of a pcapng block", () => {
    const Block = struct({ size: [computed, u8], body: bytes(by("size")), again: [computed((own) => own.size), u8] });
    const read = { size: 2, body: hex("0708"), again: 2 };
    expectBytes(Block, { ...read, size: 9, again: 9 }, "02 0708 02", { read });
  });

  test.each([
    ["a byte", u8, "04"],
    ["a varint", b.varu32, "04"],
    ["a text", b.converted(string, { to: String, from: Number }), "0134"],
  ])("a later length, into the gap of %s", (_, type, wire) => {
    const Block = struct({
      total: [computed((own) => own.size + 2), type],
      size: [computed, u8],
      body: bytes(by("size")),
    });
    const read = { total: 4, size: 2, body: hex("0708") };
    expectBytes(Block, { ...read, total: 0, size: 0 }, `${wire} 02 0708`, { read });
  });

  test("a later length, into bits", () => {
    const type = struct({
      kind: bits(7),
      isOdd: [computed(({ size }) => size % 2 === 1), b.flag],
      size: [computed, u8],
      text: string(by("size")),
    });
    expectBytes(type, { kind: 1, text: "a" }, "03 01 61", { read: { kind: 1, isOdd: true, size: 1, text: "a" } });
  });

  test("a later function, which is called once, and as it is rounded", () => {
    let calls = 0;
    const later = computed(() => ++calls && 2.4);
    const type = struct({ a: [computed((own) => own.z * 2), u8], z: [later, b.scaled(u8, { step: 1 })] });
    expectBytes(type, { a: 0, z: 0 }, "04 02", { read: { a: 4, z: 2 } });
    expect(calls).toBe(6);
  });

  test("a checksum, under another checksum that comes first", () => {
    const type = struct({
      outer: [checksum(sum, { from: "copy", to: "copy" }), u8],
      copy: [computed(({ inner }) => inner + 1), u8],
      data: u8,
      inner: [checksum(sum, { from: "data" }), u8],
    });
    expectBytes(type, { data: 5, inner: 0 }, "06 06 05 05", { read: { outer: 6, copy: 6, data: 5, inner: 5 } });
  });

  test("a field whose condition is false", () => {
    const gone = [when(() => false), b.defaultValue(7), computed(() => 1), u8];
    const type = struct({ copy: [computed((own) => own.gone), u8], gone });
    expectBytes(type, { gone: 3 }, "07", { read: { copy: 7, gone: 7 } });
  });

  test("an offset", () => {
    const type = struct({
      next: [computed(({ offset }) => offset + 1), u8],
      offset: [computed, u8],
      far: [at({ field: "offset" }), u8],
    });
    expectBytes(type, { offset: 0, far: 7 }, "03 02 07", { read: { next: 3, offset: 2, far: 7 } });
  });

  const boxed = { to: (name) => name, from: (name) => name };
  describe.each([
    ["itself", Name, "", (name) => name, (held) => held],
    [
      "a frozen array",
      array(Name, { length: 1 }),
      "",
      (name) => Object.freeze([Object.freeze(name)]),
      (held) => held.find(Boolean),
    ],
    ["a struct", struct({ name: Name }), "", (name) => ({ name }), (held) => ({ ...held.name })],
    ["an optional", b.optional(Name), "01", (name) => name, (held) => held],
    ["a union", b.union([Name, u8]), "00", (name) => name, (held) => held],
    ["a tuple", b.tuple(u8, Name), "05", (name) => [5, name], (held) => held[1]],
    ["a map", b.map(u8, Name), "01 05", (name) => new Map([[5, name]]), (held) => held.get(5)],
    ["a set", b.set(Name), "01", (name) => new Set([name]), (held) => [...held][0]],
    ["a record", b.record(Name), "01 016b", (k) => ({ k }), (held) => Object.values(held)[0]],
    ["a conversion", b.converted(Name, boxed), "", (name) => name, (held) => held],
  ])("a length in %s", (_, held, lead, wrap, unwrap) => {
    const copy = [computed((own) => unwrap(own.held).size), u8];
    test.each([{ size: 9 }, {}])("given as %o", (stale) => {
      const [value, read] = [
        { held: wrap({ ...stale, text: "ab" }) },
        { copy: 2, held: wrap({ size: 2, text: "ab" }) },
      ];
      expectBytes(struct({ copy, held }), value, `02 ${lead} 02 6162`, { read });
      expectBytes(struct({ held, copy }), value, `${lead} 02 6162 02`, { read });
    });
  });

  test("a field that a method or a getter reads, even if it catches errors", () => {
    class Block {
      get total() {
        try {
          return this.size + 2;
        } catch {
          return 0;
        }
      }
    }
    b.define(Block, { first: [computed((own) => own.total), u8], size: [computed, u8], text: string(by("size")) });
    const read = instance(Block, { first: 3, size: 1, text: "a" });
    expectBytes(Block, instance(Block, { size: 9, text: "a" }), "03 01 61", { read });
  });

  test("a field beside #private state, and leaves the object as it was", () => {
    class Block {
      #header = 2;
      size = 9;
      name = { size: 9, text: "ab" };
      text = "a";
      total() {
        return this.#header + this.size + this.name.size;
      }
    }
    b.define(Block, {
      first: [computed((own) => own.total()), u8],
      size: [computed, u8],
      name: Name,
      text: string(by("size")),
    });
    for (const { serialize } of codecs(Block)) {
      const block = new Block();
      expect(serialize(block)).toEqual(hex("05 01 026162 61"));
      expect(Object.getOwnPropertyDescriptors(block)).toEqual(Object.getOwnPropertyDescriptors(new Block()));
      expect(Object.getOwnPropertyDescriptor(block.name, "size").value).toBe(9);
    }
  });
});

test("a function sees in its own field what the program gave", () => {
  const type = struct({ name: Name, pad: [computed((own) => own.pad ?? own.name.size), u8] });
  const name = { size: 1, text: "a" };
  expectBytes(type, { name, pad: 7 }, "0161 07");
  expectBytes(type, { name }, "0161 01", { read: { name, pad: 1 } });
});

test("a function that reads no computed field compares the program's own objects", () => {
  const type = struct({ chosen: [computed((own) => own.names.indexOf(own.choice)), u8], names: array(Name) });
  const names = ["a", "b"].map((text) => ({ size: 1, text }));
  expectBytes(type, { names, choice: names[1] }, "01 02 0161 0162", { read: { chosen: 1, names } });
});

describe("a function that waits", () => {
  const total = [computed(({ names }) => sum(names.map(({ size }) => size + 1))), u8];
  const names = [{ size: 2, text: "ab" }];

  test("may give a length, which must then agree", () => {
    expectBytes(
      struct({ total, names: sized(array(Name, { length: "rest" }), by("total")) }),
      { total: 3, names },
      "03 026162",
    );
    const { message } = expectEncodeError(
      struct({ total, names: array(Name, by("total")) }),
      { names },
      "length",
      "value.total",
    );
    expect(message).toContain("1, found 3");
  });

  test("is known to the functions after what it reads, and to none before", () => {
    const extra = [when((soFar) => soFar.total > 2), u8];
    expectBytes(struct({ total, names: array(Name), extra }), { total: 3, names, extra: 7 }, "03 01 026162 07");
    const early = struct({ total, extra, names: array(Name) });
    expect(expectEncodeError(early, { names }, "callback", "value.extra").message).toContain(
      "total is filled in later",
    );
  });

  test("may decide whether the field that it waits for is there", () => {
    const type = struct({
      isNamed: [computed(({ size }) => size > 0), b.bool],
      size: [computed, u8],
      name: [when(({ isNamed }) => isNamed), string(by("size"))],
    });
    expectBytes(type, { isNamed: true, size: 1, name: "a" }, "01 01 61");
    expectBytes(type, { isNamed: false, size: 0, name: undefined }, "00 00");
  });

  test.each([
    [{ total, body: b.union({ 3: u8 }, { field: "total" }) }, "body", "expected total to be known here"],
    [{ total, body: [at({ field: "total" }), u8] }, "body", "expected total to be known here"],
    [{ total: [total[0], b.varu32], body: [b.padding({ to: 4 }), u8] }, "total", "a type of fixed size"],
    [{ total: [computed(({ names }) => `${names[0].size}`), b.interned] }, "total", "depend on other fields"],
  ])("is an error where the writer cannot go on without it (%#)", (fields, name, words) => {
    const type = struct({ ...fields, names: array(Name) });
    expect(expectEncodeError(type, { body: 1, names }, "callback", `value.${name}`).message).toContain(words);
  });
});

test("a function inside a later field is worked out early, and so may give a key", () => {
  const Body = struct({ kind: [computed(({ list }) => list.length), u8], list: array(u8, by("kind")) });
  const type = struct({ kind: [computed(({ body }) => body.kind), u8], body: b.union({ 1: Body }, { field: "kind" }) });
  expectBytes(type, { body: { kind: 9, list: [7] } }, "01 01 07", { read: { kind: 1, body: { kind: 1, list: [7] } } });
});

test("a circle is an error", () => {
  const pair = struct({ a: [computed((own) => own.z), u8], z: [computed((own) => own.a), u8] });
  expect(expectEncodeError(pair, { a: 1, z: 1 }, "callback", "value.a").message).toContain("a reads z reads a");
  const covered = struct({ a: [computed((own) => own.sum), u8], sum: [checksum(sum), u8] });
  expect(expectEncodeError(covered, { a: 0, sum: 0 }, "callback", "value.a").message).toContain("circle");
});

test("an object that is written twice shows only the computed values that agree", () => {
  const Strip = struct({
    offset: [computed, u8],
    size: [computed, u8],
    data: [at({ field: "offset" }), bytes(by("size"))],
  });
  const typeFor = (name) =>
    struct({ strips: array(struct({ strip: Strip })), last: [computed(({ strips }) => strips[0].strip[name]), u8] });
  const item = { strip: { data: hex("07") } };
  for (const { serialize } of codecs(typeFor("size")))
    expect(serialize({ strips: [item, item] })).toEqual(hex("02 0601 0701 01 07 07"));
  expect(expectEncodeError(typeFor("offset"), { strips: [item, item] }, "callback", "value.last").message).toContain(
    "written twice",
  );
});

test.each([
  ["a function", computed(({ text }) => text.length)],
  ["a length", computed],
])("sums of %s over a deep tree call each function a few times", (_, own) => {
  let calls = 0;
  const total = computed((node) => ++calls && (node.next?.total ?? 0) + node.size);
  const Node = struct({ total: [total, u16], size: [own, u8], text: string(by("size")), next: b.nullable(() => Node) });
  let value = null;
  for (let depth = 0; depth < 90; depth++) value = { text: "ab", next: value };
  for (const { serialize, deserialize } of codecs(Node)) {
    calls = 0;
    expect(deserialize(serialize(value))).toMatchObject({ total: 180, next: { total: 178 } });
    expect(calls).toBeLessThanOrEqual(3 * 90);
  }
});

test("random functions of other computed fields agree with what is read, or else form a circle", () => {
  const outcomes = new Set();
  const kinds = fc.constantFrom("function", "function", "length", "inner", "checksum");
  const specs = fc.array(
    fc.record({
      kind: kinds,
      reads: fc.array(fc.nat(), { maxLength: 2 }),
      type: fc.constantFrom(u16, b.varu32, bits(16)),
    }),
    { minLength: 2, maxLength: 6 },
  );
  const holds = (all, text) => {
    const sourcesOf = (index) => {
      const { kind, reads } = all[index];
      if (kind === "checksum") return [...all.keys()].slice(0, index);
      return kind === "function" ? reads.map((other) => other % all.length).filter((other) => other !== index) : [];
    };
    const isCircular = (index, path = []) =>
      path.includes(index) || sourcesOf(index).some((next) => isCircular(next, [...path, index]));
    const resultOf = (own, index) =>
      100 + sum(sourcesOf(index).map((other) => own[`f${other}`].size ?? own[`f${other}`]));
    const [fields, value] = [{ lead: u8 }, { lead: 1 }];
    for (const [index, { kind, type }] of all.entries()) {
      const marks = {
        function: [computed((own) => resultOf(own, index)), type],
        length: [computed, type],
        inner: Name,
      };
      fields[`f${index}`] = marks[kind] ?? [checksum(sum), u8];
      value[`f${index}`] = kind === "inner" ? { size: 77, text } : 77;
      if (kind === "length") [fields[`t${index}`], value[`t${index}`]] = [string(by(`f${index}`)), text];
    }
    const hasCircle = all.some((_, index) => isCircular(index));
    outcomes.add(hasCircle);
    const type = struct(fields);
    if (hasCircle) {
      for (const { serialize } of codecs(type)) expect(() => serialize(value)).toThrow("circle");
      return;
    }
    const [message, ...others] = codecs(type).map(({ serialize }) => serialize(value));
    expect(others).toEqual([message, message]);
    const read = b.deserialize(type, message);
    for (const [index, { kind }] of all.entries())
      if (kind === "function") expect(read[`f${index}`]).toBe(resultOf(read, index));
  };
  fc.assert(fc.property(specs, fc.string({ maxLength: 200, size: "max" }), holds), {
    seed: 30,
    numRuns: runsOf(200),
  });
  expect(outcomes.size).toBe(2);
});
