import type { Plain } from "../../decorators/typing.js";
import type { Codec } from "../codec/contract.js";
import { compressAsync, compressChunks } from "../compress/compress.js";
import { checkCodec, type Settings } from "../compress/options.js";
import { batches } from "../stream/batches.js";
import { frameWriter } from "../stream/frames.js";
import { type Compression, encodeSettings } from "../stream/options.js";
import { ignore, openSource, type Source } from "../stream/source.js";
import { writeBlocks } from "./blocks.js";
import { replaceFile } from "./replace.js";

/** The options of `save` and `saveAll`. */
export interface SaveOptions {
  /** Defaults to `"none"`. The file records it, so loading needs no option. */
  compression?: Compression;
}

async function* valueFile(message: Uint8Array, settings: Settings): AsyncGenerator<Uint8Array> {
  const packed = settings.algorithm === "none" ? message : await compressAsync(message, settings);
  if (packed.length < message.length) yield* writeBlocks("value", settings.algorithm, [packed]);
  else yield* writeBlocks("value", "none", [message]);
}

/** Saves one value, as it is at the time of the call. Whatever fails, `path` holds the old file or the new, whole. */
export async function save<T>(
  path: string | URL,
  codec: Codec<T>,
  value: NoInfer<T | Plain<T>>,
  options: SaveOptions = {},
): Promise<void> {
  checkCodec(codec);
  const settings = encodeSettings(options);
  await replaceFile(path, valueFile(codec.serialize(value), settings));
}

/** Saves any number of values in bounded memory. Whatever fails, `path` holds the old file or the new, whole. */
export async function saveAll<T>(
  path: string | URL,
  codec: Codec<T>,
  values: Source<NoInfer<T | Plain<T>>>,
  options: SaveOptions = {},
): Promise<void> {
  checkCodec(codec);
  const settings = encodeSettings(options);
  const source = openSource(values);
  try {
    const body = compressChunks(batches(source, frameWriter(codec)), settings);
    await replaceFile(path, writeBlocks("records", settings.algorithm, body));
  } catch (error) {
    await source.cancel(error).catch(ignore);
    throw error;
  }
}
