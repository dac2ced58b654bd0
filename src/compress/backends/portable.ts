import { Deflate, type DeflateOptions, deflateSync, Inflate } from "fflate";
import { ByteWriter } from "../../bytes/writer.js";
import { crc32 } from "../checksums.js";
import { concatenate, EMPTY, slices } from "../chunks.js";
import { type Backend, type Coder, type Compressor, corrupt, cutShort } from "./backend.js";
import { DeflateCheck } from "./deflate-check.js";

/** fflate inflates all that it is given. Deflate expands at most 1,032 times, so a slice gives about 8 MiB at most. */
const INFLATE_SLICE = 8 * 1024;

/** Work stays on this thread, since fflate's workers break a strict CSP. It pauses after this many bytes. */
const TURN_LENGTH = 512 * 1024;

const REST = "the rest of the deflate data";

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/** Inflates one stream, which is checked first. */
class Inflater {
  /** Once the stream has ended, how many bytes of the last slice lay beyond it. */
  unused: number | undefined;
  private readonly output: Uint8Array[] = [];
  private readonly stream = new Inflate((chunk) => this.output.push(chunk));
  private readonly check = new DeflateCheck();
  /** The input from the byte that the check has reached. At most it is one stored block and a slice. */
  private readonly pending = new ByteWriter();

  constructor(private readonly start: number) {}

  push(slice: Uint8Array): Uint8Array {
    const { check, pending } = this;
    const given = Math.ceil(check.position / 8);
    const { buffer, length } = pending.raw(slice);
    check.advance(buffer.subarray(0, length));
    if (check.fault) throw corrupt("deflate", this.start, new Error(check.fault));
    const passed = Math.ceil(check.position / 8);
    try {
      if (passed > given) this.stream.push(buffer.slice(given, passed));
    } catch (cause) {
      throw corrupt("deflate", this.start, cause);
    }
    if (check.hasEnded) this.unused = length - passed;
    const dropped = check.position >> 3;
    if (dropped > 0) buffer.copyWithin(0, dropped, length);
    pending.offset -= dropped;
    check.position &= 7;
    return this.output.length === 1 ? (this.output.pop() as Uint8Array) : concatenate(this.output.splice(0));
  }
}

function withLevel(level: number): DeflateOptions {
  return { level: level as DeflateOptions["level"] };
}

function compressor(level: number): Compressor {
  const output: Uint8Array[] = [];
  const stream = new Deflate(withLevel(level), (chunk) => output.push(chunk));
  return {
    async write(chunk) {
      stream.push(chunk);
      stream.flush(true);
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
  compress: (bytes, level) => deflateSync(bytes, withLevel(level)),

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
    let end = start;
    for (const slice of slices(input.subarray(start), INFLATE_SLICE)) {
      sink.add(inflater.push(slice));
      end += slice.length;
      if (inflater.unused !== undefined) return end - inflater.unused;
    }
    throw cutShort(REST, end);
  },

  async *decompressChunks(input) {
    const inflater = new Inflater(input.offset);
    for (let sincePause = 0; inflater.unused === undefined; ) {
      const chunk = await input.read();
      if (!chunk) throw cutShort(REST, input.offset);
      const slice = chunk.subarray(0, INFLATE_SLICE);
      const output = inflater.push(slice);
      input.unread(chunk.subarray(slice.length - (inflater.unused ?? 0)));
      yield output;
      sincePause += output.length;
      // Inflating is several times as fast as deflating.
      if (sincePause >= 4 * TURN_LENGTH) {
        sincePause = 0;
        await nextTurn();
      }
    }
  },
};

/** The back end for runtimes without node:zlib. */
export const backend: Backend = { coders: { deflate }, crc32 };
