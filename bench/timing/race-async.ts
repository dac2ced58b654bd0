import { steadied } from "./race.js";

/** Times long asynchronous jobs in rotating order, after one round of warm-up, and returns the nanoseconds of the median turn. */
export async function raceAsync<Name extends string>(
  jobs: Record<Name, () => unknown>,
  rounds = Number(process.env.BENCH_ROUNDS ?? 9),
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(jobs).map(([name, run]) => ({ name, run, times: [] as number[] }));
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const { run, times } = entries[(round + turn) % entries.length];
      const start = performance.now();
      await run();
      if (round > 0) times.push((performance.now() - start) * 1e6);
    }
    process.stderr.write(".");
  }
  const figures = steadied(entries.map(({ times }) => times));
  return Object.fromEntries(entries.map(({ name }, index) => [name, figures[index]])) as Record<Name, number>;
}
