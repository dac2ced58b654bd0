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

/** A result lives until the next call with the same input replaces it, so no engine can skip making it. */
const results: unknown[] = [];

function pass({ inputs, run }: Contender): () => void {
  return () => {
    for (let index = 0; index < inputs.length; index++) results[index] = run(inputs[index] as never);
  };
}

/** A small seeded shuffle, so that no contender always inherits the same neighbour's heap. */
function shuffled<T>(items: readonly T[], seed: number): T[] {
  const keyed = items.map((item, index) => ({ item, key: Math.sin(seed * 97 + index * index * 13 + index) }));
  return keyed.sort((a, b) => ((a.key * 1e4) % 1) - ((b.key * 1e4) % 1)).map(({ item }) => item);
}

/**
 * Times synchronous contenders in interleaved rounds, after one round of warm-up, and returns nanoseconds a call.
 * A turn counts by its mean, so that garbage collection is paid for; the figure is the median turn.
 */
export function race(contenders: readonly Contender[], options: RaceOptions = {}): Record<string, number> {
  const { rounds = Number(process.env.BENCH_ROUNDS ?? 9), turn = 100 } = options;
  const turns = new Map(contenders.map((entry) => [entry, [] as number[]]));
  for (let round = 0; round <= rounds; round++) {
    const order = shuffled(contenders, round);
    const bench = new Bench({ time: round === 0 ? turn * 3 : turn, iterations: 3, warmup: false, throws: true });
    for (const entry of order) bench.add(entry.name, pass(entry), { async: false });
    bench.runSync().forEach(({ result }, index) => {
      if (result.state !== "completed") throw new Error(`${order[index].name} did not finish`);
      if (round > 0) turns.get(order[index])?.push((result.latency.mean * 1e6) / order[index].inputs.length);
    });
    process.stderr.write(".");
  }
  results.length = 0;
  return Object.fromEntries([...turns].map(([{ name }, times]) => [name, median(times)]));
}
