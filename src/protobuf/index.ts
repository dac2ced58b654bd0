import { assembleCodec, type Routines } from "../bytes/assemble.js";
import type { Codec, EngineOptions } from "../codec.js";
import { cachedCodecs } from "../codegen/cache.js";
import { entryPoints } from "../codegen/entry.js";
import { compileRoutines } from "../codegen/program.js";
import { BOOLEAN } from "../schema/options.js";
import { rootName } from "../schema/paths.js";
import { compileRead } from "./compile/read.js";
import { compileWrite } from "./compile/write.js";
import { interpretRead } from "./interpret-read.js";
import { interpretWrite } from "./interpret-write.js";
import type { Message, ProtobufSettings } from "./model.js";
import { planOf } from "./plan.js";

export { toProto } from "./proto.js";
export { type TagOptions, tag } from "./tag.js";

/** The options of a protobuf codec. */
export interface ProtobufOptions extends EngineOptions {
  /** Decoded bytes are views of the input. By default they are copies. */
  zeroCopy?: boolean;
}

function compile(message: Message, settings: ProtobufSettings): Routines {
  return compileRoutines<Routines>(
    (program) => compileWrite(program, message, settings.maxDepth),
    (program) => compileRead(program, message, settings),
  );
}

function interpret(message: Message, settings: ProtobufSettings): Routines {
  return {
    write: (writer, value, at) => interpretWrite(message, settings.maxDepth, writer, value, at),
    read: (reader) => interpretRead(message, settings, reader),
    source: "",
  };
}

const entry = entryPoints(
  cachedCodecs<ProtobufOptions, Codec<unknown>>({
    rules: { zeroCopy: BOOLEAN },
    defaults: { zeroCopy: false },
    check: planOf,
    compile: (schema, settings) => assembleCodec(compile(planOf(schema), settings), rootName(schema)),
    interpret: (schema, settings) => assembleCodec(interpret(planOf(schema), settings), rootName(schema)),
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
