// Prints the time and the peak memory of one contender on a multiple of a workload's rows.
import { readFileSync, writeFileSync } from "node:fs";
import { array, codec } from "bytecast";
import { schemaOf } from "../src/schema/resolve.js";
import { PEERS, type Peer } from "./peers.js";
import { contender, race } from "./race.js";
import { WORKLOADS } from "./workloads.js";

const [workload, name, direction, factor] = process.argv.slice(2);
const { row, inputs } = WORKLOADS[workload];
const { serialize, deserialize } = codec(array(row));
const peer: Peer = PEERS[name]?.(schemaOf(array(row))) ?? { encode: serialize, decode: deserialize };
const rows = new Array(Number(factor)).fill(inputs()[0]).flat();
const job =
  direction === "encode"
    ? contender(name, [rows], peer.encode)
    : contender(name, [peer.encode(rows) as Buffer], peer.decode);

/** Linux lets a process reset its high-water mark, so the peak of one call can be told from that of loading the data. */
function peakOfOneCall(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS * 1024;
  const peak = () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) * 1024;
  for (let pass = 0; pass < 3; pass++) globalThis.gc?.();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  writeFileSync("/proc/self/clear_refs", "5");
  const before = peak();
  job.run(job.inputs[0] as never);
  return peak() - before;
}

const memory = peakOfOneCall();
console.log(JSON.stringify({ memory, time: race([job], { rounds: 3, turn: 300 })[name] }));
