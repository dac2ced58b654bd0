import { Deflate, type DeflateOptions, deflateSync, Inflate } from "fflate";
import { crc32 } from "../checksums.js";
import { concatenate, EMPTY, slices } from "../chunks.js";
import { type Backend, type Coder, type Compressor, corrupt, cutShort } from "./backend.js";

/** fflate inflates all that it is given. Deflate expands at most 1,032 times, so a slice gives about 8 MiB at most. */
const INFLATE_SLICE = 8 * 1024;

/** Work stays on this thread, since fflate's workers break a strict CSP. It pauses after this many bytes. */
const TURN_LENGTH = 512 * 1024;

const REST = "the rest of the deflate data";

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/**
 * fflate does not say where a stream ended, without which no footer or trailing byte can be found. These private
 * fields do, and are the reason why package.json names one exact version.
 */
interface InflateState {
  /** The input that is not yet used up. */
  p: Uint8Array;
  /** Whether the block is the last, its code table while it is open, and the bit position in the input's first byte. */
  s: { f?: number; l?: unknown; p?: number };
}

class Inflater {
  private output = EMPTY;
  private readonly stream = new Inflate((chunk) => {
    this.output = chunk;
  });
  private readonly state = this.stream as unknown as InflateState;
  private held: Uint8Array[] = [];
  private awaited = 0;

  constructor(private readonly start: number) {}

  /** Once the stream has ended, how many bytes of the last slice lay beyond it. */
  get unused(): number | undefined {
    const { p: input, s: block } = this.state;
    return block.f && !block.l ? input.length - (block.p ? 1 : 0) : undefined;
  }

  push(slice: Uint8Array): Uint8Array {
    if (slice.length < this.awaited) {
      this.awaited -= slice.length;
      this.held.push(new Uint8Array(slice));
      return EMPTY;
    }
    try {
      this.stream.push(this.held.length > 0 ? concatenate([...this.held, slice]) : slice);
    } catch (cause) {
      throw corrupt("deflate", this.start, cause);
    }
    this.held = [];
    this.awaited = this.missingFromStoredBlock();
    return this.output;
  }

  /** fflate copies an unfinished stored block, up to 64 KiB, on every push. Small chunks wait here instead. */
  private missingFromStoredBlock(): number {
    const { p: input, s: block } = this.state;
    const bit = block.p ?? 0;
    const lengthAt = (bit + 10) >> 3;
    if (block.f || block.l || input.length < lengthAt + 4) return 0;
    const isStored = (((input[0] | (input[1] << 8)) >> (bit + 1)) & 3) === 0;
    return isStored ? lengthAt + 4 + (input[lengthAt] | (input[lengthAt + 1] << 8)) - input.length : 0;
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
