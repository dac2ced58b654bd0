import { deepStrictEqual } from "node:assert";
import { inspect } from "node:util";
import * as b from "bytecast";
import { codec, deserialize, serialize, tag } from "bytecast/protobuf";
import { expect, test, vi } from "vitest";
import { ENGINES, echo, fromHex, read, toHex, write } from "./engines.js";

class Old {
  @b.u8 id;
  @b.array(() => Old) children;
}

/** A varint, eight bytes, a count and its bytes, a group within a group, and four bytes. */
const UNKNOWN = "189601 210102030405060708 2a026869 330b08010c34 3d01020304".replaceAll(" ", "");

test("every wire type is skipped, and written back after the known fields", () => {
  expect(read(Old, `${UNKNOWN}0807`).value).toEqual({ id: 7, children: [] });
  expect(echo(Old, `1801 0807 ${UNKNOWN} 1202 2001 1802`).value).toBe(`0807120220011801${UNKNOWN}1802`);
});

test("a known number with another wire type is an unknown field", () => {
  expect(read(Old, "0a0161").value.id).toBe(0);
  expect(echo(Old, "0a0161 1005").value).toBe("0a01611005");
});

test("the unknown fields of merged messages join, and a oneof's unknown case is kept", () => {
  expect(echo(b.struct({ inner: Old }), "0a021801 0a021802").value).toBe("0a0418011802");
  expect(echo(b.struct({ pet: b.nullable(b.union({ 1: Old })) }), "12020801").value).toBe("12020801");
});

test.each(ENGINES)("they are out of sight, and only where there are some (%s)", (engine) => {
  const [plain, holder] = ["0807", `0807${UNKNOWN}`].map((hex) => deserialize(Old, fromHex(hex), { engine }));
  expect(Reflect.ownKeys(plain)).toEqual(["id", "children"]);
  expect(holder).toStrictEqual(plain);
  deepStrictEqual(holder, plain);
  expect([JSON.stringify(holder), inspect(holder)]).toEqual([JSON.stringify(plain), inspect(plain)]);
  expect(b.serialize(holder)).toEqual(b.serialize(plain));
  expect(write(Old, { ...holder }).value).toBe("0807");
});

test.each(ENGINES)("they survive an edit, the other engine and a change to the input (%s)", (engine) => {
  const input = fromHex(UNKNOWN);
  const value = deserialize(Old, input, { engine, zeroCopy: true });
  input.fill(0);
  value.id = 1;
  expect(write(Old, Object.freeze(value)).value).toBe(`0801${UNKNOWN}`);
});

test("they survive in another copy of the library", async () => {
  vi.resetModules();
  const other = await import("bytecast/protobuf");
  expect(other.codec).not.toBe(codec);
  expect(toHex(other.serialize(deserialize(Old, fromHex(UNKNOWN))))).toBe(UNKNOWN);
  expect(toHex(serialize(other.deserialize(Old, fromHex(UNKNOWN))))).toBe(UNKNOWN);
});

test("an old program passes a new message on whole", () => {
  const Before = b.struct({ id: [tag(1), b.u8] });
  const After = b.struct({ id: [tag(1), b.u8], tags: [tag(2), b.array(b.string)], at: [tag(9), b.nullable(b.date)] });
  const value = { id: 1, tags: ["a", "b"], at: new Date(5) };
  expect(read(After, echo(Before, write(After, value).value).value).value).toEqual(value);
  expect(read(After, write(Before, value).value).value).toEqual({ id: 1, tags: [], at: null });
});

test("they may not replace a field of the type that is written", () => {
  const value = Object.assign(read(b.struct({ id: b.u8 }), "1005").value, { count: 6 });
  expect(write(b.struct({ id: b.u8, count: b.u8 }), value)).toMatchObject({ name: "EncodeError", code: "unknown" });
});

test("an object that a factory uses again does not keep the last message's", () => {
  class Pooled {}
  const pooled = new Pooled();
  b.define(Pooled, { id: b.u8 }, { construct: () => pooled });
  expect(echo(Pooled, "1005").value).toBe("1005");
  expect(echo(Pooled, "0801").value).toBe("0801");
});

test("a sealed object cannot keep them, which is an error", () => {
  @b.serializable({ construct: true })
  class Sealed {
    @b.u8 id = 0;
    constructor() {
      Object.seal(this);
    }
  }
  expect(echo(Sealed, "0801").value).toBe("0801");
  expect(read(Sealed, "0801 1005")).toMatchObject({ name: "DecodeError", code: "unknown", offset: 2 });
});
