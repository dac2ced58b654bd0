import { codec } from "bytecast/protobuf";
import { expect } from "vitest";
import { generatedCodec } from "../support/generated.js";
import { outcome } from "../support/schemas.js";

export const ENGINES = ["compiled", "interpreted"] as const;

export const fromHex = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ""), "hex"));
export const toHex = (bytes) => Buffer.from(bytes).toString("hex");

/** Makes the same call on each engine's codec and a generated one, checks that they agree, and returns the value or the error's facts. */
export function onBoth(type, call, options = {}) {
  const [compiled, interpreted] = ENGINES.map((engine) => {
    const built = codec(type, { ...options, engine });
    expect(built.engine).toBe(engine);
    return outcome(() => call(built));
  });
  expect(interpreted).toEqual(compiled);
  expect(outcome(() => call(generatedCodec(type, options, "protobuf")))).toEqual(compiled);
  return compiled;
}

export const write = (type, value, options?) => onBoth(type, (built) => toHex(built.serialize(value)), options);
export const read = (type, hex, options?) => onBoth(type, (built) => built.deserialize(fromHex(hex)), options);

/** Decodes and encodes again. */
export const echo = (type, hex) => onBoth(type, (built) => toHex(built.serialize(built.deserialize(fromHex(hex)))));

/** Checks a value against its bytes, both ways. */
export function expectBytes(type, value, hex) {
  expect(write(type, value)).toEqual({ value: toHex(fromHex(hex)) });
  expect(read(type, hex)).toEqual({ value });
}

/** A length-delimited field, in hex. */
export function delimited(number, hex) {
  const varint = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))]);
  return toHex([...varint(number * 8 + 2), ...varint(fromHex(hex).length)]) + hex;
}
