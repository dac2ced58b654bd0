import { Bench } from "tinybench";

/** One way to do a job. Each call gets the next of `inputs`. */
export interface Contender {
  name: string;
  inputs: readonly unknown[];
  run: (input: never) => unknown;
}

export interface RaceOptions {
  /** How many turns each contender takes. */
  rounds?: number;
  /** The least length of a turn, in milliseconds. */
  turn?: number;
  /** The least length of the turn that warms a contender up. Defaults to twice `turn`. */
  warmUp?: number;
  /** How much longer each rival that is still in the race then warms up, in milliseconds. */
  rivalsWarmUp?: number;
  /** Whether a result lives until the next call with the same input, which is the default, or is dropped at once. */
  keep?: boolean;
  /** Those among these names that are far behind the best of them stop early: see `MARGINS`. */
  rivals?: readonly string[];
}

export function contender<Input>(name: string, inputs: readonly Input[], run: (input: Input) => unknown): Contender {
  return { name, inputs, run };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

const results: unknown[] = [];

/** Every contender goes through this one call, so V8 inlines none of them, and must make even a result that is dropped. */
function pass({ inputs, run }: Contender, keep: boolean): () => void {
  return () => {
    for (let index = 0; index < inputs.length; index++) {
      const result = run(inputs[index] as never);
      if (keep) results[index] = result;
    }
  };
}

function collect(): void {
  Reflect.get(globalThis, "Bun")?.gc(true);
  globalThis.gc?.();
  // A second collection waits for the first to free its ArrayBuffers, which would else be charged to this contender.
  globalThis.gc?.({ type: "minor" });
}

/**
 * Times one turn, which starts from a full collection with no result left alive, as a server meets now and then. Returns
 * the nanoseconds of a call, over the whole turn and in its quickest pass.
 */
function takeTurn(entry: Contender, time: number, keep: boolean): { mean: number; least: number } {
  results.length = 0;
  collect();
  const bench = new Bench({ time, iterations: 2, warmup: false, throws: true });
  const [{ result }] = bench.add(entry.name, pass(entry, keep), { async: false }).runSync();
  if (result.state !== "completed") throw new Error(`${entry.name} did not finish`);
  const scale = 1e6 / entry.inputs.length;
  return { mean: result.latency.mean * scale, least: result.latency.min * scale };
}

/** No contender may keep inheriting one neighbour's heap. With a seed, every run would repeat the same luck. */
function shuffled<T>(items: readonly T[]): T[] {
  const keyed = items.map((item) => ({ item, key: Math.random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/**
 * A shared core can run at half speed for seconds on end, and two medians may then come from different spells. So each
 * turn is divided by its round's pace: how that round's turns compare with their own medians, at the median.
 */
export function steadied(all: readonly (readonly number[])[]): number[] {
  const rounds = Math.max(...all.map(({ length }) => length));
  const finishers = all.filter(({ length }) => length === rounds);
  const paces = Array.from({ length: rounds }, (_, round) =>
    median(finishers.map((times) => times[round] / median(times))),
  );
  return all.map((times) => median(times.map((time, round) => time / paces[round])));
}

/** After the warm-up and each of the first rounds, a rival stops if it takes this many times as long as the best. */
const MARGINS = [3, 2, 1.6];

/**
 * Times synchronous contenders in interleaved rounds, after one round of warm-up, and returns nanoseconds a call.
 * A turn counts by its mean, so that garbage collection is paid for; the figure is the median turn.
 */
export function race(contenders: readonly Contender[], options: RaceOptions = {}): Record<string, number> {
  const { rounds = Number(globalThis.process?.env.BENCH_ROUNDS ?? 7), turn = 100, keep = true, rivals = [] } = options;
  const turns = new Map(contenders.map((entry) => [entry, [] as number[]]));
  let running = contenders;
  for (let round = 0; round <= rounds; round++) {
    const taken = new Map(
      shuffled(running).map((entry) => [
        entry,
        takeTurn(entry, round === 0 ? (options.warmUp ?? turn * 2) : turn, keep),
      ]),
    );
    if (round > 0) for (const [entry, { mean }] of taken) turns.get(entry)?.push(mean);
    const best = (entry: Contender) => Math.min(taken.get(entry)?.mean ?? Infinity, ...(turns.get(entry) ?? []));
    const lead = Math.min(...running.filter(({ name }) => rivals.includes(name)).map(best));
    // A warm-up's mean takes in the engine's compiling, so there a rival is judged by its quickest pass.
    const showing = (entry: Contender) => (round === 0 ? (taken.get(entry)?.least ?? 0) : best(entry));
    const stopping = running.filter(
      (entry) => rivals.includes(entry.name) && showing(entry) > (MARGINS[round] ?? Infinity) * lead,
    );
    if (round === 0) for (const entry of stopping) turns.get(entry)?.push(best(entry));
    running = running.filter((entry) => !stopping.includes(entry));
    if (round === 0 && options.rivalsWarmUp)
      for (const entry of running) if (rivals.includes(entry.name)) takeTurn(entry, options.rivalsWarmUp, keep);
  }
  globalThis.process?.stderr.write(".");
  results.length = 0;
  const figures = steadied([...turns.values()]);
  return Object.fromEntries(contenders.map(({ name }, index) => [name, figures[index]]));
}
