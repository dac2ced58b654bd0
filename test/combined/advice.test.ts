import { bytes, defaultValue, optional, string, struct, u8, union } from "bytecast";
import * as arrow from "bytecast/arrow";
import * as json from "bytecast/json";
import * as xml from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { thrown } from "../support/expectations.js";

describe.each([
  ["JSON", json, [], (value) => value],
  ["an XML element", xml, [], (value) => value],
  ["an XML attribute", xml, [xml.xmlAttribute], (value) => value],
  ["Arrow", arrow, [], (value) => [value]],
])("the advice for a field that is missing from %s can be followed", (_, format, marks, wrap) => {
  test.each([
    ["a union's key", (field) => union({ 1: u8, 2: string }, { field }), 7, false],
    ["a length", (field) => bytes({ length: { field } }), Uint8Array.of(7), false],
    ["any other", () => u8, 7, true],
  ])("if it is %s", (_, bodyBy, held, mayBeOptional) => {
    const typeWith = (...more) => struct({ key: [...marks, ...more, u8], body: bodyBy("key") }, { name: "Row" });
    const earlier = struct({ old: u8, body: bodyBy("old") }, { name: "Row" });
    const input = format.serialize(earlier, wrap({ old: 1, body: held }));
    const { message } = thrown(() => format.deserialize(typeWith(), input));
    expect(message).toContain("@defaultValue");
    expect(format.deserialize(typeWith(defaultValue(1)), input)).toEqual(wrap({ key: 1, body: held }));
    expect(message.includes("optional")).toBe(mayBeOptional);
    if (!mayBeOptional) expect(() => format.deserialize(typeWith(optional), input)).toThrow("may be absent");
  });
});
