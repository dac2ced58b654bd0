// A real graph with cycles: each airport lists its routes, and each route points at two airports.
import { readFileSync } from "node:fs";
import v8 from "node:v8";
import { array, codec, f64, nested, serializable, string, u32 } from "bytecast";
import { Packr } from "msgpackr";
import { datasetUrl } from "../data/datasets.js";
import { parsed } from "../data/workloads.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

@serializable({ shared: true })
class Airport {
  @string code!: string;
  @string name!: string;
  @f64 latitude!: number;
  @f64 longitude!: number;
  @array(() => Route) routes!: Route[];
}

class Route {
  @nested(Airport) origin!: Airport;
  @nested(Airport) destination!: Airport;
  @u32 flights!: number;
}

function rowsOf(name: string): string[][] {
  const lines = readFileSync(datasetUrl(`${name}.csv`), "utf8")
    .trim()
    .split(/\r?\n/);
  return parsed(lines.slice(1).map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/)));
}

const byCode = new Map<string, Airport>(
  rowsOf("airports").map(([code, name, , , , latitude, longitude]) => [
    code,
    { code, name, latitude: Number(latitude), longitude: Number(longitude), routes: [] },
  ]),
);
for (const [from, to, count] of rowsOf("flights-airport")) {
  const [origin, destination] = [byCode.get(from), byCode.get(to)];
  if (origin && destination) origin.routes.push({ origin, destination, flights: Number(count) });
}
const airports = [...byCode.values()];

const { serialize, deserialize } = codec(array(Airport));
const packr = new Packr({ structuredClone: true, structures: [] });
const trips: Record<string, (value: Airport[]) => Airport[]> = {
  bytecast: (value) => deserialize(serialize(value)),
  msgpackr: (value) => packr.unpack(packr.pack(value)),
  v8: (value) => v8.deserialize(v8.serialize(value)),
};

/** Spells out which airport each route leads to, by its place in the list. */
function shapeOf(list: Airport[]): string {
  const places = new Map(list.map((airport, index) => [airport, index]));
  return JSON.stringify(list, (key, value) => (key === "origin" || key === "destination" ? places.get(value) : value));
}
for (const [name, trip] of Object.entries(trips)) {
  if (shapeOf(trip(airports)) !== shapeOf(airports)) throw new Error(`${name} changes the graph`);
}

const time = race(Object.entries(trips).map(([name, trip]) => contender(name, [airports], trip)));
const routes = airports.reduce((sum, { routes }) => sum + routes.length, 0);
printTable(
  [`${airports.length} airports and ${routes} routes`, "round trip", "over ours"],
  Object.entries(time).map(([name, taken]) => [name, duration(taken), times(taken / time.bytecast)]),
);
