// Loads real film data into decorated classes, and sets the compiled codec beside the interpreter and JSON.
import { deepStrictEqual } from "node:assert";
import { array, codec } from "bytecast";
import { Movie, movies } from "../bench/data/workloads.js";
import { contender, race } from "../bench/timing/race.js";
import { duration, printTable } from "../bench/timing/table.js";

const films = movies().map((row) => Object.assign(new Movie(), row));

const formats = [
  { name: "bytecast, compiled", ...codec(array(Movie), { engine: "compiled" }) },
  { name: "bytecast, interpreted", ...codec(array(Movie), { engine: "interpreted" }) },
  {
    name: "JSON",
    serialize: (rows: Movie[]) => Buffer.from(JSON.stringify(rows)),
    deserialize: (bytes: Uint8Array) => JSON.parse(bytes.toString()),
  },
].map((format) => ({ ...format, bytes: format.serialize(films) }));

const [compiled, interpreted] = formats;
deepStrictEqual(compiled.deserialize(compiled.bytes), films);
deepStrictEqual(interpreted.bytes, compiled.bytes);
console.log(`${films.length.toLocaleString("en")} films came back whole, as instances of Movie. Timing them now.`);

const time = race(
  formats.flatMap(({ name, serialize, deserialize, bytes }) => [
    contender(`${name} encode`, [films], serialize),
    contender(`${name} decode`, [bytes], deserialize),
  ]),
  { rounds: 5 },
);
printTable(
  ["", "bytes", "serialize", "deserialize"],
  formats.map(({ name, bytes }) => [
    name,
    bytes.length.toLocaleString("en"),
    duration(time[`${name} encode`]),
    duration(time[`${name} decode`]),
  ]),
);
