// `deserializeInto` against the decode of each peer that has led on one of these workloads.
import { getHeapStatistics } from "node:v8";
import { array, codec } from "bytecast";
import { schemaOf } from "../../src/schema/resolve.js";
import { holds } from "../contest/contest.js";
import { WORKLOADS } from "../data/workloads.js";
import { inability, PEERS } from "../peers/index.js";
import { runParts } from "../timing/parts.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

const RIVALS = ["avsc", "fury", "compact-encoding", "bebop", "pbf", "schemapack", "msgpackr", "flechette dictionary"];

/** The growth of the heap for each call, in the least of a few passes: one that meets a collection shows nothing. */
function allocated(messages: readonly Buffer[], run: (bytes: Buffer) => unknown): number {
  const calls = messages.length * 20;
  const passes = Array.from({ length: 5 }, () => {
    const before = getHeapStatistics().used_heap_size;
    for (let call = 0; call < calls; call++) run(messages[call % messages.length]);
    return (getHeapStatistics().used_heap_size - before) / calls;
  });
  return Math.round(Math.min(...passes.filter((bytes) => bytes >= 0)));
}

function measure(workload: string): void {
  const { row, many, inputs } = WORKLOADS[workload];
  const type = many ? array(row) : row;
  const [values, schema] = [inputs(), schemaOf(type)];
  const { serialize, deserialize, deserializeInto } = codec(type);
  const target = deserialize(serialize(values[0]));
  const refill = (bytes: Buffer) => deserializeInto(bytes, target);
  const rivals = RIVALS.filter((name) => !inability(name, schema));
  const entrants = [
    ["deserializeInto", { encode: serialize, decode: refill }] as const,
    ["deserialize", { encode: serialize, decode: deserialize }] as const,
    ...rivals.map((name) => [name, PEERS[name](schema)] as const),
  ];
  const contenders = entrants.map(([name, { encode, decode }]) => {
    const messages = values.map((value) => Buffer.from(encode(value)));
    if (!messages.every((bytes, index) => holds(decode(bytes), values[index])))
      throw new Error(`${name} changes the data`);
    return contender(name, messages, decode);
  });
  const [kept, dropped] = [true, false].map((keep) => race(contenders, { keep, rivals, turn: many ? 100 : 40 }));
  const cells = (time: Record<string, number>, name: string) => [
    duration(time[name]),
    times(time[name] / time.deserializeInto),
  ];
  printTable(
    [workload, "results kept", "over ours", "results dropped", "over ours"],
    contenders.map(({ name }) => [name, ...cells(kept, name), ...cells(dropped, name)]),
  );
  if (workload !== "flights")
    console.log(`A refill allocates ${allocated(contenders[0].inputs as Buffer[], refill)} bytes.`);
}

await runParts(
  import.meta.url,
  Object.fromEntries(["numbers", "tick", "flights"].map((name) => [name, () => measure(name)])),
);
