import type { Engine, EngineOptions } from "../codec.js";
import type { Schema } from "../schema/model.js";
import { checkOptions, isCount, type Rule } from "../schema/options.js";
import { schemaOf } from "../schema/resolve.js";
import { CodeRefused } from "./program.js";

const ENGINE: Rule = ["auto", "compiled", "interpreted"];
const MAX_DEPTH: Rule = { expected: "a positive integer", test: (value) => isCount(value) && value > 0 };

let defaultEngine: Engine = "auto";
const resets: (() => void)[] = [];

/** Registers a way to drop what was chosen under an earlier default engine. */
export function onConfigure(reset: () => void): void {
  resets.push(reset);
}

/** Sets the engine of codecs that are asked for without one. Codecs already held stay as they are. */
export function configure(options: { engine?: Engine }): void {
  defaultEngine = checkOptions<{ engine: Engine }>(options, { engine: ENGINE }, "", "option").engine ?? defaultEngine;
  for (const reset of resets) reset();
}

/** A format's options with every default filled in. The engine is chosen before they are used. */
export type Settings<Options> = Required<Omit<Options, "engine">>;

/** What a format gives to get a cached `codec` function. */
export interface Format<Options extends EngineOptions, Result> {
  /** The rules and defaults of its options beyond `engine` and `maxDepth`. Their values are primitives. */
  rules: Readonly<Record<keyof Omit<Options, keyof EngineOptions>, Rule>>;
  defaults: Required<Omit<Options, keyof EngineOptions>>;
  /** Throws a `SchemaError` for a type that the format cannot express. */
  check(schema: Schema): void;
  compile(schema: Schema, settings: Settings<Options>): Result;
  interpret(schema: Schema, settings: Settings<Options>): Result;
}

/** The codecs of one type under one set of options. `auto` is one of the other two. */
interface Entry<Result> extends Partial<Record<Engine, Result>> {
  settings: Record<string, unknown>;
}

/** Makes a format's `codec(type, options?)`, which builds each codec once. */
export function cachedCodecs<Options extends EngineOptions, Result>(
  format: Format<Options, Result>,
): (type: unknown, options?: Options) => Result {
  const rules = { engine: ENGINE, maxDepth: MAX_DEPTH, ...format.rules } as Record<keyof Options, Rule>;
  const defaults: Record<string, unknown> = { maxDepth: 512, ...format.defaults };
  const names = Object.keys(defaults);
  const byType = new WeakMap<object, { schema: Schema; entries: Entry<Result>[] }>();

  function describe(type: unknown) {
    let known = byType.get(type as object);
    if (!known) {
      const schema = schemaOf(type);
      // A class and `() => Class` have one schema, and so share their codecs.
      known = byType.get(schema);
      if (!known) format.check(schema);
      known ??= { schema, entries: [] };
      byType.set(schema, known).set(type as object, known);
    }
    return known;
  }

  function build(schema: Schema, entry: Entry<Result>, engine: Engine): Result {
    const settings = entry.settings as Settings<Options>;
    if (engine === "interpreted") entry.interpreted ??= format.interpret(schema, settings);
    else if (engine === "compiled") entry.compiled ??= format.compile(schema, settings);
    else {
      try {
        entry.auto ??= build(schema, entry, "compiled");
      } catch (error) {
        if (!(error instanceof CodeRefused)) throw error;
        entry.auto = build(schema, entry, "interpreted");
      }
    }
    return entry[engine] as Result;
  }

  function find(type: unknown, options: Options | undefined): Result {
    const given: Record<string, unknown> = checkOptions<Options>(options, rules, "", "option");
    const { schema, entries } = describe(type);
    let entry = entries.find(({ settings }) =>
      names.every((name) => settings[name] === (given[name] ?? defaults[name])),
    );
    if (!entry) {
      entry = { settings: Object.fromEntries(names.map((name) => [name, given[name] ?? defaults[name]])) };
      entries.push(entry);
    }
    return build(schema, entry, options?.engine ?? defaultEngine);
  }

  let plain = new WeakMap<object, Result>();
  onConfigure(() => {
    plain = new WeakMap();
  });

  function addPlain(type: unknown): Result {
    const codec = find(type, undefined);
    plain.set(type as object, codec);
    return codec;
  }

  return (type, options) =>
    options === undefined ? (plain.get(type as object) ?? addPlain(type)) : find(type, options);
}
