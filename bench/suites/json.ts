// Instances to parsed JSON and back, beside class-transformer in each way that it can be set up. Its best one counts.
import { deepStrictEqual } from "node:assert";
import { array } from "bytecast";
import { fromJson, fromPlain, toJson, toPlain } from "bytecast/json";
import { Expose, instanceToPlain, plainToInstance } from "class-transformer";
import { Movie, movies, WORKLOADS } from "../data/workloads.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

class Exposed extends Movie {}
for (const name of Object.keys(new Movie())) Expose()(Exposed.prototype, name);

const Movies = array(Movie);
const rows: object[] = movies();
const instancesOf = (Class: typeof Movie) => rows.map((row) => Object.assign(new Class(), row));
const instances = instancesOf(Movie);
const text = JSON.stringify(rows);

// A program has many classes, and code that has met only one is quicker than it would be there.
for (const name of ["simple", "tick", "flights", "quakes"]) {
  const { row, many, inputs } = WORKLOADS[name];
  const values = (many ? (inputs()[0] as unknown[]) : inputs()).slice(0, 500);
  const plain = toPlain(array(row), values);
  instanceToPlain(fromPlain(array(row), plain));
  plainToInstance(row as new () => object, plain);
}

const SET_UPS = {
  "no decorators": [Movie, undefined],
  ignoreDecorators: [Movie, { ignoreDecorators: true }],
  "@Expose": [Exposed, { strategy: "excludeAll" }],
} as const;

const writers = [contender("bytecast", [instances], (value): unknown => toPlain(Movies, value))];
const readers = [contender("bytecast", [rows], (plain) => fromPlain(Movies, plain))];
for (const [name, [Class, options]] of Object.entries(SET_UPS)) {
  writers.push(contender(name, [instancesOf(Class)], (value) => instanceToPlain(value, options)));
  readers.push(contender(name, [rows], (plain) => plainToInstance(Class, plain, options)));
}
for (const { inputs, run } of [...writers, ...readers]) {
  const result = run(inputs[0] as never) as object[];
  deepStrictEqual(
    result.map((row) => ({ ...row })),
    rows,
  );
}

const jobs = {
  toPlain: writers,
  fromPlain: readers,
  toJson: [
    contender("bytecast", [instances], (value) => toJson(Movies, value)),
    contender("JSON.stringify", [instances], (value) => JSON.stringify(value)),
  ],
  fromJson: [
    contender("bytecast", [text], (input) => fromJson(Movies, input)),
    contender("JSON.parse", [text], (input) => JSON.parse(input)),
  ],
};
printTable(
  [`${rows.length} movies`, "ours", "best other", "its time", "over ours"],
  Object.entries(jobs).map(([job, contenders]) => {
    const { bytecast, ...others } = race(contenders);
    const [[name, time]] = Object.entries(others).sort(([, first], [, second]) => first - second);
    const label = name in SET_UPS ? `class-transformer, ${name}` : name;
    return [job, duration(bytecast), label, duration(time), times(time / bytecast)];
  }),
);
