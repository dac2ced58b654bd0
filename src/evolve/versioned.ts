import type { Infer, Plain, Type } from "../../decorators/typing.js";
import { POSITIONAL } from "../binary/format.js";
import type { CodecOptions } from "../binary/runtime/options.js";
import { ByteWriter } from "../bytes/writer.js";
import { assembleCodec, type Routines } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec } from "../codec/contract.js";
import { defaultPool } from "../codec/settings.js";
import { BOOLEAN, checkOptions, type Rule } from "../options.js";
import type { Schema } from "../runtime/model.js";
import { rootName } from "../runtime/paths.js";
import { modify } from "../schema/fields.js";
import { describeSchema } from "./describe.js";
import type { Description } from "./description.js";
import { withHeader } from "./framing.js";
import { HeaderReader } from "./headers.js";
import { codecOptions, RESOLVE_RULES, type ResolveOptions, withOwnEndian } from "./readers.js";
import { currentVersion, type Version, versionOf } from "./version.js";

/** The options of `versioned`. */
export interface VersionedOptions<T = unknown> extends ResolveOptions<T> {
  /**
   * The earlier versions of the type to accept: a list of results of `describe`, or the parsed file that
   * `bytecast snapshot` wrote.
   */
  known?: readonly Description[] | Readonly<Record<string, readonly Description[]>>;
  /**
   * Puts a description of the type in each message, and reads any message that has one, even if its version is not in
   * `known`.
   */
  embed?: boolean;
}

const KNOWN: Rule = {
  expected: "a list of descriptions",
  test: (known) =>
    Array.isArray(known) || (typeof known === "object" && known !== null && Object.values(known).every(Array.isArray)),
};

/** A type's bare routines. Going through its codec instead would add a quarter to the time of a small message. */
const routinesOf = cachedCodecs<CodecOptions, Schema, Routines, Routines>({
  ...POSITIONAL,
  assemble: (routines) => routines,
});

/** The version that a codec with `endian: "big"` wrote. */
function asBigEndian({ schema }: Version): Version {
  return versionOf(describeSchema(modify("bigEndian", schema)));
}

/** Gives the type that is written, its options, and the versions that it reads. A byte order moves into the descriptions. */
export function versionsOf<Options extends CodecOptions>(type: Type, known: readonly Description[], options: Options) {
  const versions = known.map(versionOf);
  const reordered = options.endian === "big" ? versions.map(asBigEndian) : [];
  return { ...withOwnEndian(type, options), versions: [...versions, ...reordered] };
}

/**
 * Makes a codec whose messages say which version of the type wrote them. It reads messages from earlier versions by
 * matching the names of their fields.
 */
export function versioned<T extends Type>(
  type: T,
  options?: VersionedOptions<NoInfer<Infer<T> | Plain<Infer<T>>>>,
): Codec<Infer<T>> {
  const rules = { ...RESOLVE_RULES, known: KNOWN, embed: BOOLEAN };
  const { known = [], embed, ...given } = checkOptions<VersionedOptions>(options, rules, "", "option");
  const { own, settings, versions } = versionsOf(type, Object.values(known).flat(), given);
  const { text, fingerprint, schema } = currentVersion(own);
  const current = routinesOf(own, codecOptions(settings));
  const headers = new HeaderReader(own, current, versions, settings, embed === true);
  const description = new ByteWriter().string(embed ? text : "").toBytes();
  const { write, read } = withHeader(current, fingerprint, description, headers, headers.isClear(fingerprint));
  return assembleCodec({ write, read, source: current.source }, rootName(schema), undefined, {
    pool: given.pool ?? defaultPool,
  });
}
