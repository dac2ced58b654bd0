import { once } from "node:events";
import { createServer, request } from "node:http";
import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { decodeStream, encodeStream } from "bytecast/stream";
import { expect, onTestFinished, test } from "vitest";
import { goldenNotes, manyNotes, notes } from "../compress/codecs.js";
import { failure, toArray } from "../compress/samples.js";

async function serve(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}/`;
}

function send(source, headers = {}) {
  return serve((_, response) => {
    response.writeHead(200, headers);
    pipeline(encodeStream(notes, source, { compression: "gzip" }), response).catch(() => undefined);
  });
}

test.each([
  ["by fetch", { "content-encoding": "gzip" }, {}],
  ["by decodeStream", {}, { compression: "gzip" }],
])("fetch reads a chunked, gzipped stream record by record, decompressed %s", async (_, headers, options) => {
  const source = new PassThrough({ objectMode: true });
  const expected = [...manyNotes(20)];
  source.write(expected[0]);
  const response = await fetch(await send(source, headers));
  expect(response.headers.get("transfer-encoding")).toBe("chunked");
  const received = [];
  // The server has no next record until the client has this one.
  for await (const note of decodeStream(notes, response.body, options)) {
    if (received.push(note) < expected.length) source.write(expected[received.length]);
    else source.end();
  }
  expect(received).toEqual(expected);
});

test("a client that leaves stops the server's source", async () => {
  const source = new PassThrough({ objectMode: true });
  const feed = setInterval(() => source.write(goldenNotes[0]), 1);
  const closed = new Promise((resolve) => source.on("close", resolve));
  const response = await fetch(await send(source));
  for await (const _ of decodeStream(notes, response.body, { compression: "gzip" })) break;
  await closed;
  clearInterval(feed);
  expect(source.destroyed).toBe(true);
});

test("a server that fails is an error for the client, not an early end", async () => {
  const source = new PassThrough({ objectMode: true });
  source.write(goldenNotes[0]);
  const values = decodeStream(notes, (await fetch(await send(source))).body, { compression: "gzip" });
  expect((await values.next()).value).toEqual(goldenNotes[0]);
  source.destroy(new Error("the database went away"));
  expect(await failure(() => values.next())).toBeInstanceOf(Error);
});

test("a server can still answer a request whose body it refuses", async () => {
  const url = await serve(async (incoming, response) => {
    const error = await failure(() => toArray(decodeStream(notes, incoming, { maxFrameLength: 10 })));
    response.writeHead(413, { "x-code": error.code }).end();
  });
  const upload = request(url, { method: "POST" });
  upload.write(Uint8Array.of(100));
  const [response] = await once(upload, "response");
  upload.destroy();
  expect([response.statusCode, response.headers["x-code"]]).toEqual([413, "limit"]);
});
