import { once } from "node:events";
import { createReadStream } from "node:fs";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { compress, decompress } from "bytecast/compress";
import {
  base64Stream,
  compressStream,
  decodeStream,
  decompressStream,
  encodeStream,
  unbase64Stream,
} from "bytecast/stream";
import { describe, expect, test, vi } from "vitest";
import { goldenNotes, manyNotes, notes } from "../compress/codecs.js";
import { algorithms, failure, fixture, join, noise, toArray } from "../compress/samples.js";

const frames = fixture("golden/frames/notes.bin");
const never = new Promise(() => {});

/** Each function, with an item that it may be given for ever. */
const stages = [
  ["encodeStream", (source) => encodeStream(notes, source), goldenNotes[2]],
  ["encodeStream with gzip", (source) => encodeStream(notes, source, { compression: "gzip" }), goldenNotes[2]],
  ["decodeStream", (source) => decodeStream(notes, source), frames],
  ["decodeStream with gzip", (source) => decodeStream(notes, source, { compression: "gzip" }), compress(frames)],
  ["compressStream", compressStream, noise(300)],
  ["decompressStream", decompressStream, compress(frames)],
  ["base64Stream", base64Stream, noise(300)],
  ["unbase64Stream", unbase64Stream, Buffer.from("AAAA")],
];

/** Reads a stream or an iterator through one interface. */
function consume(output) {
  if (!("getReader" in output)) return { read: () => output.next(), cancel: () => output.return() };
  const reader = output.getReader();
  return { read: () => reader.read(), cancel: (reason?) => reader.cancel(reason) };
}

describe.each(stages)("%s", (_, stage, item) => {
  test.each(["sync", "async"])("reads a %s source only on demand, and closes it on cancel", async (kind) => {
    const seen = { count: 0, isClosed: false };
    function* endless() {
      try {
        for (; ; seen.count++) yield item;
      } finally {
        seen.isClosed = true;
      }
    }
    async function* endlessAsync() {
      yield* endless();
    }
    const output = consume(stage(kind === "sync" ? endless() : endlessAsync()));
    await sleep(5);
    expect(seen.count).toBe(0);
    await output.read();
    await sleep(10);
    expect(seen.count).toBeLessThan(230);
    await output.cancel();
    expect(seen.isClosed).toBe(true);
    expect((await output.read()).done).toBe(true);
  });

  test.each([false, true])("cancels a web stream and a Node stream (while waiting: %s)", async (isWaiting) => {
    const cancel = vi.fn();
    const web = new ReadableStream({ cancel });
    const node = new PassThrough({ objectMode: true });
    for (const source of [web, node]) {
      const output = consume(stage(source));
      const pending = isWaiting ? output.read() : { done: true };
      await sleep(2);
      await output.cancel();
      expect((await pending).done).toBe(true);
    }
    expect([cancel.mock.calls.length, node.destroyed]).toEqual([1, true]);
  });

  test("cancels without waiting for a generator that is stuck", async () => {
    async function* stuck() {
      yield await never;
    }
    const output = consume(stage(stuck()));
    output.read();
    await sleep(2);
    await output.cancel();
    expect((await output.read()).done).toBe(true);
  });

  /** Sources that give `value` for ever, and never finish cleaning up. */
  const stubborn = [
    ["one branch of a tee", (value) => new ReadableStream({ pull: (it) => it.enqueue(value) }).tee()[0]],
    [
      "an iterator whose return never settles",
      (value) => ({ [Symbol.asyncIterator]: () => ({ next: async () => ({ value }), return: () => never }) }),
    ],
  ];

  test.each(stubborn)("fails, and can be left, on %s", async (_, open) => {
    expect((await failure(() => toArray(stage(open(7))))).code).toBe("type");
    await consume(stage(open(item))).cancel();
    const source = open(item);
    const output = consume(stage(source));
    expect((await output.read()).done).toBe(false);
    await output.cancel();
    expect([(await output.read()).done, source.locked ?? false]).toEqual([true, false]);
  });

  test("waits for a clean-up that ends, and passes on its failure", async () => {
    const error = new Error("the clean-up broke");
    const fail = () => sleep(1).then(() => Promise.reject(error));
    const iterable = { [Symbol.asyncIterator]: () => ({ next: () => never, return: fail }) };
    for (const source of [iterable, new ReadableStream({ cancel: fail })]) {
      expect(await failure(() => consume(stage(source)).cancel())).toBe(error);
    }
  });

  test("passes on the source's own error, after the output so far", async () => {
    const error = Object.assign(new Error("the source broke"), { errno: -5, code: "Z_BUF_ERROR" });
    async function* broken() {
      yield item;
      throw error;
    }
    const output = stage(broken());
    let count = 0;
    const drain = async () => {
      for await (const _ of output) count++;
    };
    expect(await failure(drain)).toBe(error);
    expect(count).toBeGreaterThan(0);
  });

  test("cancels the source with its own error", async () => {
    const cancel = vi.fn();
    const source = new ReadableStream({
      pull: (controller) => controller.enqueue(7),
      cancel,
    });
    const error = await failure(() => toArray(stage(source)));
    expect(error.code).toBe("type");
    expect(cancel).toHaveBeenCalledExactlyOnceWith(error);
  });

  test("unlocks a web stream that has ended, failed or been cancelled", async () => {
    const sources = ["close", "error", "enqueue"].map((call) => new ReadableStream({ pull: (it) => it[call](item) }));
    for (const source of sources.slice(0, 2)) await toArray(stage(source)).catch(() => undefined);
    await consume(stage(sources[2])).cancel();
    expect(sources.map(({ locked }) => locked)).toEqual([false, false, false]);
  });

  test("keeps a Node stream's early error for the reader", async () => {
    const source = createReadStream(new URL("./no-such-file", import.meta.url));
    const output = stage(source);
    await new Promise((resolve) => source.on("close", resolve));
    expect((await failure(() => toArray(output))).code).toBe("ENOENT");
  });
});

test.each([
  ["decodeStream", (source) => decodeStream(notes, source), "limit"],
  ["decompressStream", decompressStream, "invalid"],
])("%s refuses a cloned response, and leaves the original whole", async (_, stage, code) => {
  const chunks = Array.from({ length: 20 }, () => Uint8Array.of(0xff, 0xff, 0xff, 0x7f));
  const pull = (controller) => (chunks.length > 0 ? controller.enqueue(chunks.pop()) : controller.close());
  const response = new Response(new ReadableStream({ pull }));
  expect((await failure(() => toArray(stage(response.clone().body)))).code).toBe(code);
  expect((await response.arrayBuffer()).byteLength).toBe(80);
});

test("passes a reason for cancelling up a chain", async () => {
  const cancel = vi.fn();
  const source = new ReadableStream({ cancel });
  await base64Stream(compressStream(encodeStream(notes, source))).cancel("enough");
  expect(cancel).toHaveBeenCalledExactlyOnceWith("enough");
});

describe.each(["none", ...algorithms])("a live source under %s", (algorithm) => {
  test.each([
    [
      "the option",
      (source) =>
        decodeStream(notes, encodeStream(notes, source, { compression: algorithm }), { compression: algorithm }),
    ],
    [
      "a chain",
      (source) =>
        decodeStream(
          notes,
          decompressStream(compressStream(encodeStream(notes, source), { algorithm }), { algorithm }),
        ),
    ],
  ])("delivers each burst before the next is made, through %s", async (_, connect) => {
    const source = new PassThrough({ objectMode: true });
    const values = connect(source);
    // The fourth burst ends exactly where a batch is full.
    for (const burst of [
      [goldenNotes[0]],
      goldenNotes,
      [...manyNotes(6000)],
      Array(512).fill({ id: 1, text: "x".repeat(122) }),
    ]) {
      for (const value of burst) source.write(value);
      const received = await Promise.all(burst.slice(0, 9).map(() => values.next()));
      while (received.length < burst.length) received.push(await values.next());
      expect(JSON.stringify(received.map((step) => step.value))).toBe(JSON.stringify(burst));
    }
    source.end();
    expect((await values.next()).done).toBe(true);
  });
});

test("leaves a compressed stream without its footer when the source fails", async () => {
  const chunks = [];
  await failure(async () => {
    for await (const chunk of encodeStream(notes, [goldenNotes[0], null], { compression: "gzip" })) chunks.push(chunk);
  });
  expect(chunks).toHaveLength(1);
  expect((await failure(() => decompress(join(...chunks)))).code).toBe("truncated");
});

test("encodes a value before its source can change it", async () => {
  async function* reusing() {
    const note = { id: 0, text: "" };
    for (; note.id < 3; note.id++) yield note;
  }
  expect((await toArray(decodeStream(notes, encodeStream(notes, reusing())))).map(({ id }) => id)).toEqual([0, 1, 2]);
});

test("expands a bomb only as far as it is read", async () => {
  const output = decompressStream(gzipSync(new Uint8Array(2 ** 24))).getReader();
  expect((await output.read()).value.length).toBeLessThan(9 * 2 ** 20);
  await output.cancel();
});

test("destroys a Node stream when the loop is left", async () => {
  const source = new PassThrough();
  source.write(frames);
  const closed = once(source, "close").catch(() => undefined);
  for await (const _ of decodeStream(notes, source)) break;
  await closed;
  expect(source.destroyed).toBe(true);
});
