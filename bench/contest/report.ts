import { geometricMean } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";
import { type Contest, INTERPRETER, OURS, TWIN } from "./contest.js";

export const DIRECTIONS = ["encode", "decode"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** How one direction of one workload came out. A ratio is the other's time over ours. */
export interface Verdict {
  time: number;
  peer: string;
  overPeer: number;
  overInterpreter: number;
  /** The gap between our two entries, as a fraction. */
  noise: number;
}

export function verdict({ timings }: Contest, direction: Direction): Verdict {
  const timeOf = (name: string) => timings[name]?.[direction] ?? Number.NaN;
  const peers = Object.keys(timings).filter((name) => ![OURS, TWIN, INTERPRETER].includes(name));
  const [peer = "none"] = peers.sort((a, b) => timeOf(a) - timeOf(b));
  const time = (timeOf(OURS) + timeOf(TWIN)) / 2;
  const noise = Math.abs(timeOf(OURS) - timeOf(TWIN)) / time;
  return { time, peer, overPeer: timeOf(peer) / time, overInterpreter: timeOf(INTERPRETER) / time, noise };
}

/** Prints every contender's times and size. */
export function printContest(title: string, { timings, absent }: Contest): void {
  const rows = Object.entries(timings).map(([name, { encode, decode, size }]) => [
    name,
    duration(encode),
    duration(decode),
    size.toLocaleString("en"),
  ]);
  printTable([title, "encode", "decode", "bytes"], rows);
  for (const [name, reason] of Object.entries(absent)) console.log(`${name} is left out: ${reason}`);
}

/** Prints our ratios over the interpreter and the fastest peer, with their geometric means. */
export function printSummary(contests: Readonly<Record<string, Contest>>): void {
  for (const direction of DIRECTIONS) {
    const verdicts = Object.entries(contests).map(([name, result]) => ({ name, ...verdict(result, direction) }));
    const rows = verdicts.map(({ name, time, overInterpreter, overPeer, peer, noise }) => [
      name,
      duration(time),
      times(overInterpreter),
      times(overPeer),
      peer,
      `${Math.round(noise * 100)}%`,
    ]);
    const mean = (key: "overPeer" | "overInterpreter") => times(geometricMean(verdicts.map((entry) => entry[key])));
    rows.push(["geometric mean", "", mean("overInterpreter"), mean("overPeer"), "", ""]);
    printTable([direction, "bytecast", "over interpreter", "over fastest peer", "that peer", "noise"], rows);
  }
}
