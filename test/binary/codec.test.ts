import {
  array,
  BytecastError,
  ByteReader,
  ByteWriter,
  bytes,
  codec,
  configure,
  converted,
  DecodeError,
  defaultValue,
  deserialize,
  EncodeError,
  interned,
  precompile,
  SchemaError,
  serialize,
  set,
  sized,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u16,
  when,
} from "bytecast";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ENGINES, expectDecodeError, expectEncodeError, hex, instance, thrown } from "../support/expectations.js";
import { Cat, Fish } from "../support/kinds.js";

const fresh = () => struct({ id: u16, name: string });
const Row = fresh();
const [row, ROW] = [{ id: 1, name: "a" }, hex("0100 0161")];

describe.each(ENGINES)("the %s engine", (engine) => {
  const rows = codec(Row, { engine });

  test.each([0, 1, 100, 5000, 70_000, 1 << 20])("gives %i bytes a buffer of their own", (size) => {
    const { serialize } = codec(bytes({ length: "rest" }), { engine });
    const [first, second] = [1, 2].map((fill) => serialize(new Uint8Array(size).fill(fill)));
    expect([first.constructor, first.byteOffset, first.buffer.byteLength]).toEqual([Uint8Array, 0, size]);
    structuredClone(second.buffer, { transfer: [second.buffer] });
    expect(serialize(new Uint8Array(size).fill(3)).length).toBe(size);
    expect(first.every((byte) => byte === 1)).toBe(true);
  });

  test("serializeInto writes at an offset, and nowhere else", () => {
    const whole = new Uint8Array(8).fill(255);
    expect(rows.serializeInto(row, whole.subarray(1), 2)).toBe(6);
    expect(whole).toEqual(hex("ffffff 01000161 ff"));
    expect(rows.serializeInto(row, Buffer.alloc(4))).toBe(4);
  });

  test("serializeInto leaves the target as it was after an error", () => {
    const target = new Uint8Array(4);
    expect(thrown(() => rows.serializeInto(row, target, 1))).toMatchObject({ name: "EncodeError", code: "capacity" });
    expect(thrown(() => rows.serializeInto({ id: 1 }, target))).toMatchObject({ code: "type", path: "value.name" });
    for (const offset of [-1, 5, 0.5, "0"])
      expect(thrown(() => rows.serializeInto(row, target, offset)).code).toBe("option");
    expect(thrown(() => rows.serializeInto(row, [])).code).toBe("option");
    expect(target).toEqual(new Uint8Array(4));
  });

  test("sizeOf checks the value too", () => {
    expect(thrown(() => rows.sizeOf({ ...row, id: -1 }))).toMatchObject({ code: "range", path: "value.id" });
  });

  test("reads any view at any offset, and counts offsets from its start", () => {
    const { buffer } = Uint8Array.of(255, ...ROW, 255);
    const shared = new SharedArrayBuffer(4);
    new Uint8Array(shared).set(ROW);
    const inputs = [
      new Uint8Array(buffer, 1, 4),
      Buffer.from(buffer, 1, 4),
      new DataView(buffer, 1, 4),
      ROW.buffer,
      shared,
    ];
    for (const input of inputs) expect(rows.deserialize(input)).toEqual(row);
    expect(thrown(() => rows.deserialize(new DataView(buffer, 1, 3)))).toMatchObject({ code: "truncated", offset: 3 });
    for (const input of ["0100", [...ROW], null])
      expect(thrown(() => rows.deserialize(input))).toMatchObject({ name: "DecodeError", code: "type" });
  });

  test("writes and reads among other values, each a message of its own", () => {
    const names = codec(array(interned), { engine });
    const writer = new ByteWriter({ endian: "big" }).u16(1);
    rows.write(writer, row);
    names.write(writer, ["a", "a"]);
    names.write(writer, ["a"]);
    expect(writer.toBytes()).toEqual(hex("0001 01000161 0200016101 01000161"));
    const reader = new ByteReader(writer.toBytes(), { endian: "big" });
    expect([reader.u16(), rows.read(reader), names.read(reader), names.read(reader)]).toEqual([
      1,
      row,
      ["a", "a"],
      ["a"],
    ]);
  });

  test("leaves a writer and a reader as they were after an error", () => {
    const writer = new ByteWriter().u8(7);
    expect(thrown(() => rows.write(writer, { id: 1 })).path).toBe("value.name");
    expect(writer.toBytes()).toEqual(hex("07"));
    const reader = new ByteReader(hex("07 01 02 03")).skip(1);
    expect(thrown(() => codec(sized(u16), { engine }).read(reader))).toMatchObject({ code: "truncated", offset: 2 });
    expect([reader.offset, reader.remaining]).toEqual([1, 3]);
    expect([thrown(() => rows.write(reader, row)).code, thrown(() => rows.read(ROW)).code]).toEqual([
      "option",
      "option",
    ]);
  });

  describe.each([4, 10_000])("blocks of %i bytes", (size) => {
    const words = typedArray(Uint16Array, { length: size / 2 });
    const type = tuple(words, bytes({ length: size + 1 }), words);

    function seesChanges(options) {
      const input = Buffer.alloc(size * 3 + 3).subarray(2);
      const blocks = codec(type, { engine, ...options }).deserialize(input);
      expect(blocks.map((block) => block.constructor)).toEqual([Uint16Array, Uint8Array, Uint16Array]);
      input.fill(1);
      return blocks.map((block) => block[0] !== 0);
    }

    test("are copies by default", () => expect(seesChanges({})).toEqual([false, false, false]));
    test("are views with zeroCopy, if aligned", () =>
      expect(seesChanges({ zeroCopy: true })).toEqual([true, true, false]));
    test("are copies if they must be swapped", () =>
      expect(seesChanges({ zeroCopy: true, endian: "big" })).toEqual([false, true, false]));
  });

  test("can be entered again from a getter and from a conversion", () => {
    const boxed = converted(bytes, { to: rows.serialize, from: rows.deserialize });
    const outer = codec(struct({ before: interned, boxed, size: u8, after: interned }), { engine });
    const inner = { before: "y", boxed: row, size: 0, after: "y" };
    const value = {
      before: "x",
      boxed: row,
      get size() {
        return outer.deserialize(outer.serialize(inner)).boxed.id;
      },
      after: "x",
    };
    expect(outer.serialize(value)).toEqual(hex("000178 04 01000161 01 01"));
    expect(outer.deserialize(hex("000178 04 01000161 01 01"))).toEqual({ ...value });
  });

  test("is sound after a failed call", () => {
    const names = codec(array(sized(interned)), { engine });
    expect(thrown(() => names.serialize(["a", "b".repeat(100_000), 1])).path).toBe("value[2]");
    expect(names.serialize(["a"])).toEqual(hex("01 03 000161"));
    expect(thrown(() => names.deserialize(hex("02 03 000161 01 05"))).path).toBe("value[1]");
    expect(thrown(() => names.deserialize(hex("01 01 01"))).code).toBe("invalid");
    expect(names.deserialize(hex("01 03 000162"))).toEqual(["b"]);
  });

  test("reads each property once, and lets a getter's own exception through", () => {
    const get = vi.fn(() => -1);
    const value = Object.defineProperty({}, "id", { get });
    expect(thrown(() => rows.serialize(value)).code).toBe("range");
    expect(get).toHaveBeenCalledTimes(1);
    const own = new Error("mine");
    get.mockImplementation(() => {
      throw own;
    });
    expect(thrown(() => rows.serialize(value))).toBe(own);
  });

  test("refuses a Set that grows while it is written", () => {
    const items = new Set([1]);
    const growing = converted(u8, { to: (item) => items.add(2) && item, from: (item) => item });
    expect(thrown(() => codec(set(growing), { engine }).serialize(items)).code).toBe("length");
  });
});

describe("a callback that throws", () => {
  const cause = new Error("mine");
  const fail = () => {
    throw cause;
  };

  test.each([
    ["a conversion", converted(u8, { to: fail, from: fail })],
    ["a condition", [when(fail), u8]],
    ["a default", [when(() => false), defaultValue(fail), u8]],
  ])("in %s is placed, and kept as the cause", (_, second) => {
    const type = struct({ first: u8, second });
    expect(expectEncodeError(type, { first: 1, second: 2 }, "callback", "value.second").cause).toBe(cause);
    expect(expectDecodeError(type, "01 02", "callback", "value.second", 1).cause).toBe(cause);
  });
});

test("errors share a base, and say where, what was expected and what was found", () => {
  const errors = [() => codec(5), () => serialize(Cat, { lives: 256 }), () => deserialize(Fish, hex("02 61"))].map(
    thrown,
  );
  const families = [SchemaError, EncodeError, DecodeError];
  for (const [index, error] of errors.entries()) {
    expect(error instanceof BytecastError && error instanceof Error).toBe(true);
    expect(families.filter((family) => error instanceof family)).toEqual([families[index]]);
  }
  expect(errors.map(String)).toEqual([
    "SchemaError: value: expected a wire type or a class, found 5",
    "EncodeError: Cat.lives: expected u8, an integer from 0 to 255, found 256",
    "DecodeError: Fish.name: expected 2 bytes, found 1 (at byte 1)",
  ]);
});

test("the short forms take options last", () => {
  expect(serialize(Row, row, { endian: "big" })).toEqual(hex("0001 0161"));
  expect(deserialize(Row, hex("0001 0161"), { endian: "big" })).toEqual(row);
  expect(thrown(() => serialize(instance(Cat, { lives: 1 }), { endian: "middle" })).code).toBe("option");
  for (const value of [row, [], 1, null])
    expect(thrown(() => serialize(value)).message).toContain("name its type first");
});

test.each([
  { engine: "fast" },
  { endian: "BE" },
  { zeroCopy: 1 },
  { maxDepth: 0 },
  { maxDepth: 1.5 },
  { endain: "big" },
  "big",
  null,
])("the options %j are refused", (options) => {
  expect(thrown(() => codec(Row, options))).toMatchObject({ name: "SchemaError", code: "option" });
});

describe("choosing an engine", () => {
  afterEach(() => {
    vi.unstubAllGlobals();
    configure({ engine: "auto" });
  });

  /** Makes `new Function` throw, and returns the list of attempts. */
  function refuseCode(error: Error) {
    const attempts = [];
    vi.stubGlobal(
      "Function",
      new Proxy(Function, {
        construct(_, parts) {
          attempts.push(parts);
          throw error;
        },
      }),
    );
    return attempts;
  }

  test("a codec is cached for its type and options", () => {
    const usual = codec(Cat);
    for (const options of [
      undefined,
      {},
      { endian: "little", maxDepth: 512, zeroCopy: undefined },
      { engine: "compiled" },
    ]) {
      expect(codec(Cat, options)).toBe(usual);
    }
    expect(codec(() => Cat)).toBe(usual);
    expect(codec(array(Cat))).toBe(codec(array(Cat)));
    const others = [{ endian: "big" }, { zeroCopy: true }, { maxDepth: 9 }, { engine: "interpreted" }];
    expect(new Set([usual, ...[...others, ...others].map((options) => codec(Cat, options))]).size).toBe(5);
  });

  test("the source is straight-line code, and empty for the interpreter", () => {
    expect(codec(Row).source).toContain("setUint16");
    expect(codec(Row).source).not.toMatch(/switch|\.kind/);
    expect(codec(Row, { engine: "interpreted" }).source).toBe("");
  });

  test("declaring a type compiles nothing, and configure keeps it so", () => {
    const held = codec(Row);
    const attempts = refuseCode(new EvalError("refused"));
    const type = fresh();
    configure({ engine: "interpreted" });
    precompile(type);
    expect(deserialize(type, serialize(type, row))).toEqual(row);
    expect(attempts).toEqual([]);
    expect([held.engine, codec(Row).engine, codec(Row, { engine: "compiled" }).engine]).toEqual([
      "compiled",
      "interpreted",
      "compiled",
    ]);
    expect(thrown(() => configure({ engine: "none" })).code).toBe("option");
  });

  test.each([new EvalError("refused"), new TypeError("refused"), new Error("refused")])(
    "auto interprets after a late %s",
    (cause) => {
      const [early, late] = [fresh(), fresh()];
      precompile(early, array(early));
      refuseCode(cause);
      expect([early, array(early), late].map((type) => codec(type).engine)).toEqual([
        "compiled",
        "compiled",
        "interpreted",
      ]);
      for (const type of [early, late]) expect(deserialize(type, serialize(type, row))).toEqual(row);
      expect(thrown(() => codec(late, { engine: "compiled" }))).toMatchObject({
        name: "SchemaError",
        code: "unsupported",
        cause,
      });
      vi.unstubAllGlobals();
      expect(codec(fresh()).engine).toBe("compiled");
    },
  );

  test("a syntax error surfaces, and never falls back", () => {
    const [bug, type] = [new SyntaxError("ours"), fresh()];
    refuseCode(bug);
    expect([thrown(() => codec(type)), thrown(() => codec(type))]).toEqual([bug, bug]);
  });
});
