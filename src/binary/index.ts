import type { Type } from "../../decorators/typing.js";
import { ENDIAN } from "../bytes/endian.js";
import type { ByteReader } from "../bytes/reader.js";
import { mayStartWith } from "../bytes/signatures.js";
import { assembleCodec, type Routines } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec } from "../codec/contract.js";
import { entryPoints } from "../codec/entry.js";
import { BOOLEAN } from "../options.js";
import type { Schema } from "../runtime/model.js";
import { checkedLayout, magicOf } from "./check.js";
import { compileRead } from "./compile/read.js";
import { compileWrite } from "./compile/write.js";
import { interpretRead } from "./interpret/read.js";
import { interpretWrite } from "./interpret/write.js";
import type { CodecOptions } from "./runtime/options.js";

export type { CodecOptions };

const entry = entryPoints(
  cachedCodecs<CodecOptions, Schema, Routines, Codec<unknown>>({
    rules: { endian: ENDIAN, zeroCopy: BOOLEAN },
    defaults: { endian: "little", zeroCopy: false },
    plan: checkedLayout,
    compile: { write: compileWrite, read: compileRead },
    interpret: (plan, settings) => ({
      write: (writer, value, at) => interpretWrite(plan, settings, writer, value, at),
      read: (reader) => interpretRead(plan, settings, reader),
    }),
    assemble(routines, root, schema, settings) {
      const magic = magicOf(schema, settings.endian);
      const isHopeless =
        magic && (({ buffer, end }: ByteReader, start: number) => !mayStartWith(buffer.subarray(start, end), magic));
      return assembleCodec({ ...routines, isHopeless }, root, schema, settings);
    },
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
