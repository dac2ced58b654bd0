import {
  Deflate,
  deflateRaw,
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_RLE,
  Z_STREAM_END,
  Z_SYNC_FLUSH,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
} from "pako";
import { crc32 } from "../../bytes/checksums.js";
import { EMPTY, slices } from "../../bytes/chunks.js";
import { type Backend, type Coder, type Compressor, corrupt, cutShort } from "./backend.js";

/** The most output of one step, so that a limit is met, and a reader served, before much more is made. */
const OUTPUT_LENGTH = 64 * 1024;

/** Work stays on this thread, since a worker would break a strict CSP. It pauses after this many bytes. */
const TURN_LENGTH = 512 * 1024;

const REST = "the rest of the deflate data";

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/** Inflates one stream by zlib's own rules. */
class Inflater {
  hasEnded = false;
  private readonly stream = new ZStream();

  constructor(private readonly start: number) {
    // A negative size of window asks for deflate with no wrapper.
    zlibInflateInit2(this.stream, -15);
  }

  /** Once the stream has ended, how many bytes of the last input lay beyond it. */
  get unused(): number {
    return this.stream.avail_in;
  }

  *push(input: Uint8Array): Generator<Uint8Array> {
    const stream = Object.assign(this.stream, { input, next_in: 0, avail_in: input.length });
    do {
      if (stream.avail_out === 0) {
        const length = Math.min(OUTPUT_LENGTH, 256 + 2 * stream.total_out);
        Object.assign(stream, { output: new Uint8Array(length), next_out: 0, avail_out: length });
      }
      const from = stream.next_out;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      this.hasEnded = status === Z_STREAM_END;
      if (!this.hasEnded && status !== Z_OK && status !== Z_BUF_ERROR)
        throw corrupt("deflate", this.start, new Error(stream.msg));
      yield stream.output.subarray(from, stream.next_out);
    } while (!this.hasEnded && stream.avail_out === 0);
  }
}

function compressor(level: number): Compressor {
  const output: Uint8Array[] = [];
  const stream = new Deflate({ level, raw: true });
  stream.onData = (chunk) => output.push(chunk);
  return {
    async write(chunk) {
      stream.push(chunk, Z_SYNC_FLUSH);
      return output.splice(0);
    },
    async finish() {
      stream.push(EMPTY, true);
      return output.splice(0);
    },
    close() {
      output.length = 0;
    },
  };
}

const deflate: Coder = {
  compress: (bytes, level) => deflateRaw(bytes, { level }),
  compressRuns: (bytes) => deflateRaw(bytes, { strategy: Z_RLE, memLevel: 9 }),

  async *compressAsync(bytes, level) {
    if (bytes.length <= TURN_LENGTH) {
      yield { input: bytes, output: [deflate.compress(bytes, level)] };
      return;
    }
    const stream = compressor(level);
    for (const input of slices(bytes, TURN_LENGTH)) {
      await nextTurn();
      yield { input, output: await stream.write(input) };
    }
    yield { input: EMPTY, output: await stream.finish() };
  },

  compressor,

  decompress(input, start, sink) {
    const inflater = new Inflater(start);
    for (const output of inflater.push(input.subarray(start))) sink.add(output);
    if (inflater.hasEnded) return input.length - inflater.unused;
    throw cutShort(REST, input.length);
  },

  async *decompressChunks(input) {
    const inflater = new Inflater(input.offset);
    for (let sincePause = 0; !inflater.hasEnded; ) {
      const chunk = await input.read();
      if (!chunk) throw cutShort(REST, input.offset);
      for (const output of inflater.push(chunk)) {
        yield output;
        sincePause += output.length;
        // Inflating is several times as fast as deflating.
        if (sincePause < 4 * TURN_LENGTH) continue;
        sincePause = 0;
        await nextTurn();
      }
      input.unread(chunk.subarray(chunk.length - inflater.unused));
    }
  },
};

/** The back end for runtimes without node:zlib. */
export const backend: Backend = { coders: { deflate }, crc32 };
