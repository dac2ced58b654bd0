import { fieldDecorator } from "../../decorators/metadata.js";
import { bigEndian } from "../../decorators/modifiers.js";
import type { Type, Untyped } from "../../decorators/typing.js";
import { POSITIONAL } from "../binary/format.js";
import { type CodecOptions, codec } from "../binary/index.js";
import { sum } from "../binary/plan/layout.js";
import type { ReadCursor } from "../bytes/read-cursor.js";
import { assembleCodec, type Routines, readWith } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec } from "../codec/contract.js";
import { sourceOf } from "../codec/source.js";
import { js } from "../codegen/code.js";
import { DecodeError, EncodeError, SchemaError } from "../errors.js";
import { ANYTHING, BOOLEAN, FUNCTION } from "../options.js";
import { guarded } from "../runtime/callbacks.js";
import type { Schema } from "../runtime/model.js";
import { rootName } from "../runtime/paths.js";
import { children, memoized, reachable, weightOf } from "../schema/graph.js";
import type { Change } from "./changes.js";
import type { Description } from "./description.js";
import { finishing } from "./finishing.js";
import { withEarlierNames } from "./migrate.js";
import { usesMigrateFrom, wrongResult } from "./migrate-from.js";
import { isMisfit, isObject } from "./nodes.js";
import { keep, type Pairing, pairingOf, withinStack } from "./pairings.js";
import type { Resolved } from "./resolution.js";
import { Upgrade, type UpgradeSettings } from "./upgrade.js";
import { currentVersion } from "./version.js";

/** Reads the bytes of one earlier version of a type as today's values. `resolve` returns it. */
export type Reader<T> = Pick<Codec<T>, "deserialize" | "read" | "engine" | "source">;

/** The options for reading data that another version of a type wrote. */
export interface ResolveOptions<T = unknown> extends Omit<CodecOptions, "keepGaps"> {
  /** Drops the fields that today's class does not know, so that an old program can read newer data. */
  skipUnknown?: boolean;
  /**
   * Called with each whole old value that cannot be read as today's type, as plain data, and returns today's value. For
   * a change to one field, prefer `@migrateFrom`.
   */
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

/** The positional format, with nothing built for writing and no checks: the stored layout has passed those. */
const readOnlyCodec = cachedCodecs<CodecOptions, Schema, Routines, Reader<unknown>>({
  ...POSITIONAL,
  plan: (schema) => schema,
  compile: { write: () => js`undefined`, read: POSITIONAL.compile.read },
  magicOf: undefined,
  assemble: (routines, root, schema) => assembleCodec(routines, "from" in schema ? rootName(schema.inner) : root),
});

/** How many nodes the compiler would write, since it spells small objects out wherever they are used. */
function codeSize(schema: Schema): number {
  const sizeOf = (type: Schema) => (isObject(type) && weightOf(type) <= 48 ? weightOf(type) : 1);
  return sum(reachable(schema).flatMap(children), sizeOf);
}

/** The type that stands for a node, so that a codec can be made of it. */
const typeOf = memoized((node) => fieldDecorator<Type>({ kind: "node", node }));

/** Gives one value at the reader's offset. */
type Read = (reader: ReadCursor) => unknown;

/** Builds the reader of one stored version, under one set of options. */
class ReaderBuilder {
  private readonly today: Schema;
  private readonly settings: CodecOptions;

  constructor(
    private readonly pairing: Pairing,
    private readonly resolved: Resolved,
    private readonly options: ResolveOptions,
    private readonly mayCompile: boolean,
  ) {
    this.today = currentVersion(pairing.type).schema;
    this.settings = codecOptions(options);
  }

  build(usesMigrate: boolean): Reader<unknown> {
    const direct = this.resolved.obstacle ? undefined : this.resolving();
    return direct && !usesMigrate ? direct : this.migrating(direct);
  }

  /** A short description can stand for much code, so one that is far larger than today's type is interpreted. */
  private readerOf(schema: Schema): Reader<unknown> {
    const { settings } = this;
    const isCompiled = this.mayCompile && codeSize(schema) <= 2000 + 4 * codeSize(this.today);
    return readOnlyCodec(typeOf(schema), { ...settings, engine: isCompiled ? settings.engine : "interpreted" });
  }

  private assembled(read: Read, reader: Reader<unknown>): Reader<unknown> {
    return assembleCodec({ read, write: NO_WRITE, source: sourceOf(reader) }, rootName(this.today));
  }

  /** Reads by the rules of resolving, and by `@migrateFrom`. */
  private resolving(): Reader<unknown> {
    const { schema, resolution } = this.resolved;
    const reader = resolution.hasSupplied ? this.upgrading() : this.readerOf(schema);
    if (resolution.finish === "nothing") return reader;
    const current = codec(this.pairing.type, this.settings);
    return this.assembled(finishing(reader, current, resolution.finish === "rewrite"), reader);
  }

  /** Reads plain structs, and then makes today's objects of them. */
  private upgrading(): Reader<unknown> {
    const { schema, resolution } = this.resolved;
    const plain = this.readerOf(this.resolved.plain().schema);
    const codecOf = memoized((type) => codec(typeOf(type), this.settings));
    const settings: UpgradeSettings = {
      roundTrip: (type, value) => codecOf(type).deserialize(codecOf(type).serialize(value)),
      hasDoubt: resolution.hasDoubt,
    };
    return this.assembled(
      (input) => new Upgrade(input.offset, settings).message(schema, readWith(plain, input)),
      plain,
    );
  }

  /** Reads with `direct` where that works, and otherwise passes the plain value through `migrate`. */
  private migrating(direct: Reader<unknown> | undefined): Reader<unknown> {
    const { pairing, resolved, settings } = this;
    const plain = this.readerOf(resolved.plain().schema);
    const description = JSON.parse(pairing.old.text);
    const { migrate } = this.options;
    const make = guarded("migrate", (old) => migrate?.(old, description));
    const current = codec(pairing.type, settings);
    const writable = withEarlierNames(this.today, resolved.resolution);
    const engine = this.mayCompile ? settings.engine : "interpreted";
    const writer = writable === this.today ? current : codec(typeOf(writable), { ...settings, engine });
    return this.assembled((input) => {
      const { offset } = input;
      try {
        if (direct) return readWith(direct, input);
      } catch (error) {
        if (!isMisfit(error)) throw error;
      }
      const made = make(readWith(plain, input), offset);
      try {
        // Writing the result checks it, and reading it back makes true instances of plain objects.
        return current.deserialize(writer.serialize(made));
      } catch (cause) {
        throw cause instanceof EncodeError ? wrongResult("migrate", cause, offset, cause.path) : cause;
      }
    }, direct ?? plain);
  }
}

/** A stored version that can be read. */
interface Plan {
  reader(mayCompile: boolean): Reader<unknown>;
}

/** Works out how to read a stored version, or else gives the change that stands in the way. */
export function planOf(pairing: Pairing, options: ResolveOptions): Plan | Change {
  const { skipUnknown = false, migrate } = options;
  const mayRecast = !migrate || usesMigrateFrom(currentVersion(pairing.type).schema);
  const resolved = pairing.resolved({ skipUnknown, mayRecast });
  if (!resolved) return { reader: () => codec(pairing.type, codecOptions(options)) };
  const { changes, obstacle } = resolved;
  const mayFail = resolved.resolution.finish !== "nothing" || changes.some(({ everyValue }) => !everyValue);
  const needsMigrate = migrate !== undefined && mayFail;
  const unreadable = needsMigrate ? withinStack(resolved.plain).obstacle : undefined;
  const usesMigrate = needsMigrate && !unreadable;
  if (obstacle && !usesMigrate) return unreadable ?? obstacle;
  return {
    reader: (mayCompile) =>
      withinStack(() => new ReaderBuilder(pairing, resolved, options, mayCompile).build(usesMigrate)),
  };
}

/** Moves the option `endian: "big"` into the type, whose description then states it. */
export function withOwnEndian<Options extends CodecOptions>(
  type: Type,
  options: Options,
): { own: Type; settings: Options } {
  if (options.endian !== "big") return { own: type, settings: options };
  return { own: bigEndian(type) as Type, settings: { ...options, endian: "little" } };
}

/** Makes the reader for a description that the program itself gave. */
export function knownReader(text: string, type: Type, options: ResolveOptions): Reader<unknown> {
  const pairing = pairingOf(text, type);
  const plan = planOf(pairing, options);
  if (!("reader" in plan)) throw new SchemaError("schema", plan.message, { path: plan.path });
  keep(pairing);
  return plan.reader(true);
}

/** Makes the reader for a description that came with the input. */
export function storedReader(text: string, type: Type, options: ResolveOptions): Reader<unknown> {
  const pairing = pairingOf(text, type);
  const plan = planOf(pairing, options);
  if (!("reader" in plan)) throw new DecodeError("schema", plan.message, { path: plan.path });
  keep(pairing);
  return plan.reader(pairing.isKept);
}
