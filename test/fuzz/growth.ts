import { GCProfiler, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { parentPort } from "node:worker_threads";
import { type Codec, DecodeError } from "bytecast";
import { amplify, drawRecipe, type Recipe } from "./amplify.js";
import { attempt } from "./outcomes.js";
import type { Random } from "./random.js";
import { drawSubject, type Format } from "./subjects.js";
import type { Cost, Job, Tally } from "./supervise.js";

// A round tries many recipes on small inputs, and then the costliest at the largest size.

const MAX_ITEMS = 100_000;
const RECIPES = 200;
/** The largest input is this many times the one that it is compared with, which is as many times the first. */
const RATIO = 16;

setFlagsFromString("--expose-gc");
const collect: () => void = runInNewContext("gc");

/** Says whether a larger input took over four times as long for each byte. Runs under a second are too noisy. */
export function isSuperLinear(small: Pick<Cost, "size" | "time">, large: Pick<Cost, "size" | "time">): boolean {
  return large.time * large.size > 1e9 && large.time > 4 * small.time;
}

/** Runs one round of the `growth` target. */
export function runGrowth(job: Job, format: Format, random: Random): void {
  const subject = drawSubject(format, random.pick(["plain", "plain", "plain", "long", "deep"]), random, MAX_ITEMS);
  const tally: Tally = { inputs: 0, accepted: 0, long: 0, huge: 0, codes: {} };

  function measure(codec: Codec<unknown>, recipe: Recipe, size: number): Cost {
    const parts = JSON.stringify(recipe).replace(/[\x7f-\xff]/g, (byte) => `\\u00${byte.charCodeAt(0).toString(16)}`);
    const label = `${codec.engine} ${subject.label}\n${size} bytes of ${parts}`;
    // If the heap runs out, this is all that is known of the input.
    parentPort?.postMessage({ round: { target: "growth", label } });
    job.progress[0]++;
    const input = amplify(recipe, size);
    if (size === job.largest) collect();
    const before = getHeapStatistics();
    const profiler = new GCProfiler();
    profiler.start();
    const start = performance.now();
    const { error } = attempt(() => codec.deserialize(input));
    const time = ((performance.now() - start) * 1e6) / input.length;
    const after = getHeapStatistics();
    const held = profiler.stop().statistics.map(({ afterGC }) => afterGC.heapStatistics.usedHeapSize);
    const heap = held.reduce((most, each) => Math.max(most, each), after.used_heap_size) - before.used_heap_size;
    const memory = (heap + Math.max(after.external_memory - before.external_memory, 0)) / input.length;
    tally.inputs++;
    if (input.length > 4096) tally.long++;
    if (error instanceof DecodeError) tally.codes[error.code] = (tally.codes[error.code] ?? 0) + 1;
    else if (error) parentPort?.postMessage({ fault: `an exception that is not a DecodeError: ${error}` });
    else tally.accepted++;
    return { format, label, size: input.length, time, memory };
  }

  const tried = Array.from({ length: Math.ceil(RECIPES * job.effort) }, () => {
    const [codec, recipe] = [random.pick(subject.codecs), drawRecipe(subject, format, random)];
    const at = (size: number) => measure(codec, recipe, Math.ceil(size));
    return { at, first: at(job.largest / RATIO ** 2) };
  });
  // `maxItems` stops many recipes that start dearly, so the best few are compared again at the middle size.
  const worst = <Each extends { first: Cost }>(all: Each[], count: number) =>
    new Set(
      (["time", "memory"] as const).flatMap((key) =>
        all.toSorted((a, b) => b.first[key] - a.first[key]).slice(0, count),
      ),
    );
  const finalists = [...worst(tried, 3)].map(({ at }) => ({ at, first: at(job.largest / RATIO) }));
  for (const { at, first } of worst(finalists, 1)) {
    if (Date.now() > job.deadline) break;
    const cost = at(job.largest);
    parentPort?.postMessage({ cost });
    // A second look tells growth from a busy machine.
    if (isSuperLinear(first, cost) && isSuperLinear(at(job.largest / RATIO), at(job.largest))) {
      const times = `${first.time.toFixed(0)} ns a byte at ${first.size} bytes, ${cost.time.toFixed(0)} at ${cost.size}`;
      parentPort?.postMessage({ fault: `super-linear growth: ${times}` });
    }
  }
  parentPort?.postMessage({ tally });
}
