import assert from "node:assert/strict";
import { availableParallelism } from "node:os";
import { gunzipSync, gzipSync } from "node:zlib";
import { array, type Codec, codec, struct, typedArray, u16 } from "bytecast";
import { compressAsync, compressed } from "bytecast/compress";
import { dataset } from "../data/datasets.js";
import { image } from "../data/image.js";
import { Flight, WORKLOADS } from "../data/workloads.js";
import { contender, race } from "../timing/race.js";
import { raceAsync } from "../timing/race-async.js";
import { duration, printTable, times } from "../timing/table.js";

function filter(): void {
  const frame = { width: 1024, height: 1024, pixels: image(1024) };
  const frames = compressed(codec(struct({ width: u16, height: u16, pixels: typedArray(Uint16Array) })), {
    filter: "delta16",
  });
  const sealed = frames.serialize(frame);
  const gzipped = gzipSync(frame.pixels);
  assert.deepEqual(frames.deserialize(sealed), frame);
  const took = race([
    contender("serialize", [frame], frames.serialize),
    contender("gzipSync", [frame.pixels], (pixels) => gzipSync(pixels)),
    contender("deserialize", [sealed], frames.deserialize),
    contender("gunzipSync", [gzipped], (bytes) => gunzipSync(bytes)),
  ]);
  printTable(
    ["A 2 MiB image", "Bytes", "Write", "Read"],
    [
      ["gzipSync, gunzipSync", `${gzipped.length}`, duration(took.gzipSync), duration(took.gunzipSync)],
      ['filter: "delta16"', `${sealed.length}`, duration(took.serialize), duration(took.deserialize)],
      [
        "Ratio",
        ...[gzipped.length / sealed.length, took.gzipSync / took.serialize, took.gunzipSync / took.deserialize].map(
          times,
        ),
      ],
    ],
  );
}

async function parallel(): Promise<void> {
  // Real records, repeated at a distance far beyond deflate's window.
  const input = Buffer.alloc(64_000_000, codec(array(Flight)).serialize(dataset("flights-20k")));
  let [serial, split]: Uint8Array[] = [];
  const jobs = {
    gzipSync: () => (serial = gzipSync(input)),
    compressAsync: async () => (split = await compressAsync(input)),
  };
  const took = await raceAsync(jobs, Number(process.env.BENCH_ROUNDS ?? 3));
  assert.ok(gunzipSync(split).equals(input));
  printTable(
    [`64 MB on ${availableParallelism()} cores`, "Bytes", "Time"],
    [
      ["gzipSync", `${serial.length}`, duration(took.gzipSync)],
      ["compressAsync", `${split.length}`, duration(took.compressAsync)],
      ["Ratio", `${(serial.length / split.length).toFixed(4)}×`, times(took.gzipSync / took.compressAsync)],
    ],
  );
}

/** What compression saves and costs, and the speed of a link at which the two are equal. */
function payoff(): void {
  const rows = ["tick", "quake", "movies", "flights"].map((name) => {
    const { row, many, inputs } = WORKLOADS[name];
    const plain = codec(many ? array(row) : row) as Codec<unknown>;
    const values = inputs().slice(0, 200);
    const codecs = [plain, compressed(plain, { level: "fastest" }), compressed(plain)];
    const sizes = codecs.map(
      (each) => values.reduce((sum: number, value) => sum + each.sizeOf(value), 0) / values.length,
    );
    const trips = codecs.map((each, index) =>
      contender(`${index}`, values, (value) => each.deserialize(each.serialize(value))),
    );
    const took = race(trips, { turn: 50 });
    const cells = sizes.map((size, index) => `${size.toFixed(0)} B, ${duration(took[index])}`);
    const breakEven = (1000 * (sizes[0] - sizes[1])) / (took[1] - took[0]);
    return [name, ...cells, breakEven > 0 ? `${breakEven.toPrecision(2)} MB/s` : "never"];
  });
  printTable(["Size, round trip", "Plain", '"fastest"', '"default"', '"fastest" pays below'], rows);
}

const chosen = process.argv.slice(2);
for (const [name, part] of Object.entries({ filter, parallel, payoff })) {
  if (chosen.length === 0 || chosen.includes(name)) await part();
}
