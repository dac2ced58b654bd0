import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";

export const TARGETS = [
  "positional",
  "layouts",
  "protobuf",
  "xml",
  "json",
  "refill",
  "envelope",
  "frames",
  "files",
  "logs",
  "patches",
  "receiver",
  "descriptions",
  "arrow",
  "growth",
] as const;
export type Target = (typeof TARGETS)[number];

/**
 * The same options give the same inputs in the same order. `seconds` and `rounds` only say where to stop.
 * The exception is `growth`, whose measurements choose which of its inputs to enlarge.
 */
export interface Options {
  seed: number;
  targets: readonly Target[];
  /** For each target. */
  rounds: number;
  seconds: number;
  /** Scales the number of inputs in a round. */
  effort: number;
  /** The size in bytes to which `growth` enlarges an input. */
  largest: number;
  /** The entries of `DECODERS` that `growth` takes in turn. By default it takes them all. */
  decoders?: readonly string[];
  /** An input that takes longer is a hang. */
  patienceSeconds: number;
}

export interface Job extends Options {
  deadline: number;
  folder: string;
  /** Shared memory, in which the worker counts the inputs that it has begun. */
  progress: Int32Array;
}

export interface Round {
  target: Target;
  label: string;
}

export interface Tally {
  inputs: number;
  accepted: number;
  /** Inputs of over 4 KiB, and those made from a message of over 100,000 rows. */
  long: number;
  huge: number;
  codes: Record<string, number>;
}

/** What an enlarged input took for each of its bytes: nanoseconds, and bytes of memory in and outside the heap. */
export interface Cost {
  decoder: string;
  label: string;
  size: number;
  time: number;
  memory: number;
}

export interface Report {
  costs: Cost[];
  tallies: Partial<Record<Target, Tally>>;
  findings: string[];
}

const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** Bundles the campaign with the library's source. `isPortable` gives it pako and no `Buffer`, as in a browser. */
export async function bundleCampaign(isPortable: boolean): Promise<string> {
  const entryOf = (name: string) =>
    name === "#backend" ? `compress/backends/${isPortable ? "portable" : "node"}` : `${name.slice(9) || "."}/index`;
  const { outputFiles } = await build({
    entryPoints: [pathOf("campaign.ts")],
    ignoreAnnotations: true,
    bundle: true,
    write: false,
    platform: "node",
    target: "es2022",
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
    banner: { js: `"use strict";${isPortable ? "delete globalThis.Buffer;" : ""}` },
    plugins: [
      {
        name: "source",
        setup: ({ onResolve }) =>
          onResolve({ filter: /^(bytecast|#backend)/ }, ({ path }) => ({
            path: pathOf(`../../src/${entryOf(path)}.ts`),
          })),
      },
    ],
  });
  // At the top level of a script every function would be a global, which is slow.
  return `(() => {${outputFiles[0].text}\n})()`;
}

function add(total: Tally | undefined, part: Tally): Tally {
  if (!total) return part;
  for (const key of ["inputs", "accepted", "long", "huge"] as const) total[key] += part[key];
  for (const [code, count] of Object.entries(part.codes)) total.codes[code] = (total.codes[code] ?? 0) + count;
  return total;
}

/** Runs a campaign in a worker with a heap of 256 MB in all, and reports it if it hangs, dies or runs out of memory. */
export async function supervise(script: string, options: Options): Promise<Report> {
  const folder = mkdtempSync(join(tmpdir(), "bytecast-fuzz-"));
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(script, {
    eval: true,
    execArgv: [],
    workerData: { ...options, deadline: Date.now() + options.seconds * 1000, folder, progress } satisfies Job,
    // The stack is that of Node's main thread, a quarter of a worker's default.
    resourceLimits: { maxOldGenerationSizeMb: 232, maxYoungGenerationSizeMb: 24, stackSizeMb: 1.15 },
  });
  const report: Report = { tallies: {}, costs: [], findings: [] };
  let round: Round | undefined;
  let watchdog: NodeJS.Timeout | undefined;
  const find = (fault: string) => report.findings.push(`${round?.target}, ${round?.label}\n${fault}`);
  const failure = await new Promise<string | undefined>((resolve) => {
    worker.on("message", (message) => {
      round = message.round ?? round;
      if (message.fault) find(message.fault);
      if (message.tally && round) report.tallies[round.target] = add(report.tallies[round.target], message.tally);
      if (message.cost) report.costs.push(message.cost);
      if (message.isFinished) resolve(undefined);
    });
    worker.on("error", (error) => resolve(`a crash at input ${progress[0]}: ${error}`));
    worker.on("exit", () => resolve(`a promise that never settled at input ${progress[0]}`));
    let last = -1;
    watchdog = setInterval(() => {
      if (progress[0] === last) resolve(`a hang at input ${last}`);
      last = progress[0];
    }, options.patienceSeconds * 1000);
  });
  clearInterval(watchdog);
  await worker.terminate();
  rmSync(folder, { recursive: true });
  if (failure) find(failure);
  return report;
}
