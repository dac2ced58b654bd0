import { BytecastError, codec, typedArray } from "bytecast";
import {
  compress,
  compressAsync,
  compressed,
  decompress,
  decompressAsync,
  fromBase64,
  toBase64,
} from "bytecast/compress";
import {
  base64Stream,
  compressStream,
  decodeStream,
  decompressStream,
  encodeStream,
  unbase64Stream,
} from "bytecast/stream";
import { Order } from "../classes/order.js";
import { order } from "../classes/report.js";

// Long enough for the asynchronous functions to work in several steps.
const SAMPLES = Uint16Array.from({ length: 300_000 }, (_, index) => 30_000 + 9000 * Math.sin(index / 40));
const DATA = new Uint8Array(SAMPLES.buffer);

const isData = (bytes: Uint8Array) => bytes.length === DATA.length && bytes.every((byte, at) => byte === DATA[at]);

/** Reads a stream to its end. A browser's Response would replace the stream's error with one of its own. */
async function gather(stream: ReadableStream): Promise<Uint8Array> {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

/** What a call gives, or the code of our error. */
async function attempt(call: () => unknown) {
  try {
    return await call();
  } catch (error) {
    if (error instanceof BytecastError) return error.code;
    throw error;
  }
}

async function surveyAlgorithm(algorithm) {
  const options = { algorithm };
  const packed = compress(DATA, options);
  const envelope = compressed(codec(typedArray(Uint16Array)), { algorithm, filter: "delta16" });
  const read = async (bytes: Uint8Array, limit = {}) => {
    const settings = { algorithm, ...limit };
    return [
      await attempt(() => isData(decompress(bytes, settings))),
      await attempt(async () => isData(await decompressAsync(bytes, settings))),
      await attempt(async () => isData(await gather(decompressStream([bytes], settings)))),
    ];
  };
  return {
    smaller: packed.length < DATA.length,
    whole: await read(packed),
    written: [
      isData(decompress(await compressAsync(DATA, options), options)),
      isData(decompress(await gather(compressStream([DATA], options)), options)),
      isData(new Uint8Array(envelope.deserialize(envelope.serialize(SAMPLES)).buffer)),
    ],
    cut: await read(packed.subarray(0, packed.length >> 1)),
    extended: await read(new Uint8Array(await new Blob([packed, "and more"]).arrayBuffer())),
    tooLong: await read(packed, { maxOutputLength: DATA.length - 1 }),
  };
}

/** Tries each algorithm, and trades gzip with the runtime's own streams. */
export async function surveyCompression() {
  const algorithms = {};
  for (const name of ["gzip", "deflate", "deflate-raw", "brotli", "zstd"]) {
    algorithms[name] = await attempt(() => surveyAlgorithm(name));
  }
  const through = (bytes: Uint8Array, transform) => gather(new Blob([bytes]).stream().pipeThrough(transform));
  return {
    algorithms,
    withRuntime: [
      isData(await through(compress(DATA), new DecompressionStream("gzip"))),
      isData(decompress(await through(DATA, new CompressionStream("gzip")))),
    ],
    base64: [
      toBase64(Uint8Array.of(0xfb, 0xff)),
      isData(fromBase64(toBase64(DATA))),
      await attempt(() => fromBase64(`${toBase64(DATA)}*`)),
    ],
  };
}

/** Sends orders through the body of a Response, as a server would. */
export async function surveyStreams() {
  const orders = Array.from({ length: 3000 }, (_, id) => Object.assign(new Order(), order, { id }));
  const count = async (source, options) => {
    let next = 0;
    for await (const copy of decodeStream(codec(Order), source, options)) if (copy.id === next) next++;
    return next;
  };
  const results = {};
  for (const compression of ["none", "gzip"]) {
    const encoded = () => encodeStream(codec(Order), orders, { compression });
    results[compression] = [
      await count(new Response(encoded()).body, { compression }),
      await count(unbase64Stream(base64Stream(encoded())), { compression }),
      await attempt(async () => count([(await gather(encoded())).subarray(0, -1)], { compression })),
    ];
  }
  return results;
}
