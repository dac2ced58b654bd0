// How time and memory grow with a message, and what a large one leaves behind.
import { array, bytes, codec, string } from "bytecast";
import { isolated } from "../timing/isolate.js";
import { runParts } from "../timing/parts.js";
import { printTable, times } from "../timing/table.js";

const MEGABYTE = 1e6;
const CONTENDERS = ["bytecast", "avsc", "msgpackr", "cbor-x", "protobufjs", "fury"];

function growth(workload: string): () => void {
  const measure = (name: string, direction: string, factor: number): { time: number; memory: number } =>
    JSON.parse(isolated(new URL("./probes/growth.ts", import.meta.url), [workload, name, direction, String(factor)]));
  return () => {
    const jobs = [["bytecast", "encode"], ...CONTENDERS.map((name) => [name, "decode"])];
    const rows = jobs.map(([name, direction]) => {
      const [small, large] = [measure(name, direction, 1), measure(name, direction, 10)];
      const both = (show: (run: typeof small) => number) => `${show(small).toFixed(1)}, ${show(large).toFixed(1)}`;
      return [
        `${name} ${direction}`,
        both(({ time }) => time / 1e6),
        times(large.time / small.time),
        both(({ memory }) => memory / MEGABYTE),
        times(large.memory / small.memory),
      ];
    });
    printTable([`${workload}, 1 and 10 times the rows`, "ms", "growth", "peak MB", "growth"], rows);
  };
}

function heldMemory(): number {
  for (let pass = 0; pass < 3; pass++) globalThis.gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / MEGABYTE;
}

function leftovers(): void {
  const blocks = codec(array(bytes));
  const lines = codec(array(string));
  const before = heldMemory();
  const writeLarge = () => blocks.serialize(new Array(20_000).fill(new Uint8Array(10_000))).length;
  const size = writeLarge();
  const afterWrite = heldMemory();
  const keepOne = () => lines.deserialize(lines.serialize(new Array(1_000_000).fill("x".repeat(200))))[500_000];
  const kept = keepOne();
  const afterRead = heldMemory();
  printTable(
    ["after a collection", "MB still held"],
    [
      [`encoding ${Math.round(size / MEGABYTE)} MB`, (afterWrite - before).toFixed(2)],
      [`keeping ${kept.length} characters of a 200 MB message`, (afterRead - before).toFixed(2)],
    ],
  );
}

await runParts(import.meta.url, { flights: growth("flights"), numbers: growth("numbers"), leftovers });
