import type { ChunkReader } from "../../bytes/chunks.js";
import { DecodeError } from "../../errors.js";

/** What a back end may offer. `"deflate"` is raw: gzip's and zlib's wrappers are ours, and so the same everywhere. */
export type Method = "deflate" | "brotli" | "zstd";

/** Takes the output of a decompression. */
export interface Sink {
  /** How many more bytes it will accept. */
  readonly room: number;
  /** Whether `add` is yet to be called. */
  readonly isEmpty: boolean;
  /** Throws `overflow()` if there is no room for the chunk. */
  add(chunk: Uint8Array): void;
  overflow(): DecodeError;
}

/** Compresses one stream, one call at a time. */
export interface Compressor {
  /** Returns all that a reader needs to get every byte written so far. */
  write(chunk: Uint8Array): Promise<Uint8Array[]>;
  finish(): Promise<Uint8Array[]>;
  /** Frees its memory, finished or not. */
  close(): void;
}

/** One method on one back end. Its results may be views of larger buffers, which it never writes over. */
export interface Coder {
  compress(bytes: Uint8Array, level: number): Uint8Array;
  /** Looks for nothing but runs of one byte, which is all that a filtered signal has. */
  compressRuns?(bytes: Uint8Array): Uint8Array;
  compressAsync(bytes: Uint8Array, level: number): AsyncIterable<CompressedPart>;
  compressor(level: number): Compressor;
  /** Reads the one compressed stream that begins at `start`, and returns where it ends. */
  decompress(input: Uint8Array, start: number, sink: Sink): number;
  /** Reads one compressed stream, a bounded piece at a time, and leaves what follows it in `input`. */
  decompressChunks(input: ChunkReader): AsyncIterable<Uint8Array>;
}

/** The next part of a job: the bytes that went in, so that a checksum can keep pace, and those that came out. */
export interface CompressedPart {
  input: Uint8Array;
  output: readonly Uint8Array[];
}

/** What the runtime offers. The `#backend` entry of package.json chooses one. */
export interface Backend {
  readonly coders: Partial<Record<Method, Coder>>;
  crc32(bytes: Uint8Array, previous: number): number;
}

/** Makes the error for input that ends at `offset`, before `expected`. */
export function cutShort(expected: string, offset: number, needed = 1): DecodeError {
  return new DecodeError("truncated", `expected ${expected}, found the end of the input`, { offset, needed });
}

/** Makes the error for a compressed stream that begins at `offset` and breaks its format's rules. */
export function corrupt(method: Method, offset: number, cause: unknown): DecodeError {
  const reason = `expected ${method} data, found bytes that are damaged or in another format`;
  return new DecodeError("invalid", reason, { offset, cause });
}
