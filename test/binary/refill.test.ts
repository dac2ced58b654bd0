import * as b from "bytecast";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ENGINES, instance, thrown } from "../support/expectations.js";

class Point {
  @b.f64 x = 0;
  @b.f64 y = 0;
}

class Entity {
  @b.u8 id = 0;
  @b.nested(Point) position = new Point();
  @b.nullable @b.nested(Point) goal = null;
  @b.array(b.u8) items = [];
}

const point = (x, y) => instance(Point, { x, y });
const entity = (id, fields = {}) =>
  instance(Entity, { id, position: point(id, 1), goal: null, items: [id], ...fields });

describe.each(ENGINES)("deserializeInto, %s", (engine) => {
  /** Refills `target` with the bytes of `value`. */
  const refill = (type, value, target, options = {}) =>
    b.deserializeInto(type, b.serialize(type, value, options), target, { ...options, engine });

  test("keeps each object, and its undecorated properties", () => {
    const target = Object.assign(new Entity(), { sprite: "orc.png" });
    const { position, items } = target;
    expect(refill(Entity, entity(7), target)).toBe(target);
    expect(target).toEqual({ ...entity(7), sprite: "orc.png" });
    expect(target.position).toBe(position);
    expect(target.items).toBe(items);
    expect(Object.keys({ ...position })).toEqual(["x", "y"]);
    expect(Reflect.ownKeys({ ...position })).toEqual(["x", "y"]);
  });

  test("grows and shortens an array", () => {
    const target = [entity(1)];
    const [first] = target;
    for (const ids of [[2, 3, 4], [5], [6, 7]]) {
      const value = ids.map((id) => entity(id));
      expect(refill(b.array(Entity), value, target)).toBe(target);
      expect(target).toStrictEqual(value);
      expect(target[0]).toBe(first);
    }
  });

  test("keeps the values of a map or record by key, and takes the new order", () => {
    const [one, two] = [point(1, 1), point(2, 2)];
    const entries = Object.entries({ c: point(5, 5), b: point(6, 6) });
    const [map, record] = [new Map(Object.entries({ a: one, b: two })), { a: point(1, 1), b: one }];
    expect(refill(b.map(b.string, Point), new Map(entries), map)).toBe(map);
    expect(refill(b.record(Point), Object.fromEntries(entries), record)).toBe(record);
    expect([[...map], Object.entries(record)]).toStrictEqual([entries, entries]);
    expect(map.get("b")).toBe(two);
    expect(record.b).toBe(one);
  });

  test.each([
    ["nothing", undefined],
    ["a plain object", { x: 1, y: 1 }],
    ["a subclass", new (class extends Point {})()],
    ["a frozen instance", Object.freeze(point(1, 1))],
  ])("makes a new value in place of %s", (_, target) => {
    const before = target && { ...target };
    expect(refill(Point, point(3, 4), target)).toStrictEqual(point(3, 4));
    expect(target && { ...target }).toEqual(before);
  });

  test.each([(value) => value, Object.seal])("uses an object that is in two places once (%#)", (lock) => {
    const twice = lock(point(0, 0));
    for (let round = 0; round < 2; round++) {
      const result = refill(b.array(Point), [point(1, 2), point(3, 4)], [twice, twice]);
      expect(result).toStrictEqual([point(1, 2), point(3, 4)]);
      expect(result[0]).toBe(twice);
    }
  });

  test("leaves the parts of an object that was frozen after a refill", () => {
    const target = refill(b.array(Entity), [entity(1)], [new Entity()]);
    const snapshot = Object.freeze(target[0]);
    expect(refill(b.array(Entity), [entity(2)], target)).toStrictEqual([entity(2)]);
    expect(snapshot).toStrictEqual(entity(1));
  });

  test("leaves no field of another variant", () => {
    const [move, chat] = [
      b.struct({ type: b.literal("move"), x: b.u8 }),
      b.struct({ type: b.literal("chat"), text: b.string }),
    ];
    const [union, target] = [b.union({ 1: move, 2: chat }), { type: "move", x: 1 }];
    expect(refill(union, { type: "move", x: 2 }, target)).toBe(target);
    expect(refill(union, { type: "chat", text: "" }, target)).toStrictEqual({ type: "chat", text: "" });
    const body = b.union({ 1: b.struct({ x: b.u8, y: b.u8 }), 2: b.struct({ x: b.u8 }) }, { field: "kind" });
    const value = { kind: 2, body: { x: 3 } };
    expect(refill(b.struct({ kind: b.u8, body }), value, { kind: 1, body: { x: 1, y: 2 } })).toStrictEqual(value);
  });

  test.each([3, 300])("overwrites a typed array of the same %i items, in either byte order", (length) => {
    const value = Float32Array.from({ length }, (_, index) => index / 3);
    for (const endian of ["little", "big"]) {
      const target = new Float32Array(length);
      expect(refill(b.typedArray(Float32Array), value, target, { endian })).toBe(target);
      expect(target).toEqual(value);
    }
  });

  test("writes to no memory that the input or another array shares", () => {
    const pair = b.tuple(b.bytes, b.bytes);
    const value = [Uint8Array.of(1, 2), Uint8Array.of(3, 4)];
    const [whole, larger] = [new Uint8Array(2), new Uint8Array(3)];
    expect(refill(pair, value, [whole, whole.subarray()])).toEqual(value);
    expect(refill(pair, value, [larger.subarray(0, 2), larger.subarray(1)])).toEqual(value);
    expect([...larger]).toEqual([0, 0, 0]);
    const input = Uint8Array.of(1, 2);
    const swapped = b.typedArray(Uint16Array, { length: 1 });
    expect([...b.deserializeInto(swapped, input, new Uint16Array(input.buffer), { engine, endian: "big" })]).toEqual([
      258,
    ]);
    expect([...input]).toEqual([1, 2]);
  });

  test("runs afterDecode once, on the object that stays", () => {
    const afterDecode = vi.fn((value) => Object.assign(value, { double: value.size * 2 }));
    const target = { size: 1, double: 2 };
    refill(b.struct({ size: b.u8 }, { afterDecode }), { size: 4 }, target);
    expect(target).toEqual({ size: 4, double: 8 });
    expect(afterDecode).toHaveBeenCalledTimes(1);
  });

  test("tells two places apart when a hook refills something else between them", () => {
    const afterDecode = () => refill(b.array(Point), [point(0, 0)], [point(1, 1)]);
    const twice = { id: 0 };
    const value = [{ id: 1 }, { id: 2 }];
    expect(refill(b.array(b.struct({ id: b.u8 }, { afterDecode })), value, [twice, twice])).toEqual(value);
  });

  test("gives a setter a new value, and not the one behind its getter", () => {
    class Bag {
      #items = [];
      get items() {
        return this.#items;
      }
      set items(items) {
        this.#items.length = 0;
        this.#items.push(...items);
      }
    }
    b.define(Bag, { items: b.array(b.u8) });
    const target = new Bag();
    expect(refill(Bag, { items: [1, 2] }, target)).toBe(target);
    expect(target.items).toEqual([1, 2]);
    expect(refill(Bag, { items: [3] }, Object.create(Bag.prototype)).items).toEqual([3]);
  });

  test("keeps shared objects, and leaves alone what a constructor puts in a new one", () => {
    const origin = point(0, 0);
    class Link {
      place = origin;
      next = null;
    }
    b.define(Link, { place: Point, next: b.nullable(() => Link) }, { shared: true, construct: true });
    const [first, second] = [1, 2].map((x) => instance(Link, { place: point(x, x) }));
    [first.next, second.next] = [second, first];
    const target = instance(Link, { place: point(9, 9), next: null });
    const { place } = target;
    expect(refill(Link, first, target)).toBe(target);
    expect(target.next.next).toBe(target);
    expect(target.place).toBe(place);
    expect([place, target.next.place, origin]).toEqual([point(1, 1), point(2, 2), point(0, 0)]);
  });

  test("does not overwrite what a conversion made, or a constant", () => {
    const [made, magic] = [[9], Uint8Array.of(1, 2)];
    const same = (value) => value;
    expect(refill(b.converted(b.array(b.u8), { to: same, from: same }), [1], made)).toEqual([1]);
    const constant = b.constant(b.bytes({ length: 2 }), magic);
    expect(thrown(() => b.deserializeInto(constant, Uint8Array.of(3, 4), magic, { engine })).code).toBe("constant");
    expect([made, [...magic]]).toEqual([[9], [1, 2]]);
  });

  test("goes as deep as maxDepth", () => {
    class Chain {}
    b.define(Chain, { next: b.nullable(() => Chain) });
    const chain = (depth) => instance(Chain, { next: depth > 1 ? chain(depth - 1) : null });
    const target = chain(500);
    expect(refill(Chain, chain(512), target) === target).toBe(true);
    expect(b.serialize(Chain, target)).toEqual(b.serialize(Chain, chain(512)));
  });

  test("keeps the limits", () => {
    const calls = [
      () => refill(b.array(b.u8), [1, 2, 3], [0, 0, 0], { maxItems: 2 }),
      () => refill(b.json, [1, 2, 3], [], { maxItems: 2 }),
      () => b.deserializeInto(Entity, b.serialize(entity(1)), new Entity(), { engine, maxDepth: 1 }),
    ];
    expect(calls.map((call) => thrown(call).code)).toEqual(["limit", "limit", "limit"]);
  });
});

describe("its code", () => {
  afterEach(() => vi.unstubAllGlobals());

  /** A new type, and whether generated code last read it. */
  function watched() {
    const seen = { isGenerated: false };
    const afterDecode = () => Object.assign(seen, { isGenerated: /eval at/.test(new Error().stack) });
    return [b.codec(b.struct({ id: b.u8 }, { afterDecode })), seen];
  }

  test("is compiled once, at its own first use", () => {
    const [{ deserializeInto }, seen] = watched();
    const construct = vi.fn(Reflect.construct);
    vi.stubGlobal("Function", new Proxy(Function, { construct }));
    for (const id of [1, 2]) expect(deserializeInto(Uint8Array.of(id), {})).toEqual({ id });
    expect([construct.mock.calls.length, seen.isGenerated]).toEqual([1, true]);
  });

  test("is interpreted if the host has stopped allowing new Function", () => {
    const [{ deserializeInto }, seen] = watched();
    const construct = () => {
      throw new EvalError("refused");
    };
    vi.stubGlobal("Function", new Proxy(Function, { construct }));
    const target = { id: 0 };
    expect(deserializeInto(Uint8Array.of(5), target)).toBe(target);
    expect([target.id, seen.isGenerated]).toEqual([5, false]);
  });
});
