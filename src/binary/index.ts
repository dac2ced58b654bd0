import type { Type } from "../../decorators/typing.js";
import { assembleCodec, type Routines } from "../bytes/assemble.js";
import type { Codec, Endian, EngineOptions } from "../codec.js";
import { cachedCodecs, type Settings } from "../codegen/cache.js";
import { entryPoints } from "../codegen/entry.js";
import { compileRoutines } from "../codegen/program.js";
import type { Schema } from "../schema/model.js";
import { BOOLEAN, ENDIAN } from "../schema/options.js";
import { rootName } from "../schema/paths.js";
import { checkLayout } from "./check.js";
import { compileRead } from "./compile/read.js";
import { compileWrite } from "./compile/write.js";
import { interpretRead } from "./interpret-read.js";
import { interpretWrite } from "./interpret-write.js";

/** The options of the positional format. */
export interface CodecOptions extends EngineOptions {
  /** The byte order wherever the type names none. Defaults to `"little"`. */
  endian?: Endian;
  /** Decoded bytes and aligned typed arrays are views of the input. By default they are copies. */
  zeroCopy?: boolean;
}

export type BinarySettings = Settings<CodecOptions>;

function compile(schema: Schema, settings: BinarySettings): Routines {
  return compileRoutines<Routines>(
    (program) => compileWrite(program, schema, settings),
    (program) => compileRead(program, schema, settings),
  );
}

function interpret(schema: Schema, settings: BinarySettings): Routines {
  return {
    write: (writer, value, at) => interpretWrite(schema, settings, writer, value, at),
    read: (reader) => interpretRead(schema, settings, reader),
    source: "",
  };
}

const entry = entryPoints(
  cachedCodecs<CodecOptions, Codec<unknown>>({
    rules: { endian: ENDIAN, zeroCopy: BOOLEAN },
    defaults: { endian: "little", zeroCopy: false },
    check: checkLayout,
    compile: (schema, settings) => assembleCodec(compile(schema, settings), rootName(schema)),
    interpret: (schema, settings) => assembleCodec(interpret(schema, settings), rootName(schema)),
  }),
);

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
