// Prints the time and the peak memory of one contender on a multiple of a workload's rows.
import { setTimeout } from "node:timers/promises";
import { array, codec } from "bytecast";
import { schemaOf } from "../../../src/schema/resolve.js";
import { WORKLOADS } from "../../data/workloads.js";
import { PEERS, type Peer } from "../../peers/index.js";
import { contender, race } from "../../timing/race.js";

const [workload, name, direction, factor] = process.argv.slice(2);
const { row, inputs } = WORKLOADS[workload];
const { serialize, deserialize } = codec(array(row));
const peer: Peer = PEERS[name]?.(schemaOf(array(row))) ?? { encode: serialize, decode: deserialize };
const rows = new Array(Number(factor)).fill(inputs()[0]).flat();
const job =
  direction === "encode"
    ? contender(name, [rows], peer.encode)
    : contender(name, [peer.encode(rows) as Buffer], peer.decode);

function inUse(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Counts what is in use as the call returns, its garbage included. Resident size would hide memory that is reused. */
async function memoryOfOneCall(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    await setTimeout(50);
    globalThis.gc?.();
  }
  const before = inUse();
  job.run(job.inputs[0] as never);
  return inUse() - before;
}

const memory = await memoryOfOneCall();
console.log(JSON.stringify({ memory, time: race([job], { rounds: 3, turn: 600 })[name] }));
