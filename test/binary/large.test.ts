import { deepStrictEqual } from "node:assert";
import {
  array,
  bool,
  codec,
  define,
  f64,
  interned,
  nullable,
  optional,
  string,
  struct,
  typedArray,
  u8,
  u16,
} from "bytecast";
import { describe, expect, test } from "vitest";
import { outcome } from "../support/schemas.js";

// Large messages take paths of their own: rows in parts, a spare buffer, and a buffer that is handed over.
const ROWS = 110_001;

class Point {}
define(Point, { x: f64, on: bool });
class Named {}
define(Named, { name: interned, at: nullable(Point), tags: array(u8) });

const point = (index) => Object.assign(new Point(), { x: index / 4, on: index % 2 === 0 });
const points = Array.from({ length: ROWS }, (_, index) => point(index));
const named = points.map((at, index) =>
  Object.assign(new Named(), { name: `n${index % 50}`, at: index % 3 ? at : null, tags: [index % 256] }),
);

describe.each(["compiled", "interpreted"])("a large message, %s", (engine) => {
  const pointCodec = codec(array(Point), { engine });

  test("comes back whole, with what follows it", () => {
    const { serialize, deserialize } = codec(struct({ points: array(Point), named: array(Named), last: string }), {
      engine,
    });
    const value = { points, named, last: "end" };
    deepStrictEqual(deserialize(serialize(value)), value);
  });

  test("names the row at fault", () => {
    const bytes = pointCodec.serialize(points);
    bytes[3 + 100_000 * 9 + 8] = 2;
    expect(outcome(() => pointCodec.deserialize(bytes))).toMatchObject({
      code: "invalid",
      path: "value[100000].on",
      offset: 900_011,
    });
  });

  test("keeps to maxDepth", () => {
    const bytes = codec(array(Named)).serialize(named);
    expect(outcome(() => codec(array(Named), { engine, maxDepth: 1 }).deserialize(bytes))).toMatchObject({
      code: "limit",
      path: "value[1].at",
    });
  });

  test("is never overwritten by a later one", () => {
    const frames = codec(typedArray(Uint16Array), { engine });
    const lists = codec(array(u16), { engine });
    const results = [65_533, 65_534, 32_766, 32_767, 200_000, 200_000, 199_999].flatMap((length, fill) => {
      const frame = new Uint16Array(length).fill(fill);
      frames.sizeOf(frame);
      return [frames.serialize(frame), lists.serialize([...frame])].map((bytes) => ({ frame, bytes }));
    });
    for (const { frame, bytes } of results) {
      expect([bytes.byteOffset, bytes.buffer.byteLength]).toEqual([0, bytes.length]);
      deepStrictEqual(frames.deserialize(bytes), frame);
    }
  });

  test("is written into a target that fits it exactly", () => {
    const target = new Uint8Array(pointCodec.sizeOf(points));
    expect(pointCodec.serializeInto(points, target)).toBe(target.length);
    deepStrictEqual(target, pointCodec.serialize(points));
  });
});

describe.each(["compiled", "interpreted"])("an object whose fields may all be absent, %s", (engine) => {
  const fields = { id: optional(u8) };
  test.each([
    [Promise.resolve({ id: 1 })],
    [new Map([["id", 1]])],
    [new Set()],
    [new Date(0)],
    [[]],
    [new Uint8Array(1)],
  ])("is not written from %o", (value) => {
    for (const type of [struct(fields), define(class {}, fields)]) {
      expect(outcome(() => codec(type, { engine }).serialize(value))).toMatchObject({
        name: "EncodeError",
        code: "type",
      });
    }
  });
});
