import { Buffer } from "node:buffer";
import { edge, type Mutator, mutateBytes } from "./mutate-bytes.js";
import type { Random } from "./random.js";

const VALUES = (
  'null|true|0|-0|1|-1|1.5|1e400|1e-400|9007199254740993|""|"1"|"-0"|"NaN"|"AA=="|"\\ud800"|"\\u0000"|"__proto__"|[]|{}|' +
  '[[]]|[1,1]|"2001-02-29"|"+275760-09-13T00:00:00-01:00"|{"$ref":"1"}|{"$ref":2}|{"$absent":true}|{"$value":null}|' +
  '{"$type":"bigint","$value":1}|{"$id":"1"}'
).split("|");

const KEYS = ["$type", "$value", "$id", "$ref", "$objects", "__proto__", "constructor", "FIELD0", "field0", "1023", ""];

/** A long document is edited within a stretch of this length. */
const STRETCH = 2000;

const tokensOf = (text: string): string[] => text.match(/"(?:[^"\\]|\\.)*"(?:\s*:)?|[\w.+-]+|\S/g) ?? [""];

/** Where the value or member that starts at `index` ends, among the tokens. */
function endOf(tokens: string[], index: number): number {
  let depth = 0;
  while (index < tokens.length) {
    const token = tokens[index++];
    depth += Number(token === "[" || token === "{") - Number(token === "]" || token === "}");
    if (depth <= 0 && !token.endsWith(":")) break;
  }
  return index;
}

function editTokens(text: string, donor: string, random: Random): string {
  const [tokens, given] = [tokensOf(text), tokensOf(donor)];
  const pickStart = (all: string[]) =>
    Math.max(0, random.pick([...all.keys()].filter((at) => !",]}".includes(all[at]))) ?? 0);
  const [index, from] = [pickStart(tokens), pickStart(given)];
  const end = endOf(tokens, index);
  const old = tokens.slice(index, end).join("");
  const key = tokens[index].endsWith(":") ? tokens[index] : "";
  const otherKey = key && `"${random.pick(KEYS)}":`;
  const count = random.oneIn(30) && old.length < 200 ? 500 + random.below(1200) : random.size(3);
  const part = random.pick([
    () => "",
    () => old + `,${old}`.repeat(count),
    () => key + "[".repeat(count) + old.slice(key.length) + "]".repeat(count),
    () => key + random.pick(VALUES),
    () => key + random.pick(["", "-"]) + edge(random, 2),
    () => otherKey + old.slice(key.length),
    () => `${otherKey + random.pick(VALUES)},${old}`,
    () => given.slice(from, endOf(given, from)).join(""),
  ])();
  const stop = part === "" && tokens[end] === "," ? end + 1 : end;
  return tokens.slice(0, index).join("") + part + tokens.slice(stop).join("");
}

/** Changes a value, a key or the encoding, mostly so that the text stays well-formed. */
export const mutateJson: Mutator = (input, donor, random) => {
  if (random.oneIn(8)) return mutateBytes(input, donor, random);
  if (random.oneIn(30) && input.length < 100_000) {
    const wide = Buffer.from(random.pick(["", "\ufeff"]) + Buffer.from(input).toString(), "utf16le");
    return new Uint8Array(random.oneIn(2) ? wide : wide.swap16());
  }
  // As Latin-1, malformed UTF-8 survives.
  const [text, given] = [input, donor.subarray(0, STRETCH)].map((bytes) => Buffer.from(bytes).toString("latin1"));
  const start = text.lastIndexOf(',"', random.below(text.length) - STRETCH) + 1;
  const edited = editTokens(text.slice(start, start + STRETCH), given, random);
  return new Uint8Array(Buffer.from(text.slice(0, start) + edited + text.slice(start + STRETCH), "latin1"));
};
