import { codec, type Type } from "bytecast";
import { schemaOf } from "../../src/schema/resolve.js";
import { contender, race } from "../timing/race.js";
import { PEERS, type Peer } from "./peers.js";

export const OURS = "bytecast";
/** The same codec under a second name. The gap between the two is the noise. */
export const TWIN = "bytecast again";
export const INTERPRETER = "interpreter";

/** Nanoseconds a call in each direction, and the mean size in bytes. */
export interface Timing {
  encode: number;
  decode: number;
  size: number;
}

export interface Contest {
  timings: Record<string, Timing>;
  /** Peers that could not take part, and why. */
  absent: Record<string, string>;
}

/** Says whether `actual` holds all of `expected`. Prototypes differ between libraries, and some leave a null out. */
export function holds(actual: unknown, expected: unknown): boolean {
  if (typeof expected !== "object" || expected === null) return (actual ?? null) === expected;
  if (typeof actual !== "object" || actual === null) return false;
  if (Array.isArray(expected) && Reflect.get(actual, "length") !== expected.length) return false;
  return Object.entries(expected).every(([key, value]) => holds(Reflect.get(actual, key), value));
}

function ours(type: Type, engine: "auto" | "interpreted"): Peer {
  const { serialize, deserialize } = codec(type, { engine });
  return { encode: serialize, decode: deserialize };
}

/** Races both engines and every peer that round-trips the inputs. `BENCH_ONLY` is a pattern that picks the peers. */
export function contest(type: Type, inputs: readonly unknown[]): Contest {
  const wanted = new RegExp(process.env.BENCH_ONLY ?? "");
  const setUps: Record<string, (typeof PEERS)[string]> = {
    [OURS]: () => ours(type, "auto"),
    [TWIN]: () => ours(type, "auto"),
    [INTERPRETER]: () => ours(type, "interpreted"),
    ...PEERS,
  };
  const absent: Record<string, string> = {};
  const entrants = Object.entries(setUps).flatMap(([name, setUp]) => {
    if (name !== OURS && name !== TWIN && !wanted.test(name)) return [];
    try {
      const peer = setUp(schemaOf(type));
      const encoded = inputs.map((input) => peer.encode(input) as Buffer);
      if (!encoded.every((bytes, index) => holds(peer.decode(bytes), inputs[index])))
        throw new Error("it changes the data");
      return [{ name, peer, encoded }];
    } catch (error) {
      if (!(name in PEERS)) throw error;
      absent[name] = (error as Error).message;
      return [];
    }
  });
  // One large input makes few calls, and a turn must be long enough to pay its share of collections.
  const options = { turn: inputs.length === 1 ? 250 : 100 };
  const encode = race(
    entrants.map(({ name, peer }) => contender(name, inputs, peer.encode)),
    options,
  );
  const decode = race(
    entrants.map(({ name, peer, encoded }) => contender(name, encoded, peer.decode)),
    options,
  );
  const timings = entrants.map(({ name, encoded }) => {
    const size = Math.round(encoded.reduce((total, bytes) => total + bytes.length, 0) / encoded.length);
    return [name, { encode: encode[name], decode: decode[name], size }];
  });
  return { timings: Object.fromEntries(timings), absent };
}
