import { cachedCodecs } from "../codec/cache.js";
import { entryPoints } from "../codec/entry.js";
import { PROTOBUF } from "./format.js";

export type { ProtobufOptions } from "./format.js";
export { type TagOptions, tag } from "./plan/tag.js";
export { type ProtoFileOptions, toProto } from "./print/proto.js";

const entry = entryPoints(cachedCodecs(PROTOBUF));

/**
 * Returns the protobuf codec of a class or struct, which is built on the first call with these options and then cached.
 * A message does not mark its own end, so the codec's `read` takes all that the reader has left.
 */
export const codec = entry.codec;

/** Encodes an instance of a decorated class as protobuf, or any value when its type comes first. */
export const serialize = entry.serialize;

/** Decodes one protobuf message, which is the whole input. */
export const deserialize = entry.deserialize;
