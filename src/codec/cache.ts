import { type Code, js } from "../codegen/code.js";
import { compilesOnlyAtStart, runLazily } from "../codegen/lazy-program.js";
import { CodeRefused, Program } from "../codegen/program.js";
import { BOOLEAN, checkOptions, type Rule, withDefaults } from "../options.js";
import { DEFAULT_LIMITS, withJsonAllowance } from "../runtime/limits.js";
import type { Schema } from "../runtime/model.js";
import { rootName } from "../runtime/paths.js";
import { schemaOf } from "../schema/resolve.js";
import type { Engine, EngineOptions, Settings } from "./contract.js";
import { defaultEngine, defaultPool, ENGINE, MAX_DEPTH, MAX_ITEMS, onConfigure } from "./settings.js";

/** What a format gives to get a cached `codec` function. `Plan` is a type in the format's own terms. */
export interface Format<Options extends EngineOptions, Plan, Routines, Result> {
  /** The rules and defaults of its options beyond those of every format. Their values are primitives. */
  rules: Readonly<Record<keyof Omit<Options, keyof EngineOptions>, Rule>>;
  defaults: Required<Omit<Options, keyof EngineOptions>>;
  /** Throws a `SchemaError` for a type that the format cannot express. */
  plan(schema: Schema): Plan;
  /** Each declares one direction's routine in a program, and returns its name. */
  compile: Record<"write" | "read", (program: Program, plan: Plan, settings: Settings<Options>) => Code>;
  /** Says whether a type is better compiled in parts, as values reach them. Without this, none is. */
  isLarge?(plan: Plan): boolean;
  /** The words that its templates spell out, for `Program`. */
  words?: string;
  /** The bytes that every message starts with, if there are any. */
  magicOf?(plan: Plan, settings: Settings<Options>): Uint8Array | undefined;
  interpret(plan: Plan, settings: Settings<Options>): Omit<Routines, "source">;
  /** `root` starts the path of every error. */
  assemble(routines: Routines, root: string, plan: Plan, settings: Settings<Options>): Result;
}

type Uncompiled<Whole> = Omit<Whole, "compile"> & { compile?: undefined };

/** The rules and defaults of all of a format's options. */
export function optionsOf<Options extends EngineOptions>(
  format: Pick<Format<Options, never, never, never>, "rules" | "defaults">,
) {
  const rules = { engine: ENGINE, maxDepth: MAX_DEPTH, maxItems: MAX_ITEMS, pool: BOOLEAN, ...format.rules } as Record<
    keyof Options,
    Rule
  >;
  const defaults: Record<string, unknown> = { ...DEFAULT_LIMITS, pool: false, ...format.defaults };
  return { rules, defaults };
}

/** Declares a codec's routines in a program, and returns the object that holds them. */
export function compileRoutines<Plan, Given>(
  compile: Record<"write" | "read", (program: Program, plan: Plan, settings: Given) => Code>,
  program: Program,
  plan: Plan,
  settings: Given,
): Code {
  const write = program.apart(() => compile.write(program, plan, settings));
  const read = program.apart(() => compile.read(program, plan, settings));
  return js`{ write: ${write}, read: ${read} }`;
}

function runWhole<Exports extends object>(words: string | undefined, declareIn: (program: Program) => Code): Exports {
  const program = new Program(words);
  return program.run<Exports>(declareIn(program));
}

/** The codecs of one type under one set of options. `auto` is one of the other two. */
interface Entry<Result> extends Partial<Record<Engine, Result>> {
  settings: Record<string, unknown>;
  /** Present while `compiled` may lack parts. */
  compileRest?: (() => void) | undefined;
}

/** Makes a format's `codec(type, options?)`, which builds each codec once. A format with no compiler has no `engine`. */
export function cachedCodecs<
  Options extends EngineOptions,
  Plan,
  Routines extends { read(...input: never[]): unknown },
  Result,
>(
  format: Format<Options, Plan, Routines, Result> | Uncompiled<Format<Options, Plan, Routines, Result>>,
): (type: unknown, options?: Options) => Result {
  const { rules, defaults } = optionsOf(format);
  if (!format.compile) delete (rules as Partial<typeof rules>).engine;
  const names = Object.keys(defaults);
  const byType = new WeakMap<object, { root: string; plan: Plan; entries: Entry<Result>[] }>();

  function describe(type: unknown) {
    let known = byType.get(type as object);
    if (!known) {
      const schema = schemaOf(type);
      // A class and `() => Class` have one schema, and so share their codecs.
      known = byType.get(schema) ?? { root: rootName(schema), plan: format.plan(schema), entries: [] };
      byType.set(schema, known).set(type as object, known);
    }
    return known;
  }

  function assemble(root: string, plan: Plan, settings: Settings<Options>, routines: Routines): Result {
    const read = withJsonAllowance(routines.read, Reflect.get(settings, "maxItems") as number);
    return format.assemble({ ...routines, read, magic: format.magicOf?.(plan, settings) }, root, plan, settings);
  }

  function interpreted(root: string, plan: Plan, entry: Entry<Result>): Result {
    const settings = entry.settings as Settings<Options>;
    entry.interpreted ??= assemble(root, plan, settings, { ...format.interpret(plan, settings), source: "" } as never);
    return entry.interpreted;
  }

  /** Unless `isWhole`, the parts of a large type wait until a value reaches them. */
  function compiled(root: string, plan: Plan, entry: Entry<Result>, isWhole: boolean): Result {
    const { compile, words } = format;
    if (!compile) return interpreted(root, plan, entry);
    if (isWhole) entry.compileRest?.();
    if (entry.compiled) return entry.compiled;
    const settings = entry.settings as Settings<Options>;
    const declareIn = (program: Program) => compileRoutines(compile, program, plan, settings);
    const isLazy = !isWhole && format.isLarge?.(plan) && !compilesOnlyAtStart();
    const routines: Routines & Pick<Entry<Result>, "compileRest"> = (isLazy ? runLazily : runWhole)(words, declareIn);
    entry.compileRest = routines.compileRest;
    entry.compiled = assemble(root, plan, settings, routines);
    return entry.compiled;
  }

  function build(root: string, plan: Plan, entry: Entry<Result>, engine: Engine): Result {
    if (engine === "interpreted") return interpreted(root, plan, entry);
    if (engine === "compiled") return compiled(root, plan, entry, true);
    try {
      entry.auto ??= compiled(root, plan, entry, false);
    } catch (error) {
      if (!(error instanceof CodeRefused)) throw error;
      entry.auto = interpreted(root, plan, entry);
    }
    return entry.auto;
  }

  function find(type: unknown, options: Options | undefined): Result {
    const checked = checkOptions<Options>(options, rules, "", "option");
    const given: Record<string, unknown> = { ...checked, pool: checked.pool ?? defaultPool };
    const { root, plan, entries } = describe(type);
    let entry = entries.find(({ settings }) =>
      names.every((name) => settings[name] === (given[name] ?? defaults[name])),
    );
    if (!entry) {
      entry = { settings: withDefaults(defaults, given) };
      entries.push(entry);
    }
    return build(root, plan, entry, options?.engine ?? defaultEngine);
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
