import { fromBase64, toBase64 } from "bytecast/compress";
import { base64Stream, unbase64Stream } from "bytecast/stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cut, failure, toBytes } from "../compress/samples.js";

test("agrees with Buffer, whole and in any chunks", async () => {
  const property = fc.asyncProperty(fc.uint8Array({ size: "medium" }), fc.nat(8), async (bytes, extra) => {
    const text = Buffer.from(bytes).toString("base64");
    expect(toBase64(bytes)).toBe(text);
    expect(fromBase64(text)).toEqual(bytes);
    expect(fromBase64(text).buffer.byteLength).toBe(bytes.length);
    expect(Buffer.from(await toBytes(base64Stream(cut(bytes, 1 + extra)))).toString()).toBe(text);
    expect(await toBytes(unbase64Stream(cut(Buffer.from(text), 1 + extra)))).toEqual(bytes);
    expect(await toBytes(unbase64Stream([...text]))).toEqual(bytes);
  });
  await fc.assert(property, { seed: 3 });
});

test("skips a byte order mark, and white space anywhere", async () => {
  const text = "\ufeff Zm9v\r\nY m\tFyYQ=\n=\n";
  expect(Buffer.from(fromBase64(text)).toString()).toBe("foobara");
  expect(Buffer.from(await toBytes(unbase64Stream(text))).toString()).toBe("foobara");
  expect(Buffer.from(await toBytes(unbase64Stream(cut(Buffer.from(text), 1)))).toString()).toBe("foobara");
});

test.each([
  ["Zm9vY", "truncated", 5, /cut short/],
  ["Zm9vYg", "truncated", 6, /padding/],
  ["Zg=", "truncated", 3, /groups of 4/],
  ["Zm9v!A==", "text", 4, /found "!"/],
  ["Zm-_", "text", 2, /base64url/],
  ["Zm9é", "text", 3, /outside ASCII/],
  ["\ufefeZm9v", "text", 0, /outside ASCII/],
  ["Zm9v\ufeff", "text", 4, /outside ASCII/],
  ["Z===", "text", 1, /a base64 digit/],
  ["Zg=a", "text", 3, /expected "="/],
  ["Zg==Zg==", "text", 4, /the end after the padding/],
  ["Zg===", "text", 4, /the end after the padding/],
])("refuses %s", async (text, code, offset, message) => {
  const expected = { name: "DecodeError", code, offset, message: expect.stringMatching(message) };
  expect(await failure(() => fromBase64(text))).toMatchObject(expected);
  expect(await failure(() => toBytes(unbase64Stream([...text])))).toMatchObject(expected);
});

test("refuses what is not a string", async () => {
  expect(await failure(() => fromBase64(undefined))).toMatchObject({ name: "DecodeError", code: "type" });
});
