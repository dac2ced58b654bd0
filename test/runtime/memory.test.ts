import { Worker } from "node:worker_threads";
import * as b from "bytecast";
import { compress, decompress, toBase64 } from "bytecast/compress";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { ENGINES, thrown } from "../support/expectations.js";

function transferred(view = (buffer) => new Uint8Array(buffer)) {
  const buffer = new ArrayBuffer(8);
  const made = view(buffer);
  structuredClone(buffer, { transfer: [buffer] });
  return made;
}

function leftBehind() {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const bytes = new Uint8Array(memory.buffer, 0, 8);
  memory.grow(1);
  return bytes;
}

function shrunk() {
  const buffer = new ArrayBuffer(8, { maxByteLength: 8 });
  const bytes = new Uint8Array(buffer, 4, 4);
  buffer.resize(2);
  return bytes;
}

const LOST = [transferred(), leftBehind(), shrunk(), transferred((buffer) => Buffer.from(buffer))];
const SOURCES = [
  ...LOST,
  ...[(buffer) => buffer, (buffer) => new DataView(buffer), (buffer) => new Int16Array(buffer)].map(transferred),
];

function expectDetached(call, name) {
  expect(thrown(call)).toMatchObject({ name, message: expect.stringContaining("memory is detached") });
}

const FORMATS = Object.entries({ positional: b, protobuf, xml });

describe.each(FORMATS.flatMap(([name, format]) => ENGINES.map((engine) => [name, engine, format])))(
  "%s, %s",
  (_, engine, format) => {
    const holding = (type) => format.codec(b.struct({ a: type }), { engine });

    test("a value whose memory is detached is refused, and an empty one is not", () => {
      for (const a of LOST) expectDetached(() => holding(b.bytes).serialize({ a }), "EncodeError");
      const floats = holding(b.typedArray(Float32Array));
      expectDetached(() => floats.serialize({ a: transferred((buffer) => new Float32Array(buffer)) }), "EncodeError");
      expect(floats.deserialize(floats.serialize({ a: new Float32Array(0) }))).toEqual({ a: new Float32Array(0) });
    });

    test("so is such input, and such a target", () => {
      const codec = holding(b.u8);
      for (const input of SOURCES) expectDetached(() => codec.deserialize(input), "DecodeError");
      expectDetached(() => codec.serializeInto({ a: 0 }, transferred()), "SchemaError");
      const bytes = codec.serialize({ a: 1 });
      const reader = new b.ByteReader(bytes);
      structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
      for (const call of [() => codec.read(reader), () => reader.u8(), () => reader.varu32(), () => reader.string()]) {
        expectDetached(call, "DecodeError");
      }
    });

    test.each([10, 10_000])("and input of %i bytes that a conversion detaches", (size) => {
      const from = (value) => structuredClone(input.buffer, { transfer: [input.buffer] }) && value;
      const codec = format.codec(b.struct({ a: b.converted(b.u8, { to: Number, from }), text: b.string }), { engine });
      const input = codec.serialize({ a: 1, text: "x".repeat(size) });
      expectDetached(() => codec.deserialize(input), "DecodeError");
    });

    test.each([
      [b.date, Date],
      [b.dotnet.ticks, Date],
      [b.bytes, Uint8Array],
      [b.typedArray(Int32Array), Int32Array],
      [b.set(b.u8), Set],
      [b.map(b.u8, b.u8), Map],
    ])("an object that only inherits from a built-in class is refused (%#)", (type, Class) => {
      const error = thrown(() => holding(type).serialize({ a: Object.create(Class.prototype) }));
      expect(error).toMatchObject({ name: "EncodeError", code: "type", path: "value.a" });
    });
  },
);

test("the functions that take bytes refuse detached memory", () => {
  for (const input of SOURCES) {
    for (const call of [compress, decompress, toBase64, (bytes) => new b.ByteReader(bytes)])
      expectDetached(() => call(input), "DecodeError");
  }
  for (const method of ["raw", "bytes"]) expectDetached(() => new b.ByteWriter()[method](transferred()), "EncodeError");
});

test.each(ENGINES)("input that another thread is changing does not affect later input, %s", async (engine) => {
  const { serialize, deserialize, read } = b.codec(b.string, { engine });
  for (const pair of [
    ["abc", "xyz"],
    ["head, abc and the tail", "head, xyz and the tail"],
    ["été, abc et la fin", "été, xyz et la fin"],
  ]) {
    const messages = pair.map((text) => serialize(text));
    const shared = new Uint8Array(new SharedArrayBuffer(messages[0].length));
    const script = `const { workerData: [shared, messages] } = require("node:worker_threads");
      for (let turn = 0; ; turn++) shared.set(messages[turn & 1]);`;
    const worker = new Worker(script, { eval: true, workerData: [shared, messages] });
    while (Atomics.load(shared, 0) === 0) await new Promise(setImmediate);
    const reader = new b.ByteReader(shared);
    const seen = new Set();
    for (let turn = 0; turn < 100_000; turn++) {
      read(reader.seek(0));
      seen.add(`${turn & 1} ${deserialize(messages[turn & 1])}`);
    }
    await worker.terminate();
    expect([...seen]).toEqual([`0 ${pair[0]}`, `1 ${pair[1]}`]);
  }
});
