import type { Type } from "../../decorators/typing.js";
import { cachedCodecs } from "../codec/cache.js";
import { entryPoints } from "../codec/entry.js";
import { POSITIONAL } from "./format.js";
import type { CodecOptions } from "./runtime/options.js";

export type { CodecOptions };

const entry = entryPoints(cachedCodecs(POSITIONAL));

/** Returns the codec of a type, which is built on the first call with these options and then cached. */
export const codec = entry.codec;

/** Encodes an instance of a decorated class, or any value when its type comes first. */
export const serialize = entry.serialize;

/** Decodes one value, which must fill the input. */
export const deserialize = entry.deserialize;

/** Builds these types' default codecs now, for hosts that allow `new Function` only at start-up. */
export function precompile(...types: Type[]): void {
  for (const type of types) codec(type);
}
