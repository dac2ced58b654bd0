import { readdirSync, readFileSync } from "node:fs";
import { ByteWriter, bigEndian, tuple, u8 } from "bytecast";
import { describe, expect, test } from "vitest";
import { codecs, expectBytes, expectDecodeError, expectTruncations, hex } from "../support/expectations.js";
import { KINDS } from "../support/kinds.js";

const GOLDEN = new URL("../golden/binary/", import.meta.url);

describe.each(KINDS)("%s", (name, type, value, wire) => {
  test("is a root, and matches its golden file", () => {
    expectBytes(type, value, readFileSync(new URL(`${name}.bin`, GOLDEN)));
  });

  test("is refused when cut or followed by more", () => {
    expectTruncations(type, hex(wire));
    const root = name === "nested" ? "Cat" : name === "sized" ? "Fish" : "value";
    expectDecodeError(type, `${wire} 00`, "trailing", root, hex(wire).length);
  });

  test("is the same big-endian by option and by modifier", () => {
    const big = codecs(type, { endian: "big" })[0].serialize(value);
    expectBytes(type, value, big, { endian: "big" });
    expectBytes(bigEndian(type), value, big);
  });

  test("survives the growth of the buffer in its middle", () => {
    for (const { write } of codecs(tuple(u8, type))) {
      for (let capacity = 0; capacity <= hex(wire).length; capacity++) {
        const writer = new ByteWriter({ capacity });
        write(writer, [7, value]);
        expect(writer.toBytes()).toEqual(hex(`07 ${wire}`));
      }
    }
  });
});

test("every golden file has a row", () => {
  expect(readdirSync(GOLDEN).sort()).toEqual(KINDS.map(([name]) => `${name}.bin`).sort());
});
