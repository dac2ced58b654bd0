import type { Plain } from "../../decorators/typing.js";
import { chunksOf } from "../bytes/chunks.js";
import type { ByteSource } from "../bytes/input.js";
import type { Codec } from "../codec/contract.js";
import { compressChunks } from "../compress/compress.js";
import { checkCodec, checked } from "../compress/options.js";
import { batches } from "./batches.js";
import { FrameReader, frameWriter } from "./frames.js";
import {
  COMPRESSION,
  compressionSettings,
  DEFAULT_FRAME_LIMIT,
  type DecodeStreamOptions,
  type EncodeStreamOptions,
  encodeSettings,
  FRAME_RULES,
} from "./options.js";
import { type ByteStream, checkHost, toReadable } from "./readable.js";
import { type ChunkSource, ignore, openChunks, openSource, type Source } from "./source.js";
import { unpack } from "./unpack.js";
import { Values } from "./values.js";

/**
 * Encodes values as length-prefixed frames, pulling them only as the result is read.
 * When the source pauses, all its values so far go out, through the compressor if there is one.
 */
export function encodeStream<T>(
  codec: Codec<T>,
  values: Source<NoInfer<T | Plain<T>>>,
  options: EncodeStreamOptions = {},
): ByteStream {
  checkCodec(codec);
  const settings = encodeSettings(options);
  checkHost();
  const source = openSource(values);
  return toReadable(source, compressChunks(batches(source, frameWriter(codec)), settings));
}

/** Decodes the frames in a source, each as soon as it is whole. An error or leaving the loop cancels the source. */
export function decodeStream<T>(
  codec: Codec<T>,
  source: ChunkSource,
  options: DecodeStreamOptions = {},
): AsyncIterableIterator<T> {
  checkCodec(codec);
  checked(options, { ...FRAME_RULES, compression: COMPRESSION });
  const { compression, maxFrameLength = DEFAULT_FRAME_LIMIT, maxOutputLength = Infinity } = options;
  const { algorithm } = compressionSettings(compression);
  const frames = new FrameReader(codec, maxFrameLength);
  const input = openChunks<ByteSource>(source);
  if (algorithm === "none" && maxOutputLength === Infinity) return new Values(frames, input.nextChunk, input.cancel);
  const output = unpack(input.nextChunk, algorithm, maxOutputLength);
  return new Values(frames, chunksOf(output), (reason) => {
    output.return(undefined).catch(ignore);
    return input.cancel(reason);
  });
}
