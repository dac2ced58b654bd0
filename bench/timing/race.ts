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
  /** Whether a result lives until the next call with the same input, which is the default, or is dropped at once. */
  keep?: boolean;
  /** After two rounds, those among these names that take over twice as long as the best of them stop. */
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

/** Times one turn, which starts from a full collection with no result left alive, as a server meets now and then. */
function takeTurn(entry: Contender, time: number, keep: boolean): number {
  results.length = 0;
  globalThis.gc?.();
  // A second collection waits for the first to free its ArrayBuffers, which would else be charged to this contender.
  globalThis.gc?.({ type: "minor" });
  const bench = new Bench({ time, iterations: 2, warmup: false, throws: true });
  const [{ result }] = bench.add(entry.name, pass(entry, keep), { async: false }).runSync();
  if (result.state !== "completed") throw new Error(`${entry.name} did not finish`);
  return (result.latency.mean * 1e6) / entry.inputs.length;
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
function steadied(all: readonly (readonly number[])[]): number[] {
  const rounds = Math.max(...all.map(({ length }) => length));
  const finishers = all.filter(({ length }) => length === rounds);
  const paces = Array.from({ length: rounds }, (_, round) =>
    median(finishers.map((times) => times[round] / median(times))),
  );
  return all.map((times) => median(times.map((time, round) => time / paces[round])));
}

/**
 * Times synchronous contenders in interleaved rounds, after one round of warm-up, and returns nanoseconds a call.
 * A turn counts by its mean, so that garbage collection is paid for; the figure is the median turn.
 */
export function race(contenders: readonly Contender[], options: RaceOptions = {}): Record<string, number> {
  const { rounds = Number(globalThis.process?.env.BENCH_ROUNDS ?? 7), turn = 100, keep = true, rivals = [] } = options;
  const turns = new Map(contenders.map((entry) => [entry, [] as number[]]));
  const best = (entry: Contender) => Math.min(...(turns.get(entry) ?? []));
  let running = contenders;
  for (let round = 0; round <= rounds; round++) {
    for (const entry of shuffled(running)) {
      const time = takeTurn(entry, round === 0 ? turn * 2 : turn, keep);
      if (round > 0) turns.get(entry)?.push(time);
    }
    if (round === 2) {
      const lead = Math.min(...running.filter(({ name }) => rivals.includes(name)).map(best));
      running = running.filter((entry) => !rivals.includes(entry.name) || best(entry) <= 2 * lead);
    }
  }
  globalThis.process?.stderr.write(".");
  results.length = 0;
  const figures = steadied([...turns.values()]);
  return Object.fromEntries(contenders.map(({ name }, index) => [name, figures[index]]));
}
