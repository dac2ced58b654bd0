import assert from "node:assert/strict";
import { availableParallelism } from "node:os";
import { gunzipSync, gzipSync } from "node:zlib";
import { array, type Codec, codec, struct, typedArray, u16 } from "bytecast";
import { compressAsync, compressed } from "bytecast/compress";
import { dataset } from "../data.js";
import { image } from "../image.js";
import { contender, race } from "../race.js";
import { raceAsync } from "../race-async.js";
import { Flight, WORKLOADS } from "../workloads.js";

function filter(): void {
  const frame = { width: 1024, height: 1024, pixels: image(1024) };
  const frames = compressed(codec(struct({ width: u16, height: u16, pixels: typedArray(Uint16Array) })), {
    filter: "delta16",
  });
  const sealed = frames.serialize(frame);
  const gzipped = gzipSync(frame.pixels);
  assert.deepEqual(frames.deserialize(sealed), frame);
  const times = race([
    contender("serialize", [frame], frames.serialize),
    contender("gzipSync", [frame.pixels], (pixels) => gzipSync(pixels)),
    contender("deserialize", [sealed], frames.deserialize),
    contender("gunzipSync", [gzipped], (bytes) => gunzipSync(bytes)),
  ]);
  const milliseconds = (name: string) => (times[name] / 1e6).toFixed(1);
  console.log("\n| A 2 MiB image | Bytes | Write, ms | Read, ms |\n| --- | --- | --- | --- |");
  console.log(
    `| gzipSync and gunzipSync | ${gzipped.length} | ${milliseconds("gzipSync")} | ${milliseconds("gunzipSync")} |`,
  );
  console.log(
    `| filter "delta16" | ${sealed.length} | ${milliseconds("serialize")} | ${milliseconds("deserialize")} |`,
  );
  const ratios = [
    gzipped.length / sealed.length,
    times.gzipSync / times.serialize,
    times.gunzipSync / times.deserialize,
  ];
  console.log(`| Ratio | ${ratios.map((ratio) => ratio.toFixed(2)).join(" | ")} |`);
}

async function parallel(): Promise<void> {
  // Real records, repeated at a distance far beyond deflate's window.
  const input = Buffer.alloc(64_000_000, codec(array(Flight)).serialize(dataset("flights-20k")));
  let [serial, split]: Uint8Array[] = [];
  const jobs = {
    gzipSync: () => (serial = gzipSync(input)),
    compressAsync: async () => (split = await compressAsync(input)),
  };
  const times = await raceAsync(jobs, Number(process.env.BENCH_ROUNDS ?? 3));
  assert.ok(gunzipSync(split).equals(input));
  console.log(`\n| 64 MB on ${availableParallelism()} cores | Bytes | ms |\n| --- | --- | --- |`);
  console.log(`| gzipSync | ${serial.length} | ${times.gzipSync.toFixed(0)} |`);
  console.log(`| compressAsync | ${split.length} | ${times.compressAsync.toFixed(0)} |`);
  console.log(
    `| Ratio | ${(serial.length / split.length).toFixed(4)} | ${(times.gzipSync / times.compressAsync).toFixed(2)} |`,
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
    const micros = Object.values(race(trips, { turn: 50 })).map((nanoseconds) => nanoseconds / 1000);
    const cells = codecs.map((_, index) => `${sizes[index].toFixed(0)} B, ${Number(micros[index].toPrecision(2))} µs`);
    const breakEven = (sizes[0] - sizes[1]) / (micros[1] - micros[0]);
    return `| ${name} | ${cells.join(" | ")} | ${breakEven > 0 ? `${breakEven.toPrecision(2)} MB/s` : "never"} |`;
  });
  console.log(
    '\n| Size, round trip | Plain | "fastest" | "default" | "fastest" pays below |\n| --- | --- | --- | --- | --- |',
  );
  console.log(rows.join("\n"));
}

const chosen = process.argv.slice(2);
for (const [name, part] of Object.entries({ filter, parallel, payoff })) {
  if (chosen.length === 0 || chosen.includes(name)) await part();
}
