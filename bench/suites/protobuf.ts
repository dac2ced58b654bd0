import { array, struct } from "bytecast";
import { codec, toProto } from "bytecast/protobuf";
import protobuf from "protobufjs";
import { holds } from "../contest/contest.js";
import { GENRES, RATINGS, WORKLOADS } from "../data/workloads.js";
import { isolated } from "../timing/isolate.js";
import { contender, geometricMean, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

// Races bytecast/protobuf against protobufjs, on the same `.proto` and the same bytes: `protobuf [workload ...]`.

/** Nanoseconds a call, by contender. */
type Figures = Record<"encode" | "decode", Record<string, number>>;

const IN_THIS_PROCESS = "--measure";

/** protobufjs takes and gives enums as numbers. Its inputs are converted beforehand, at no cost to it. */
function withEnumNumbers(value: unknown): unknown {
  const names: Record<string, readonly string[]> = { rating: RATINGS, genre: GENRES };
  const convert = (key: string, item: unknown) =>
    typeof item === "string" && Object.hasOwn(names, key) ? names[key].indexOf(item) : item;
  return JSON.parse(JSON.stringify(value, convert));
}

function measure(name: string): Figures {
  const { row, many, inputs } = WORKLOADS[name];
  const type = many ? struct({ rows: array(row) }, { name: "Rows" }) : row;
  const values = inputs().map((input) => (many ? { rows: input } : input));
  const { serialize, deserialize } = codec(type);
  // Its README finds reflection as fast as static code: both run the same generated functions.
  const peer = protobuf.parse(toProto(type), { keepCase: true }).root.lookupType(many ? "Rows" : row.name);
  const peerValues = values.map(withEnumNumbers) as object[];
  const encoded = values.map((value) => Buffer.from(serialize(value as never)));
  encoded.forEach((bytes, index) => {
    const isSame = bytes.equals(peer.encode(peerValues[index]).finish());
    const peerCopy = peer.toObject(peer.decode(bytes), { defaults: true });
    if (!isSame || !holds(deserialize(bytes), values[index]) || !holds(peerCopy, peerValues[index])) {
      throw new Error(`the contenders disagree on ${name}`);
    }
  });
  const writer = protobuf.Writer.create();
  const encode = race([
    contender("bytecast", values as never[], serialize),
    contender("again", values as never[], serialize),
    // The quicker counts: a new writer that hands over its buffer uncopied, or one writer that is used again.
    contender("fresh", peerValues, (value) => peer.encode(value).finish(true)),
    contender("reused", peerValues, (value) => peer.encode(value, writer.reset()).finish()),
  ]);
  const decode = race([
    contender("bytecast", encoded, deserialize),
    contender("again", encoded, deserialize),
    contender("protobufjs", encoded, (bytes) => peer.decode(bytes)),
  ]);
  return { encode: { ...encode, protobufjs: Math.min(encode.fresh, encode.reused) }, decode };
}

function report(names: readonly string[]): void {
  const unknown = names.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (unknown) throw new Error(`There is no workload "${unknown}". Choose from ${Object.keys(WORKLOADS).join(", ")}.`);
  const all = names.map((name): Figures => JSON.parse(isolated(new URL(import.meta.url), [IN_THIS_PROCESS, name])));
  for (const direction of ["encode", "decode"] as const) {
    const figures = all.map((entry) => entry[direction]);
    const ratios = figures.map(({ bytecast, protobufjs }) => protobufjs / bytecast);
    const rows = figures.map(({ bytecast, again, protobufjs }, index) => [
      names[index],
      duration(bytecast),
      duration(protobufjs),
      times(ratios[index]),
      `${(Math.abs(again / bytecast - 1) * 100).toFixed(0)}%`,
    ]);
    const mean = ["geometric mean", "", "", times(geometricMean(ratios)), ""];
    printTable([direction, "bytecast", "protobufjs", "ratio", "noise"], [...rows, mean]);
  }
}

const parts = process.argv.slice(2);
if (parts[0] === IN_THIS_PROCESS) console.log(JSON.stringify(measure(parts[1])));
else report(parts.length > 0 ? parts : Object.keys(WORKLOADS));
