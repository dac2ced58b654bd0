import { open } from "node:fs/promises";
import { chunksOf } from "../bytes/chunks.js";
import type { Codec } from "../codec/contract.js";
import { decompressChunks, joinChunks } from "../compress/decompress.js";
import { checkCodec, checked, DEFAULT_OUTPUT_LIMIT, LIMIT } from "../compress/options.js";
import { complete } from "../errors.js";
import { FrameReader } from "../stream/frames.js";
import { DEFAULT_FRAME_LIMIT, FRAME_RULES, type FrameLimits } from "../stream/options.js";
import { Values } from "../stream/values.js";
import { BlockReader, type Content } from "./blocks.js";

/** The options of `load`. */
export interface LoadOptions {
  /** The longest message to accept, once decompressed. Defaults to 1 GiB. */
  maxOutputLength?: number;
}

/** The options of `loadAll`. */
export type LoadAllOptions = FrameLimits;

async function* readBody(path: string | URL, content: Content, limit: number): AsyncGenerator<Uint8Array> {
  const file = await open(path, "r");
  try {
    const blocks = new BlockReader(file);
    yield* decompressChunks(() => blocks.readBlock(), await blocks.readHeader(content), limit);
  } finally {
    await file.close();
  }
}

/** Loads the value that `save` wrote. Any damage to the file is a `DecodeError`. */
export async function load<T>(path: string | URL, codec: Codec<T>, options: LoadOptions = {}): Promise<T> {
  checkCodec(codec);
  const { maxOutputLength = DEFAULT_OUTPUT_LIMIT } = checked(options, { maxOutputLength: LIMIT });
  const message = await joinChunks(readBody(path, "value", maxOutputLength));
  try {
    return codec.deserialize(message);
  } catch (error) {
    throw complete(error);
  }
}

/**
 * Iterates over the values that `saveAll` wrote, in bounded memory. Every value it gives has passed a checksum, and it
 * throws a `DecodeError` on reaching any damage. The file is open from the first value until the loop is left.
 */
export function loadAll<T>(
  path: string | URL,
  codec: Codec<T>,
  options: LoadAllOptions = {},
): AsyncIterableIterator<T> {
  checkCodec(codec);
  const { maxFrameLength = DEFAULT_FRAME_LIMIT, maxOutputLength = Infinity } = checked(options, FRAME_RULES);
  const body = readBody(path, "records", maxOutputLength);
  return new Values(new FrameReader(codec, maxFrameLength), chunksOf(body), () => body.return(undefined));
}
