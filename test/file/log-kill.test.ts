import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { loadAll } from "bytecast/file";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { Random } from "../fuzz/random.js";
import { runsOf } from "../support/runs.js";
import { scratch } from "./folder.js";
import { dataOf, Numbered } from "./log-victim.js";
import { appendAll } from "./logs.js";

const KILLS = runsOf(200);
/** After this many runs a log is checked as a whole, and a new one is begun. */
const RUNS_PER_LOG = 10;

async function buildSnapshot(folder: string): Promise<string> {
  const [outfile, snapshot] = [join(folder, "victim.cjs"), join(folder, "victim.blob")];
  const entryPoints = [fileURLToPath(new URL("log-victim.ts", import.meta.url))];
  await build({
    entryPoints,
    outfile,
    bundle: true,
    ignoreAnnotations: true,
    format: "iife",
    platform: "node",
    target: "es2022",
  });
  execFileSync(process.execPath, ["--snapshot-blob", snapshot, "--build-snapshot", outfile], { stdio: "pipe" });
  return snapshot;
}

/** Kills a writer at a random moment, and gives the last count that it reported as flushed, if it got that far. */
async function runAndKill(snapshot: string, path: string, run: number, random: Random): Promise<number | undefined> {
  // A variable such as NODE_EXTRA_CA_CERTS can make starting take several times as long.
  const child = spawn(process.execPath, ["--snapshot-blob", snapshot, path, String(run)], { env: {} });
  const closed = once(child, "close");
  let [output, errors] = ["", ""];
  child.stdout.on("data", (text) => (output += text));
  child.stderr.on("data", (text) => (errors += text));
  // One writer in five dies while it makes, claims or mends the log, and the others once it is open.
  const awaited = random.oneIn(5) ? /starting/ : /\d/;
  while (!awaited.test(output) && child.exitCode === null) await Promise.race([once(child.stdout, "data"), closed]);
  await sleep(random.below(15));
  child.kill("SIGKILL");
  expect([await closed, errors]).toEqual([[null, "SIGKILL"], ""]);
  return output.match(/\d+/g)?.map(Number).at(-1);
}

/** Checks that each record from `from` on is the one that its run appended under its number, and gives their count. */
async function countChecked(path: string, from: number, runOf: (id: number) => number): Promise<number> {
  let count = from;
  for await (const { id, run, data } of existsSync(path) ? loadAll(path, Numbered, { from }) : []) {
    if (id !== count || run !== runOf(id) || Buffer.compare(data, dataOf(id, run)) !== 0)
      throw new Error(`record ${count} was made up, as ${id} of run ${run}`);
    count++;
  }
  return count;
}

test(`a writer that is killed ${KILLS} times loses no flushed record, makes none up, and goes on`, async () => {
  const { folder, path } = scratch();
  const [snapshot, random] = [await buildSnapshot(folder), new Random(1)];
  let [records, unflushed] = [0, 0];
  for (let first = 0; first < KILLS; first += RUNS_PER_LOG) {
    const counts = [0];
    const runOf = (id) => first + counts.findLastIndex((count) => count <= id);
    for (let run = first; run < first + RUNS_PER_LOG; run++) {
      const flushed = (await runAndKill(snapshot, path, run, random)) ?? counts.at(-1);
      const count = await countChecked(path, counts.at(-1), runOf);
      expect(count).toBeGreaterThanOrEqual(flushed);
      unflushed += count - flushed;
      counts.push(count);
    }
    const { count } = await appendAll(path, Numbered, []);
    expect([count, await countChecked(path, 0, runOf)]).toEqual([counts.at(-1), counts.at(-1)]);
    records += count;
    rmSync(path);
  }
  // The kills fell while records were under way.
  expect([records > KILLS, unflushed > 0]).toEqual([true, true]);
}, 300_000);
