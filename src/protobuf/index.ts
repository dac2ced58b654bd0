import { assembleCodec, type Routines } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec, EngineOptions } from "../codec/contract.js";
import { entryPoints } from "../codec/entry.js";
import { BOOLEAN } from "../options.js";
import { compileRead } from "./compile/read.js";
import { compileWrite } from "./compile/write.js";
import { interpretRead } from "./interpret/read.js";
import { interpretWrite } from "./interpret/write.js";
import { planOf } from "./plan/planner.js";
import type { Message } from "./runtime/model.js";

export { type TagOptions, tag } from "./plan/tag.js";
export { type ProtoFileOptions, toProto } from "./print/proto.js";

/** The options of a protobuf codec. */
export interface ProtobufOptions extends EngineOptions {
  /** Decoded bytes are views of the input. By default they are copies. */
  zeroCopy?: boolean;
  /** Refuses an unknown field, or one with another wire type than the declared one. By default they are kept. */
  strict?: boolean;
}

const entry = entryPoints(
  cachedCodecs<ProtobufOptions, Message, Routines, Codec<unknown>>({
    rules: { zeroCopy: BOOLEAN, strict: BOOLEAN },
    defaults: { zeroCopy: false, strict: false },
    plan: planOf,
    compile: { write: compileWrite, read: compileRead },
    interpret: (plan, settings) => ({
      write: (writer, value, at) => interpretWrite(plan, settings.maxDepth, writer, value, at),
      read: (reader) => interpretRead(plan, settings, reader),
    }),
    assemble: assembleCodec,
  }),
);

/**
 * Returns the protobuf codec of a class or struct, which is built on the first call with these options and then cached.
 * A message does not mark its own end, so the codec's `read` takes all that the reader has left.
 */
export const codec = entry.codec;

/** Encodes an instance of a decorated class as protobuf, or any value when its type comes first. */
export const serialize = entry.serialize;

/** Decodes one protobuf message, which is the whole input. */
export const deserialize = entry.deserialize;
