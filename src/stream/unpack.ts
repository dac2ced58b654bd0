import { concatenate, type NextChunk } from "../bytes/chunks.js";
import { decompressChunks } from "../compress/decompress.js";
import type { Algorithm } from "../compress/options.js";
import { DecodeError } from "../errors.js";
import { Opening } from "./opening.js";

/** Decompresses chunks that belong to the caller. */
export async function* unpack(
  next: NextChunk,
  algorithm: Algorithm | undefined,
  limit: number,
): AsyncGenerator<Uint8Array> {
  if (algorithm === "none") return yield* decompressChunks(next, algorithm, limit);
  const opening = new Opening();
  // A decompressor holds a chunk while its output is read, and zlib aborts the process if that memory is then detached.
  async function nextCopy(): Promise<Uint8Array | undefined> {
    const chunk = await next();
    if (chunk) opening.add(chunk);
    return chunk && concatenate([chunk]);
  }
  try {
    yield* decompressChunks(nextCopy, algorithm, limit);
  } catch (error) {
    // The other formats have a header, whose check gives the advice.
    const isBare = algorithm === "deflate-raw" || algorithm === "brotli";
    throw isBare && error instanceof DecodeError ? opening.explain(error) : error;
  }
}
