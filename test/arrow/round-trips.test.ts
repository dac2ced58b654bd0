import { readFileSync } from "node:fs";
import * as b from "bytecast";
import * as arrow from "bytecast/arrow";
import { compressed } from "bytecast/compress";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { derived } from "../support/derived.js";
import { ENGINES } from "../support/expectations.js";
import { KINDS } from "../support/kinds.js";
import { runsOf } from "../support/runs.js";
import { outcome, randoms, samples, spoil } from "../support/schemas.js";
import { EVERYTHING, Everything, WITHOUT_FORM } from "./kinds.js";
import { batched, collect, onBoth, read, schemaError, table, write } from "./tables.js";

test.each(KINDS)("%s comes back, or has no form", (name, type, value) => {
  const Row = b.struct({ value: type });
  if (WITHOUT_FORM.includes(name)) return void expect(schemaError(Row).code).toBe("unsupported");
  for (const rows of [[], [{ value }], [{ value }, { value }]]) {
    for (const format of ["file", "stream"]) expect(read(Row, write(Row, rows, { format }))).toStrictEqual(rows);
  }
});

describe.each(ENGINES)("a codec's next table, %s", (engine) => {
  const rowType = () =>
    b.struct({
      n: b.nullable(b.f64),
      on: b.bool,
      tag: b.nullable(b.interned),
      list: b.nullable(b.array(b.nullable(b.struct({ text: b.nullable(b.string), on: b.bool })))),
    });
  const full = Array(20).fill({ n: 1.5, on: true, tag: "old", list: [{ text: "secret", on: true }, null] });
  const sparse = [
    { n: null, on: false, tag: null, list: null },
    { n: null, on: false, tag: "new", list: [null, { text: null, on: false }] },
  ];
  const fresh = (rows) => arrow.serialize(rowType(), rows, { engine });

  test("holds nothing of the last one", () => {
    const { serialize } = arrow.codec(rowType(), { engine });
    for (const rows of [full, sparse, [], full, [...sparse, ...full], sparse])
      expect(serialize(rows)).toEqual(fresh(rows));
  });

  test("holds nothing of one that failed", () => {
    const { serialize } = arrow.codec(rowType(), { engine });
    serialize(full);
    expect(() => serialize([...full, { ...full[0], on: 1 }])).toThrow(b.EncodeError);
    expect(serialize(sparse)).toEqual(fresh(sparse));
  });

  test("may be written by a getter of this one", () => {
    const { serialize } = arrow.codec(rowType(), { engine });
    serialize(full);
    let inner: unknown;
    const row = {
      ...full[0],
      get on() {
        inner = serialize(sparse);
        return true;
      },
    };
    expect([serialize([full[0], row]), inner]).toEqual([fresh(full.slice(0, 2)), fresh(sparse)]);
  });
});

describe("golden files", () => {
  const writers = {
    "kinds.arrow": () => write(Everything, EVERYTHING),
    "kinds-in-batches.arrows": () => batched(Everything, EVERYTHING, { format: "stream", batchRows: 2 }),
  };

  test.each(Object.entries(writers))("%s", async (name, make) => {
    const file = new Uint8Array(readFileSync(new URL(`../golden/arrow/${name}`, import.meta.url)));
    expect(read(Everything, file)).toStrictEqual(EVERYTHING);
    expect(Buffer.compare(await make(), file)).toBe(0);
  });
});

/** Random rows of a type that has a form. */
const tablesOf = (types) =>
  types
    .map((sample) => ({ ...sample, Row: b.struct({ id: b.u8, item: sample.type }) }))
    .filter(({ Row }) => outcome(() => arrow.codec(Row, { engine: "interpreted" })).name !== "SchemaError")
    .chain(({ Row, label, value }) =>
      fc
        .array(fc.record({ id: fc.nat(255), item: value }, { noNullPrototype: true }), { maxLength: 12 })
        .map((rows) => ({ Row, rows, [fc.toStringMethod]: () => `${label} = ${fc.stringify(rows)}` })),
    );

const tables = tablesOf(fc.oneof(samples(), samples({ layouts: true })));
const formats = fc.constantFrom("file", "stream");
const runs = { seed: 27, numRuns: runsOf(300) };

describe("random types", () => {
  test("both engines write the same bytes, which read back as rows and as columns", () => {
    const property = fc.property(tables, formats, ({ Row, rows }, format) => {
      const bytes = write(Row, rows, { format });
      expect(read(Row, bytes)).toStrictEqual(rows);
      const { item } = onBoth((options) => arrow.columns(Row, bytes, options));
      expect([...item]).toStrictEqual(rows.map((row) => row.item));
    });
    fc.assert(property, runs);
  });

  test("computed fields travel as they are", () => {
    const property = fc.property(tablesOf(derived), ({ Row, rows }) => {
      const filled = rows.map((row) => b.deserialize(Row, b.serialize(Row, row)));
      expect(read(Row, write(Row, filled))).toStrictEqual(filled);
    });
    fc.assert(property, { ...runs, numRuns: runsOf(100) });
  });

  test("batches of any length, in chunks of any size, give the same rows", async () => {
    const sizes = fc.integer({ min: 1, max: 5 });
    const engines = fc.constantFrom(...ENGINES);
    const property = fc.asyncProperty(tables, formats, sizes, engines, async ({ Row, rows }, format, size, engine) => {
      const bytes = await batched(Row, rows, { format, batchRows: size, engine });
      expect(read(Row, bytes)).toStrictEqual(rows);
      expect([...arrow.columns(Row, bytes).item]).toStrictEqual(rows.map((row) => row.item));
      const step = size ** 4 + 6;
      const chunks = Array.from({ length: Math.ceil(bytes.length / step) }, (_, index) =>
        bytes.slice(index * step, (index + 1) * step),
      );
      expect(await collect(arrow.decodeBatches(Row, chunks, { engine }))).toStrictEqual(rows);
    });
    await fc.assert(property, { ...runs, numRuns: runsOf(150) });
  });

  test("both engines treat a spoilt value alike", () => {
    let refused = 0;
    const property = fc.property(tables, randoms, ({ Row, rows }, random) => {
      const spoilt = spoil(rows, random);
      const { value, name } = onBoth((options) => outcome(() => arrow.serialize(Row, spoilt, options)));
      if (value) expect(read(Row, value)).toHaveLength(spoilt.length);
      else refused += +(name === "EncodeError");
    });
    fc.assert(property, runs);
    expect(refused).toBeGreaterThan(runsOf(150));
  });

  test("both engines treat another type's table alike", () => {
    const property = fc.property(tables, tables, (written, { Row }) => {
      const bytes = arrow.serialize(written.Row, written.rows);
      const { name = "DecodeError" } = onBoth((options) => outcome(() => arrow.deserialize(Row, bytes, options)));
      expect(name).toBe("DecodeError");
    });
    fc.assert(property, runs);
  });
});

describe("columns", () => {
  const fields = {
    small: b.i8,
    odd: b.u24,
    big: b.u64,
    ratio: b.f32,
    price: b.scaled(b.i16, { step: 0.01 }),
    level: b.u8Enum({ Low: 1, High: 200 }),
    maybe: b.nullable(b.u16),
    name: b.interned,
  };
  const Row = b.struct(fields);
  const rows = [
    { small: -1, odd: 70_000, big: 1n, ratio: 0.5, price: 0.3, level: 200, maybe: 4, name: "a" },
    { small: 2, odd: 0, big: 2n ** 63n, ratio: 1, price: -1, level: 1, maybe: 5, name: "b" },
  ];
  const expected = {
    small: Int8Array.of(-1, 2),
    odd: Uint32Array.of(70_000, 0),
    big: BigUint64Array.of(1n, 2n ** 63n),
    ratio: Float32Array.of(0.5, 1),
    price: Float64Array.of(0.3, -1),
    level: Uint8Array.of(200, 1),
    maybe: Uint16Array.of(4, 5),
    name: ["a", "b"],
  };

  test("numbers are typed arrays that view the input", () => {
    const bytes = write(Row, rows);
    const found = arrow.columns(Row, bytes);
    expect(found).toStrictEqual(expected);
    for (const name of ["small", "big", "ratio", "maybe"]) expect(found[name].buffer).toBe(bytes.buffer);
  });

  test("they are copies where the input is misaligned, or has several batches", async () => {
    const shifted = Uint8Array.of(0, ...write(Row, rows)).subarray(1);
    expect(arrow.columns(Row, shifted)).toStrictEqual(expected);
    expect(arrow.columns(Row, await batched(Row, rows, { batchRows: 1 }))).toStrictEqual(expected);
  });

  test("a column with a null is an array, and one with no rows keeps its class", async () => {
    const bytes = await batched(Row, [rows[0], { ...rows[1], maybe: null }], { batchRows: 1 });
    expect(arrow.columns(Row, bytes).maybe).toStrictEqual([4, null]);
    expect(arrow.columns(Row, write(Row, []))).toMatchObject({ big: new BigUint64Array(), name: [] });
  });

  test("the class is the field's, whatever the table's width, and a default fills a column", () => {
    const Wider = b.struct({ small: b.f64, big: b.f64, extra: [b.defaultValue(7), b.u8] });
    expect(arrow.columns(Wider, table(fields, rows))).toStrictEqual({
      small: Float64Array.of(-1, 2),
      big: Float64Array.of(1, 2 ** 63),
      extra: Uint8Array.of(7, 7),
    });
  });

  test("no row is made", () => {
    const Watched = b.struct({ small: b.i8 }, { afterDecode: () => expect.unreachable() });
    expect(arrow.columns(Watched, write(Row, rows))).toStrictEqual({ small: expected.small });
  });
});

test("its codec is like any other", () => {
  const codec = arrow.codec(Everything);
  const bytes = codec.serialize(EVERYTHING);
  expect([codec.engine, codec.sizeOf(EVERYTHING), bytes.buffer.byteLength]).toEqual([
    "compiled",
    bytes.length,
    bytes.length,
  ]);
  const writer = new b.ByteWriter().u8(1);
  codec.write(writer, EVERYTHING);
  expect(codec.read(new b.ByteReader(writer.toBytes()).skip(1))).toStrictEqual(EVERYTHING);
  const packed = compressed(codec);
  expect(packed.deserialize(packed.serialize(EVERYTHING))).toStrictEqual(EVERYTHING);
});

test("rows share no memory with the input", () => {
  const Row = b.struct({ data: b.bytes, samples: b.typedArray(Uint8Array) });
  const rows = [{ data: Uint8Array.of(1), samples: new Uint8Array(5000).fill(2) }];
  const input = Buffer.from(write(Row, rows));
  const found = arrow.deserialize(Row, input);
  input.fill(0);
  expect(found).toStrictEqual(rows);
});
