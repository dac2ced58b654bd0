// What the ways of calling a codec cost on one small message.
import { Session } from "node:inspector/promises";
import { codec, define, deserialize, serialize, string, u32 } from "bytecast";
import { schemaOf } from "../../src/schema/resolve.js";
import { Tick, ticks } from "../data/workloads.js";
import { inability, PEERS } from "../peers/index.js";
import { isolated } from "../timing/isolate.js";
import { runParts } from "../timing/parts.js";
import { contender, median, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

const held = codec(Tick);

function otherClasses(): object[] {
  return Array.from({ length: 50 }, (_, index) => {
    const Other = define(class {}, { [`count${index}`]: u32, name: string });
    return Object.assign(new Other(), { [`count${index}`]: index, name: "other" });
  });
}

function shortForms(): void {
  const others = otherClasses();
  for (let round = 0; round < 2000; round++)
    for (const other of others) deserialize(other.constructor, serialize(other));
  const encoded = ticks().map(held.serialize);
  const instances = encoded.map(held.deserialize);
  // The worst case for the lookup: no two calls in a row ask for the same class.
  const mixed = instances
    .flatMap((tick, index) => [tick, others[index % others.length]])
    .map((value) => ({
      value,
      type: value.constructor,
      own: codec(value.constructor),
      bytes: serialize(value),
    }));
  const time = race(
    [
      contender("held encode", instances, (tick) => held.serialize(tick)),
      contender("short encode", instances, (tick) => serialize(tick)),
      contender("held decode", encoded, (bytes) => held.deserialize(bytes)),
      contender("short decode", encoded, (bytes) => deserialize(Tick, bytes)),
      contender("held encode, classes alternating", mixed, ({ own, value }) => own.serialize(value)),
      contender("short encode, classes alternating", mixed, ({ value }) => serialize(value)),
      contender("held decode, classes alternating", mixed, ({ own, bytes }) => own.deserialize(bytes)),
      contender("short decode, classes alternating", mixed, ({ type, bytes }) => deserialize(type, bytes)),
    ],
    { rounds: 41, turn: 20 },
  );
  const rows = ["encode", "decode", "encode, classes alternating", "decode, classes alternating"].map((job) => {
    const [direct, short] = [time[`held ${job}`], time[`short ${job}`]];
    return [job, duration(direct), duration(short), `${Math.round((short / direct - 1) * 100)}%`];
  });
  printTable(["tick, with 50 other classes", "held codec", "short form", "extra"], rows);
}

/** The bytes that one run of `work` allocates, by V8's sampling profiler. */
async function allocated(work: () => void): Promise<number> {
  const session = new Session();
  session.connect();
  const sampling = {
    samplingInterval: 512,
    includeObjectsCollectedByMinorGC: true,
    includeObjectsCollectedByMajorGC: true,
  };
  await session.post("HeapProfiler.startSampling", sampling);
  work();
  const { profile } = await session.post("HeapProfiler.stopSampling");
  session.disconnect();
  const total = (node: typeof profile.head): number =>
    node.children.reduce((sum, child) => sum + total(child), node.selfSize);
  return total(profile.head);
}

async function into(): Promise<void> {
  const inputs = ticks();
  const target = new Uint8Array(4096);
  const write = (tick: Tick) => held.serializeInto(tick, target, 16);
  const peers = Object.entries(PEERS).flatMap(([name, setUp]) =>
    inability(name, schemaOf(Tick)) ? [] : contender(name, inputs, setUp(schemaOf(Tick)).encode),
  );
  const { ours, ...rest } = race([contender("ours", inputs, write), ...peers], { rounds: 15, turn: 30 });
  const [[peer, fastest]] = Object.entries(rest).sort(([, a], [, b]) => a - b);
  const calls = 1_000_000;
  const loop = () => {
    for (let index = 0; index < calls; index++) write(inputs[index % inputs.length]);
  };
  loop();
  const bytes = ((await allocated(loop)) / calls).toFixed(2);
  printTable(
    ["tick", "time", `over ${peer}'s encode`, "bytes allocated a call"],
    [["serializeInto", duration(ours), times(fastest / ours), bytes]],
  );
}

function firstUse(): void {
  const runs: number[][] = Array.from({ length: 7 }, () =>
    JSON.parse(isolated(new URL("./probes/first-use.ts", import.meta.url), [])),
  );
  const rows = [
    ["the first class in a process", duration(median(runs.map((run) => run[0])))],
    ["the second", duration(median(runs.map((run) => run[1])))],
    ["the 3rd to the 20th", duration(median(runs.flatMap((run) => run.slice(2))))],
  ];
  printTable(["first use of 20 fields", "compile, encode and decode"], rows);
}

await runParts(import.meta.url, { short: shortForms, into, first: firstUse });
