import { fieldDecorator } from "../../decorators/metadata.js";
import type { Type, Untyped } from "../../decorators/typing.js";
import { POSITIONAL } from "../binary/format.js";
import { type CodecOptions, codec } from "../binary/index.js";
import { sum } from "../binary/plan/layout.js";
import type { ByteReader } from "../bytes/reader.js";
import { assembleCodec, type Routines } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec } from "../codec/contract.js";
import { js } from "../codegen/code.js";
import { DecodeError, EncodeError, SchemaError } from "../errors.js";
import { ANYTHING, BOOLEAN, FUNCTION } from "../options.js";
import { guarded } from "../runtime/callbacks.js";
import type { Schema } from "../runtime/model.js";
import { rootName } from "../runtime/paths.js";
import { children, reachable, weightOf } from "../schema/graph.js";
import type { Change } from "./changes.js";
import { badDescription, type Description } from "./description.js";
import { type Resolved, resolveSchema } from "./resolution.js";
import { currentVersion, storedVersion, type Version } from "./version.js";

/** Reads one version's bytes as today's values. Its functions need no `this`. */
export type Reader<T> = Pick<Codec<T>, "deserialize" | "read" | "engine" | "source">;

/** The options of reading old bytes, beside those of a codec. */
export interface ResolveOptions<T = unknown> extends CodecOptions {
  /** Drops the fields that today's class does not know, so that an old program can read newer data. */
  skipUnknown?: boolean;
  /** Makes today's value from an old one that does not resolve, which it gets as plain structs. */
  migrate?: (old: Untyped, description: Description) => T;
}

/** The rules for `ResolveOptions`. A codec checks its own. */
export const RESOLVE_RULES = {
  skipUnknown: BOOLEAN,
  migrate: FUNCTION,
  engine: ANYTHING,
  maxDepth: ANYTHING,
  maxItems: ANYTHING,
  pool: ANYTHING,
  endian: ANYTHING,
  zeroCopy: ANYTHING,
};

/** Picks out a codec's options. */
export function codecOptions({ engine, maxDepth, maxItems, pool, endian, zeroCopy }: CodecOptions): CodecOptions {
  return { engine, maxDepth, maxItems, pool, endian, zeroCopy };
}

const NO_WRITE = undefined as never;

/** The positional format, with nothing built for writing. */
const readOnlyCodec = cachedCodecs<CodecOptions, Schema, Routines, Reader<unknown>>({
  ...POSITIONAL,
  plan: (schema) => schema,
  compile: { write: () => js`undefined`, read: POSITIONAL.compile.read },
  magicOf: undefined,
  assemble: (routines, root, schema) => assembleCodec(routines, "from" in schema ? rootName(schema.inner) : root),
});

/** How many nodes the compiler would write, since it spells small objects out wherever they are used. */
function codeSize(schema: Schema): number {
  const sizeOf = (type: Schema) => (type.kind === "object" && weightOf(type) <= 48 ? weightOf(type) : 1);
  return sum(reachable(schema).flatMap(children), sizeOf);
}

/** How many of a type's stored versions are kept, compiled. Any more are interpreted, and only the last is kept. */
const MOST_KEPT = 32;

/** A short description can stand for much code, so one that is far larger than today's type is interpreted. */
function readerOf({ schema }: Resolved, today: Schema, options: CodecOptions, mayCompile: boolean): Reader<unknown> {
  const isCompiled = mayCompile && codeSize(schema) <= 2000 + 4 * codeSize(today);
  const type = fieldDecorator<Type>({ kind: "node", node: schema });
  return readOnlyCodec(type, { ...options, engine: isCompiled ? options.engine : "interpreted" });
}

/** Resolves two versions. A description may be sound by itself, and still too deep to walk beside another. */
export function withinStack<Result>(walk: () => Result): Result {
  try {
    return walk();
  } catch (error) {
    throw error instanceof RangeError ? badDescription("it nests too deeply") : error;
  }
}

/** One stored version of one type, with what has been built for it. */
class Pairing {
  private readonly resolutions = new Map<boolean, ReturnType<typeof resolveSchema>>();
  private plain: Resolved | undefined = undefined;

  constructor(
    readonly old: Version,
    private readonly type: Type,
    private readonly isKept: boolean,
  ) {}

  /** Returns a reader, or else the change that stands in the way. */
  reader(options: ResolveOptions, isTrusted: boolean): Reader<unknown> | Change {
    const { skipUnknown = false, migrate } = options;
    const [today, settings] = [currentVersion(this.type), codecOptions(options)];
    if (this.old.fingerprint === today.fingerprint) return codec(this.type, settings);
    const resolved = this.resolutions.get(skipUnknown) ?? resolveSchema(this.old.schema, today.schema, skipUnknown);
    this.resolutions.set(skipUnknown, resolved);
    const mayCompile = isTrusted || this.isKept;
    const { obstacle, list } = resolved.changes;
    const direct = obstacle ?? readerOf(resolved, today.schema, settings, mayCompile);
    if (!migrate || list.every(({ everyValue }) => everyValue)) return direct;
    this.plain ??= resolved.plain();
    if (this.plain.changes.obstacle) return obstacle ? this.plain.changes.obstacle : direct;
    const [plain, current] = [readerOf(this.plain, today.schema, settings, mayCompile), codec(this.type, settings)];
    const description = JSON.parse(this.old.text);
    const make = guarded("migrate", (old) => migrate(old, description));
    return migrating("read" in direct ? direct : undefined, plain, make, current, rootName(today.schema));
  }
}

/** Reads with `direct` where that works, and otherwise passes the plain value through `migrate`. */
function migrating(
  direct: Reader<unknown> | undefined,
  plain: Reader<unknown>,
  migrate: (old: unknown, offset: number) => unknown,
  current: Codec<unknown>,
  root: string,
): Reader<unknown> {
  function read(reader: ByteReader): unknown {
    const { offset } = reader;
    try {
      if (direct) return direct.read(reader);
    } catch (error) {
      if (!(error instanceof DecodeError) || error.code !== "schema") throw error;
    }
    const made = migrate(plain.read(reader), offset);
    try {
      // The trip checks the result, and makes true instances of plain objects.
      return current.deserialize(current.serialize(made));
    } catch (cause) {
      if (!(cause instanceof EncodeError)) throw cause;
      throw new DecodeError("callback", `migrate gave a wrong value: ${cause.reason}`, {
        path: cause.path,
        offset,
        cause,
      });
    }
  }
  return assembleCodec({ read, write: NO_WRITE, source: (direct ?? plain).source }, root);
}

const pairings = new WeakMap<Type, { kept: Map<string, Pairing>; last?: [text: string, pairing: Pairing] }>();

function pairingOf(text: string, type: Type): Pairing {
  const today = currentVersion(type);
  const known = pairings.get(type) ?? { kept: new Map([[today.text, new Pairing(today, type, true)]]) };
  pairings.set(type, known);
  let pairing = known.kept.get(text) ?? (known.last?.[0] === text ? known.last[1] : undefined);
  if (pairing) return pairing;
  const isKept = known.kept.size <= MOST_KEPT;
  pairing = new Pairing(storedVersion(text), type, isKept);
  if (isKept) known.kept.set(text, pairing);
  else known.last = [text, pairing];
  return pairing;
}

/** Makes the reader for a description that the program itself gave. */
export function knownReader(text: string, type: Type, options: ResolveOptions): Reader<unknown> {
  const reader = withinStack(() => pairingOf(text, type).reader(options, true));
  if ("read" in reader) return reader;
  throw new SchemaError("schema", reader.message, { path: reader.path });
}

/** Makes the reader for a description that came with the input, which must have `fingerprint` if that is given. */
export function storedReader(
  text: string,
  type: Type,
  options: ResolveOptions,
  fingerprint?: string,
  isTrusted = false,
): Reader<unknown> {
  const pairing = pairingOf(text, type);
  if (fingerprint && fingerprint !== pairing.old.fingerprint) throw badDescription("it does not match its fingerprint");
  const reader = withinStack(() => pairing.reader(options, isTrusted));
  if ("read" in reader) return reader;
  throw new DecodeError("schema", reader.message, { path: reader.path });
}
