import { array, bool, define, deserialize, f64, i16, nullable, serialize, string, u8, u32 } from "bytecast";

/** Times the first encode and decode of a fresh class of 20 fields. */
function timeFirstUse(seed: number): number {
  const kinds = [
    [u32, 7],
    [string, "text"],
    [f64, 0.5],
    [nullable(i16), null],
    [bool, true],
    [array(u8), [1, 2]],
  ] as const;
  const fields = Array.from(
    { length: 20 },
    (_, index) => [`field${seed}_${index}`, kinds[index % kinds.length]] as const,
  );
  const Fresh = define(class {}, Object.fromEntries(fields.map(([name, [type]]) => [name, type])));
  const value = Object.assign(new Fresh(), Object.fromEntries(fields.map(([name, [, sample]]) => [name, sample])));
  const start = performance.now();
  deserialize(Fresh, serialize(value));
  return (performance.now() - start) * 1e6;
}

console.log(JSON.stringify(Array.from({ length: 20 }, (_, seed) => timeFirstUse(seed))));
