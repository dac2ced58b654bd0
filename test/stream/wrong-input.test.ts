import { codec } from "bytecast";
import { compress, compressed } from "bytecast/compress";
import {
  base64Stream,
  compressStream,
  decodeStream,
  decompressStream,
  encodeStream,
  unbase64Stream,
} from "bytecast/stream";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { goldenNotes, manyNotes, Note, notes } from "../compress/codecs.js";
import { failure, join, toArray, WRAPPED } from "../compress/samples.js";
import { ENGINES } from "../support/expectations.js";

const framed = async (...parts) => new Uint8Array(join(...(await toArray(encodeStream(...parts)))));
const detach = (bytes) => structuredClone(bytes.buffer, { transfer: [bytes.buffer] });

describe.each(ENGINES)("on the %s engine", (engine) => {
  const notes = codec(Note, { engine });

  test.each(WRAPPED)("decodeStream says once that its input is %s", async (name, bytes, cure) => {
    for (const [source, compression] of [
      [bytes, "none"],
      [Array.from(bytes, (byte) => Uint8Array.of(byte)), "none"],
      [bytes, "deflate-raw"],
      [bytes, name === "gzip" ? "deflate" : "gzip"],
    ]) {
      const { message } = await failure(() => toArray(decodeStream(notes, source, { compression })));
      expect(message.split("this looks like")).toEqual([expect.any(String), expect.stringMatching(cure)]);
    }
  });

  test("a frame that holds an envelope is named once", async () => {
    const { message } = await failure(() => toArray(decodeStream(notes, encodeStream(compressed(notes), goldenNotes))));
    expect(message.match(/this looks like an envelope/g)).toHaveLength(1);
  });

  test("good records are not taken for an envelope", async () => {
    const bytes = await framed(notes, [{ id: 1, text: "x".repeat(182) }, goldenNotes[1]]);
    expect([...bytes.subarray(0, 2)]).toEqual([0xbc, 1]);
    const { code, message } = await failure(() => toArray(decodeStream(notes, bytes.subarray(0, -1))));
    expect([code, message.includes("looks like")]).toEqual(["truncated", false]);
  });

  test("a chunk that is detached between two of its records is an error", async () => {
    const bytes = await framed(notes, goldenNotes);
    const values = decodeStream(notes, [bytes]);
    await values.next();
    detach(bytes);
    await expect(values.next()).rejects.toMatchObject({ code: "type", message: expect.stringContaining("detached") });
  });

  test("a chunk may be detached after its last record", async () => {
    const chunks = [await framed(notes, [goldenNotes[0]]), await framed(notes, [goldenNotes[1]])];
    const read = [];
    for await (const note of decodeStream(notes, chunks)) detach(chunks[read.push(note) - 1]);
    expect(read).toEqual(goldenNotes.slice(0, 2));
  });
});

test.each([
  ["decodeStream", (source) => decodeStream(notes, source)],
  ["compressStream", compressStream],
  ["decompressStream", decompressStream],
  ["base64Stream", base64Stream],
  ["unbase64Stream", unbase64Stream],
])("%s refuses detached memory", async (_, stage) => {
  const bytes = new Uint8Array(8);
  const view = new DataView(bytes.buffer);
  detach(bytes);
  for (const source of [bytes, bytes.buffer, view, [bytes], [bytes.buffer], [view]]) {
    const { name, message } = await failure(() => toArray(stage(source)));
    expect([name, message]).toEqual(["DecodeError", expect.stringContaining("detached")]);
  }
});

test("a long chunk that is detached halfway is an error", async () => {
  const bytes = new Uint8Array(3 << 20);
  const reader = base64Stream(bytes).getReader();
  await reader.read();
  detach(bytes);
  await expect(reader.read()).rejects.toThrow("detached");
});

test("a decompressor outlives the memory of its chunk", async () => {
  const bytes = compress(await framed(notes, manyNotes(100_000)));
  let count = 0;
  for await (const _ of decodeStream(notes, bytes, { compression: "gzip" })) if (count++ === 0) detach(bytes);
  expect(count).toBe(100_000);
});

test("without ReadableStream, decodeStream works and the others say what is missing", async () => {
  const bytes = await framed(notes, goldenNotes, { compression: "gzip" });
  const source = new ReadableStream();
  vi.stubGlobal("ReadableStream", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  expect(await toArray(decodeStream(notes, bytes, { compression: "gzip" }))).toEqual(goldenNotes);
  const encode = (values) => encodeStream(notes, values);
  for (const stage of [encode, compressStream, decompressStream, base64Stream, unbase64Stream]) {
    const { code, message } = await failure(() => stage(source));
    expect([code, message, source.locked]).toEqual([
      "unsupported",
      expect.stringContaining("no ReadableStream"),
      false,
    ]);
  }
});
