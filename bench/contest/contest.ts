import { type Codec, codec, type Type } from "bytecast";
import { schemaOf } from "../../src/schema/resolve.js";
import { withStructs } from "../data/structs.js";
import { inability, PEERS, type Peer } from "../peers/index.js";
import { contender, race } from "../timing/race.js";

export const OURS = "bytecast";
/** The same codec under a second name. The gap between the two is the noise. */
export const TWIN = "bytecast again";
export const STRUCTS = "bytecast structs";
export const POOLED = "bytecast pool";
export const INTERPRETER = "interpreter";

/** Each direction, with its results kept and dropped. */
export const EVENTS = ["encode, kept", "encode, dropped", "decode, kept", "decode, dropped"] as const;
export type Event = (typeof EVENTS)[number];

export interface Contest {
  /** Nanoseconds a call, by contender. */
  times: Record<Event, Record<string, number>>;
  /** The mean size in bytes, by contender. */
  sizes: Record<string, number>;
  /** Peers that cannot take part, and why. */
  absent: Record<string, string>;
}

/** A contender. A peer that takes values in another form gives them in `inputs`, made at no cost to it. */
export interface Entrant extends Peer {
  inputs?: readonly unknown[];
  /** Spells out what a decoded value leaves implied. It is not timed. */
  complete?(decoded: unknown): unknown;
}

/** Says whether `actual` holds all of `expected`. Prototypes differ between libraries, and some leave a null out. */
export function holds(actual: unknown, expected: unknown): boolean {
  if (typeof expected !== "object" || expected === null) return (actual ?? null) === expected;
  if (typeof actual !== "object" || actual === null) return false;
  if (Array.isArray(expected) && Reflect.get(actual, "length") !== expected.length) return false;
  return Object.entries(expected).every(([key, value]) => holds(Reflect.get(actual, key), value));
}

/** Says whether a contender is another library. */
export function isPeer(name: string): boolean {
  return !name.startsWith(OURS) && name !== INTERPRETER;
}

/** Enters one of our codecs. */
export function ours({ serialize, deserialize }: Codec<unknown>): Peer {
  return { encode: serialize, decode: deserialize };
}

/** Races contenders in every event, once each has given the inputs back whole. `BENCH_ONLY` is a pattern that picks them. */
export function runContest(entrants: Record<string, Entrant>, values: readonly unknown[], absent = {}): Contest {
  const wanted = new RegExp(process.env.BENCH_ONLY ?? "");
  const checked = Object.entries(entrants)
    .filter(([name]) => name === OURS || name === TWIN || wanted.test(name))
    .map(([name, { encode, decode, inputs = values, complete = (decoded: unknown) => decoded }]) => {
      const outputs = inputs.map((input) => encode(input));
      const encoded = outputs.map((bytes) => Buffer.from(bytes));
      if (encoded.every((bytes, index) => holds(complete(decode(bytes)), inputs[index])))
        return { name, encode, decode, inputs, encoded };
      throw new Error(`${name} changes the data`);
    });
  // One large input makes few calls, and a turn must be long enough to pay its share of collections.
  const options = { turn: values.length === 1 ? 100 : 40, rivals: Object.keys(entrants).filter(isPeer) };
  const times = EVENTS.map((event) => {
    const contenders = checked.map(({ name, encode, decode, inputs, encoded }) =>
      event.startsWith("encode") ? contender(name, inputs, encode) : contender(name, encoded, decode),
    );
    const needed = contenders.filter(({ name }) =>
      name === POOLED ? event.startsWith("encode") : name !== INTERPRETER || event.endsWith("kept"),
    );
    return [event, race(needed, { ...options, keep: event.endsWith("kept") })];
  });
  const sizes = checked.map(({ name, encoded }) => [
    name,
    Math.round(encoded.reduce((total, { length }) => total + length, 0) / encoded.length),
  ]);
  return { times: Object.fromEntries(times), sizes: Object.fromEntries(sizes), absent };
}

/** Races the positional format, in each of its set-ups, against every peer that is able. */
export function contest(type: Type, inputs: readonly unknown[]): Contest {
  const schema = schemaOf(type);
  const entrants: Record<string, Entrant> = {
    [OURS]: ours(codec(type)),
    [TWIN]: ours(codec(type)),
    [STRUCTS]: ours(codec(withStructs(schema))),
    ...(inputs.length > 1 && { [POOLED]: ours(codec(type, { pool: true })) }),
    [INTERPRETER]: ours(codec(type, { engine: "interpreted" })),
  };
  const absent: Record<string, string> = {};
  for (const [name, setUp] of Object.entries(PEERS)) {
    const reason = inability(name, schema);
    if (reason) absent[name] = reason;
    else entrants[name] = setUp(schema);
  }
  return runContest(entrants, inputs, absent);
}
