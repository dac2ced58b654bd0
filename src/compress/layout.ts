import { backend } from "#backend";
import { hex, mayStartWith, unwrapAdvice } from "../bytes/signatures.js";
import { DecodeError } from "../errors.js";
import { type Coder, cutShort } from "./backends/backend.js";
import { coderToRead, littleEndian32, WRAPPERS } from "./formats.js";
import type { Algorithm } from "./options.js";

// The rules for reading each format, written once as generators that do no input or output. `decompress` answers their
// requests from an array and the streams answer them from chunks, so every path accepts and refuses the same bytes.

/** A request for `count` bytes. It gets fewer only at the end of the input. */
export interface BytesRequest {
  kind: "take" | "peek";
  count: number;
}

/** A request to decompress one stream, or with no coder to pass on the rest of the input. */
export interface BodyRequest {
  kind: "body";
  coder: Coder | undefined;
}

type Reading<Result = void> = Generator<BytesRequest | BodyRequest, Result, Uint8Array>;

const GZIP_MAGIC = [0x1f, 0x8b];
const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const SKIPPABLE_MAGIC = [0x2a, 0x4d, 0x18];
const GZIP_FLAGS = { headerChecksum: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };

function mayBeZlib(bytes: Uint8Array): boolean {
  return (bytes[0] & 0x8f) === 8 && (bytes.length < 2 || (bytes[0] * 256 + bytes[1]) % 31 === 0);
}

function mayBeSkippable(bytes: Uint8Array): boolean {
  return bytes[0] >> 4 === 5 && mayStartWith(bytes.subarray(1), SKIPPABLE_MAGIC);
}

/** The formats that have a signature, each with its test. */
const SIGNATURES = new Map<Algorithm, (bytes: Uint8Array) => boolean>([
  ["gzip", (bytes) => mayStartWith(bytes, GZIP_MAGIC)],
  ["deflate", mayBeZlib],
  ["zstd", (bytes) => mayStartWith(bytes, ZSTD_MAGIC) || mayBeSkippable(bytes)],
]);

function recognise(bytes: Uint8Array): Algorithm | undefined {
  return [...SIGNATURES].find(([, matches]) => matches(bytes))?.[0];
}

/** Says what to do about input that begins with something other than was expected. */
export function adviceFor(bytes: Uint8Array): string | undefined {
  const algorithm = bytes.length >= 4 && recognise(bytes);
  if (!algorithm) return unwrapAdvice(bytes);
  return `this looks like plain "${algorithm}" data: name that algorithm to decompress, or as decodeStream's compression`;
}

/** One pass over compressed input. */
export class Layout {
  private wrapper = WRAPPERS.none;
  private checksum = 0;
  private memberLength = 0;
  private totalLength = 0;

  constructor(
    private readonly input: { readonly offset: number },
    private readonly limit: number,
  ) {}

  /** How many more bytes of output are allowed. */
  get room(): number {
    return this.limit - this.totalLength;
  }

  overflow(): DecodeError {
    const found = "found more; if you trust the input, raise maxOutputLength";
    return new DecodeError("limit", `expected at most ${this.limit} bytes of output, ${found}`);
  }

  /** Accounts for a chunk of a body's output. */
  count(chunk: Uint8Array): void {
    if (chunk.length > this.room) throw this.overflow();
    this.totalLength += chunk.length;
    this.memberLength += chunk.length;
    this.checksum = this.wrapper.checksum(chunk, this.checksum);
  }

  /** Reads the whole input. */
  *read(given: Algorithm | undefined): Reading {
    const algorithm = given ?? (yield* this.detect());
    const coder = coderToRead(algorithm);
    this.wrapper = WRAPPERS[algorithm];
    for (;;) {
      yield* this.member(algorithm, coder);
      const next = yield { kind: "peek", count: 4 };
      if (next.length === 0) return;
      // Files of gzip or zstd may be concatenated.
      if (algorithm !== "deflate" && SIGNATURES.get(algorithm)?.(next)) continue;
      const reason = `expected nothing after the ${algorithm} data, found bytes that begin ${hex(next)}`;
      throw new DecodeError("trailing", reason, { offset: this.input.offset });
    }
  }

  private *detect(): Reading<Algorithm> {
    const start = yield { kind: "peek", count: 4 };
    if (start.length === 0) throw cutShort("compressed data", this.input.offset);
    const algorithm = recognise(start);
    if (algorithm) return algorithm;
    const advice = adviceFor(start) ?? 'for "deflate-raw", "brotli" or "none", name the algorithm';
    throw new DecodeError("invalid", `expected gzip, zlib or zstd, found bytes that begin ${hex(start)}; ${advice}`);
  }

  private *member(algorithm: Algorithm, coder: Coder | undefined): Reading {
    const matches = SIGNATURES.get(algorithm);
    if (matches) {
      const start = yield { kind: "peek", count: 4 };
      if (start.length > 0 && !matches(start)) {
        const advice = adviceFor(start) ?? 'if it has no header, try "deflate-raw"';
        throw this.invalid(`expected "${algorithm}" data, found bytes that begin ${hex(start)}; ${advice}`, 0);
      }
      if (algorithm === "gzip") yield* this.gzipHeader();
      else if (algorithm === "deflate") yield* this.zlibHeader();
      else if (mayBeSkippable(start)) return yield* this.skippableFrame();
    }
    this.checksum = this.wrapper.seed;
    this.memberLength = 0;
    yield { kind: "body", coder };
    const footer = this.wrapper.footer(this.checksum, this.memberLength);
    if (footer.length > 0) yield* this.expect(footer, `the ${algorithm} footer`);
  }

  private *gzipHeader(): Reading {
    let checksum = 0;
    const take = function* (this: Layout, count: number): Reading<Uint8Array> {
      const bytes = yield* this.take(count, "the rest of the gzip header");
      checksum = backend.crc32(bytes, checksum);
      return bytes;
    }.bind(this);
    const fixed = yield* take(10);
    const flags = fixed[3];
    if (fixed[2] !== 8 || flags & GZIP_FLAGS.reserved) {
      throw this.invalid(`expected gzip's method 08 and known flags, found ${hex(fixed.subarray(2, 4))}`, 8);
    }
    if (flags & GZIP_FLAGS.extra) {
      const [low, high] = yield* take(2);
      yield* take(low | (high << 8));
    }
    for (const text of [GZIP_FLAGS.name, GZIP_FLAGS.comment]) {
      for (let isOpen = flags & text; isOpen; ) [isOpen] = yield* take(1);
    }
    if (flags & GZIP_FLAGS.headerChecksum) {
      yield* this.expect(littleEndian32(checksum).subarray(0, 2), "the gzip header's checksum");
    }
  }

  private *zlibHeader(): Reading {
    const [, flags] = yield* this.take(2, "the rest of the zlib header");
    if (flags & 32) {
      throw new DecodeError("unsupported", "expected zlib data that stands alone, found that it needs a dictionary");
    }
  }

  private *skippableFrame(): Reading {
    const expected = "the rest of a skippable zstd frame";
    const header = yield* this.take(8, expected);
    const length = new DataView(header.buffer, header.byteOffset).getUint32(4, true);
    for (let left = length; left > 0; left -= 65536) yield* this.take(Math.min(left, 65536), expected);
  }

  private *take(count: number, expected: string): Reading<Uint8Array> {
    const bytes = yield { kind: "take", count };
    if (bytes.length < count) throw cutShort(expected, this.input.offset);
    return bytes;
  }

  private *expect(expected: Uint8Array, name: string): Reading {
    const { offset } = this.input;
    const found = yield* this.take(expected.length, name);
    if (mayStartWith(found, expected)) return;
    const reason = `expected ${name} to be ${hex(expected)}, found ${hex(found)}: the data is damaged`;
    throw new DecodeError("checksum", reason, { offset });
  }

  private invalid(reason: string, bytesBack: number): DecodeError {
    return new DecodeError("invalid", reason, { offset: this.input.offset - bytesBack });
  }
}
