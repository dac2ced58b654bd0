import { bigEndian } from "../../decorators/modifiers.js";
import type { Infer, Plain, Type } from "../../decorators/typing.js";
import { POSITIONAL } from "../binary/format.js";
import type { CodecOptions } from "../binary/runtime/options.js";
import type { ByteReader } from "../bytes/reader.js";
import { ByteWriter } from "../bytes/writer.js";
import { assembleCodec, type Routines } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec } from "../codec/contract.js";
import { DecodeError, reworded } from "../errors.js";
import { BOOLEAN, checkOptions, type Rule } from "../options.js";
import type { Schema } from "../runtime/model.js";
import { rootName } from "../runtime/paths.js";
import { modify } from "../schema/fields.js";
import { describeSchema } from "./describe.js";
import { type Description, MOST_BYTES, tooLarge } from "./description.js";
import { codecOptions, RESOLVE_RULES, type ResolveOptions, storedReader } from "./readers.js";
import { currentVersion, type Version, versionOf } from "./version.js";

// A message is the fingerprint, a string that is the description or empty, and the positional bytes.

/** The options of `versioned`. */
export interface VersionedOptions<T = unknown> extends ResolveOptions<T> {
  /** The earlier versions to read: a list of descriptions, or a whole file of `bytecast snapshot`. */
  known?: readonly Description[] | Readonly<Record<string, readonly Description[]>>;
  /** Each message carries its description, and one that does is read even if it is not `known`. */
  embed?: boolean;
}

const KNOWN: Rule = {
  expected: "a list of descriptions",
  test: (known) =>
    Array.isArray(known) || (typeof known === "object" && known !== null && Object.values(known).every(Array.isArray)),
};

/** How many readers of embedded descriptions one codec remembers. */
const MOST_EMBEDDED = 32;

/** A type's bare routines. Going through its codec instead would add a quarter to the time of a small message. */
const routinesOf = cachedCodecs<CodecOptions, Schema, Routines, Routines>({
  ...POSITIONAL,
  assemble: (routines) => routines,
});

type Body = Pick<Routines, "read">;

const digitsOf = (word: number) => (word >>> 0).toString(16).padStart(8, "0");

/** The version that a codec with `endian: "big"` wrote. */
function asBigEndian({ schema }: Version): Version {
  return versionOf(describeSchema(modify("bigEndian", schema)));
}

/** Makes a codec whose messages start with the type's fingerprint, and which reads earlier versions by name. */
export function versioned<T extends Type>(
  type: T,
  options?: VersionedOptions<NoInfer<Infer<T> | Plain<Infer<T>>>>,
): Codec<Infer<T>> {
  const rules = { ...RESOLVE_RULES, known: KNOWN, embed: BOOLEAN };
  const { known = [], embed, ...given } = checkOptions<VersionedOptions>(options, rules, "", "option");
  // The byte order decides the bytes, so it must be in the description.
  const isBig = given.endian === "big";
  const [own, settings] = isBig ? [bigEndian(type) as Type, { ...given, endian: undefined }] : [type, given];
  const { text, fingerprint, schema } = currentVersion(own);
  const current = routinesOf(own, codecOptions(settings));
  const { write: writeBody, read: readBody } = current;
  const listed = Object.values(known).flat().map(versionOf);
  const texts = new Map(
    [...listed, ...(isBig ? listed.map(asBigEndian) : [])].map((each) => [each.fingerprint, each.text]),
  );
  const [high, low] = [0, 8].map((start) => Number.parseInt(fingerprint.slice(start, start + 8), 16) | 0);
  const description = new ByteWriter().string(embed ? text : "").toBytes();
  const size = 8 + description.length;

  function write(writer: ByteWriter, value: unknown, at: number): number {
    if (at + size > writer.capacity) writer.grow(at, size);
    const { view } = writer;
    view.setInt32(at, high);
    view.setInt32(at + 4, low);
    if (embed) writer.buffer.set(description, at + 8);
    else view.setUint8(at + 8, 0);
    return writeBody(writer, value, at + size);
  }

  /** By the first half of the fingerprint, which spares each message the making of a string. */
  const readers = new Map<number, { low: number; reader: Body }>([[high, { low, reader: current }]]);

  function readerFor(found: string, embedded: () => string, offset: number): Body {
    const stored = found === fingerprint ? text : (texts.get(found) ?? (embed && embedded()));
    if (stored) return storedReader(stored, own, settings, found, texts.has(found));
    const cure = "add that version's description to known, or check that versioned wrote the message";
    throw new DecodeError("schema", `expected the fingerprint ${fingerprint} or a known one, found ${found}; ${cure}`, {
      offset,
    });
  }

  function readHeader(reader: ByteReader): Body {
    const at = reader.take(8);
    const [first, second] = [reader.view.getInt32(at), reader.view.getInt32(at + 4)];
    const length = reader.varu32();
    const remembered = readers.get(first);
    if (remembered?.low === second) {
      reader.take(length);
      return remembered.reader;
    }
    const embedded = () => {
      if (length > MOST_BYTES) throw tooLarge(MOST_BYTES, "bytes");
      return reader.seek(at + 8).string();
    };
    const found = digitsOf(first) + digitsOf(second);
    let made: Body;
    try {
      made = readerFor(found, embedded, at);
    } catch (error) {
      throw error instanceof DecodeError && error.offset < at ? reworded(error, error.reason, at) : error;
    }
    reader.take(reader.seek(at + 8).varu32());
    if (!remembered && (texts.has(found) || readers.size <= MOST_EMBEDDED))
      readers.set(first, { low: second, reader: made });
    return made;
  }

  function read(reader: ByteReader): unknown {
    const { offset: at, view } = reader;
    const isCurrent = at + 9 <= reader.end && view.getInt32(at) === high && view.getInt32(at + 4) === low;
    if (!isCurrent || view.getUint8(at + 8) !== 0) return readHeader(reader).read(reader);
    reader.offset = at + 9;
    return readBody(reader);
  }

  return assembleCodec({ write, read, source: current.source }, rootName(schema), undefined, {
    pool: given.pool ?? false,
  });
}
