import { array, i8, i8Enum, u8, u8Enum } from "bytecast";
import { describe, test } from "vitest";
import { expectBytes, expectEncodeError } from "../support/expectations.js";

// The compiler writes these four to a store, so each case is tried at every place in and after a group of four.
const Level = { Low: -1, Middle: 0, High: 1 };
const Access = { Read: 1, Write: 2 };

describe.each([
  ["u8", u8, [0, 255, 128], [-1, 256, 2 ** 32, 0.5], "range"],
  ["i8", i8, [-128, 127, -1], [-129, 128, 2 ** 31 - 1, -(2 ** 31)], "range"],
  ["a bare enum", u8Enum, [0, 255, 7], [-1, 256], "range"],
  ["an enum", i8Enum(Level), [-1, 1, 0], [-2, 2, 255, Number.NaN], "enum"],
  ["flags", u8Enum(Access, { flags: true }), [1, 2, 1, 2, 3, 0], [4], "enum"],
])("an array of %s", (_, type, sound, wrong, code) => {
  const items = (length) => Array.from({ length }, (_, index) => sound[index % sound.length]);

  test("is its count and a byte for each item", () => {
    for (let length = 0; length < 14; length++) {
      expectBytes(array(type), items(length), Uint8Array.from([length, ...items(length)]));
    }
  });

  test("names the item that does not fit", () => {
    for (let index = 0; index < 10; index++) {
      for (const item of wrong) expectEncodeError(array(type), items(10).with(index, item), code, `value[${index}]`);
      for (const item of ["1", null, 1n])
        expectEncodeError(array(type), items(10).with(index, item), "type", `value[${index}]`);
    }
  });
});
