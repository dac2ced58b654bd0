import {
  type BytecastError,
  type CodecOptions,
  codec,
  DecodeError,
  EncodeError,
  SchemaError,
  type Type,
} from "bytecast";
import { expect } from "vitest";
import { generatedCodec } from "./generated.js";

export const ENGINES = ["compiled", "interpreted"] as const;

/** Bytes from hexadecimal digits, which may have spaces between them. */
export function hex(digits: string): Uint8Array {
  const packed = digits.replace(/\s/g, "");
  if (!/^([\da-f]{2})*$/.test(packed)) throw new Error(`not hexadecimal: ${digits}`);
  return new Uint8Array(Buffer.from(packed, "hex"));
}

/** An instance with the given fields, made without its constructor, as decoding makes it. */
export function instance<T>(target: { prototype: T }, fields: object): T {
  return Object.assign(Object.create(target.prototype as object), fields);
}

/** Returns what a call throws. */
export function thrown(call: () => unknown): BytecastError {
  try {
    call();
  } catch (error) {
    return error as BytecastError;
  }
  throw new Error("expected the call to throw");
}

/** A type's codec on each engine, and from a generated module. */
export function codecs(type: Type, options?: CodecOptions) {
  const both = ENGINES.map((engine) => {
    const built = codec(type as () => { "~value": unknown }, { ...options, engine });
    expect(built.engine).toBe(engine);
    return built;
  });
  return [...both, generatedCodec(type, options)];
}

/** On both engines, the value is these bytes and the bytes are `read`, which is the value unless given. */
export function expectBytes(
  type: Type,
  value: unknown,
  wire: string | Uint8Array,
  more: CodecOptions & { read?: unknown } = {},
) {
  const { read, ...options } = more;
  const expected = typeof wire === "string" ? hex(wire) : wire;
  for (const { serialize, deserialize, sizeOf, engine } of codecs(type, options)) {
    expect(Buffer.from(serialize(value)).toString("hex"), engine).toBe(Buffer.from(expected).toString("hex"));
    expect(sizeOf(value), engine).toBe(expected.length);
    expect(deserialize(expected), engine).toStrictEqual("read" in more ? read : value);
  }
}

/** On both engines, the bytes decode to this value. */
export function expectValue(type: Type, wire: string | Uint8Array, value: unknown, options?: CodecOptions) {
  for (const { deserialize, engine } of codecs(type, options)) {
    expect(deserialize(typeof wire === "string" ? hex(wire) : wire), engine).toStrictEqual(value);
  }
}

function expectAlike(errors: BytecastError[], family: typeof BytecastError, place: object) {
  for (const error of errors) {
    expect(error).toBeInstanceOf(family);
    expect({ ...error }, error.message).toEqual(place);
  }
  expect(errors[0].message).toBe(errors[1].message);
  return errors[0];
}

/** Both engines refuse to write the value, in the same words. */
export function expectEncodeError(type: Type, value: unknown, code: string, path: string, options?: CodecOptions) {
  const errors = codecs(type, options).map(({ serialize }) => thrown(() => serialize(value)));
  return expectAlike(errors, EncodeError, { code, path });
}

/** Both engines refuse to read the bytes, in the same words. */
export function expectDecodeError(
  type: Type,
  wire: string | Uint8Array,
  code: string,
  path: string,
  offset: number,
  options?: CodecOptions,
) {
  const input = typeof wire === "string" ? hex(wire) : wire;
  const errors = codecs(type, options).map(({ deserialize }) => thrown(() => deserialize(input)));
  return expectAlike(errors, DecodeError, { code, path, offset });
}

/** Both engines refuse the type, and the message has these words. */
export function expectSchemaError(type: unknown, code: string, path: string, words: string) {
  const errors = ENGINES.map((engine) => thrown(() => codec(type as Type, { engine })));
  expect(expectAlike(errors, SchemaError, { code, path }).message).toContain(words);
}

/** Every cut of a message is `"truncated"`, at the same place on both engines. */
export function expectTruncations(type: Type, message: Uint8Array, options?: CodecOptions) {
  const both = codecs(type, options);
  for (let length = 0; length < message.length; length++) {
    const errors = both.map(({ deserialize }) => thrown(() => deserialize(message.subarray(0, length))));
    const { path, offset } = errors[0] as DecodeError;
    expectAlike(errors, DecodeError, { code: "truncated", path, offset });
    expect(path).not.toBe("");
    expect(offset).toBeLessThanOrEqual(length);
  }
}
