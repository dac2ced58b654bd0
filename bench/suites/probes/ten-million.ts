import assert from "node:assert/strict";
import { mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { codec } from "bytecast";
import { loadAll, saveAll } from "bytecast/file";
import { Flight } from "../../data/workloads.js";
import { printTable } from "../../timing/table.js";

// Runs in a process of its own, so that the peak is that of this job alone.

const COUNT = 10_000_000;
const AIRPORTS = ["ATL", "DFW", "LAX", "ORD", "PHX", "SEA", "SFO"];

function* flights(): Generator<Flight> {
  for (let index = 0; index < COUNT; index++) {
    yield {
      date: `2001/01/${10 + ((index >> 12) % 19)} ${10 + ((index >> 8) % 14)}:${10 + ((index >> 2) % 50)}`,
      delay: ((index * 7919) % 241) - 30,
      distance: index % 2801,
      origin: AIRPORTS[index % 7],
      destination: AIRPORTS[(index >> 3) % 7],
    };
  }
}

const folder = await mkdtemp(join(tmpdir(), "bytecast-"));
try {
  const path = join(folder, "flights.bin");
  const start = performance.now();
  await saveAll(path, codec(Flight), flights(), { compression: "gzip" });
  const saved = performance.now();
  let count = 0;
  for await (const flight of loadAll(path, codec(Flight))) assert.equal(flight.distance, count++ % 2801);
  assert.equal(count, COUNT);
  const seconds = [saved - start, performance.now() - saved].map((milliseconds) => milliseconds / 1000);
  const megabytes = [(await stat(path)).size / 1e6, (process.resourceUsage().maxRSS * 1024) / 1e6];
  const figures = [...seconds, ...megabytes].map((figure) => figure.toFixed(1));
  printTable(["Ten million records", "Save, s", "Load, s", "File, MB", "Peak resident, MB"], [["gzip", ...figures]]);
} finally {
  await rm(folder, { recursive: true });
}
