import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import type { Transform } from "node:stream";
import { fileURLToPath } from "node:url";
import { codec } from "bytecast";
import { decodeStream, encodeStream } from "bytecast/stream";
import { buildSync } from "esbuild";
import { isNativeAccelerationEnabled, PackrStream, UnpackrStream } from "msgpackr";
import { dataset } from "../data/datasets.js";
import { Flight } from "../data/workloads.js";
import { raceAsync } from "../timing/race-async.js";
import { duration, printTable, times } from "../timing/table.js";

async function gather<Item>(source: AsyncIterable<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of source) items.push(item);
  return items;
}

/** The quickest way through a Node stream: direct writes, and a listener that takes the output as it is made. */
async function through<Item>(stream: Transform, inputs: readonly unknown[]): Promise<Item[]> {
  const items: Item[] = [];
  await once(
    stream.on("data", (item) => items.push(item)),
    "resume",
  );
  for (const input of inputs) if (!stream.write(input)) await once(stream, "drain");
  await once(stream.end(), "end");
  return items;
}

/** Cuts bytes as a file or a socket would. */
function inChunks(parts: readonly Uint8Array[]): Buffer[] {
  const bytes = Buffer.concat(parts);
  return Array.from({ length: Math.ceil(bytes.length / 65_536) }, (_, index) =>
    bytes.subarray(index * 65_536, (index + 1) * 65_536),
  );
}

async function speed(): Promise<void> {
  assert.ok(isNativeAccelerationEnabled, "msgpackr's native add-on is not loaded");
  const rows = dataset<Flight[]>("flights-20k");
  const flights = codec(Flight);
  const ours = inChunks(await gather(encodeStream(flights, rows)));
  const theirs = inChunks(await through(new PackrStream(), rows));
  const jobs = {
    encode: () => gather(encodeStream(flights, rows)),
    pack: () => through(new PackrStream(), rows),
    decode: () => gather(decodeStream(flights, ours)),
    unpack: () => through(new UnpackrStream(), theirs),
  };
  for (const decode of [jobs.decode, jobs.unpack]) assert.equal(JSON.stringify(await decode()), JSON.stringify(rows));

  const passes = 10;
  const repeat = (job: () => Promise<unknown>) => async () => {
    for (let pass = 0; pass < passes; pass++) await job();
  };
  const took = await raceAsync(Object.fromEntries(Object.entries(jobs).map(([name, job]) => [name, repeat(job)])));
  const perRow = (name: string) => duration(took[name] / passes / rows.length);
  printTable(
    ["A row of flights", "Encode", "Decode"],
    [
      ["msgpackr", perRow("pack"), perRow("unpack")],
      ["bytecast", perRow("encode"), perRow("decode")],
      ["Ratio", times(took.pack / took.encode), times(took.unpack / took.decode)],
    ],
  );
}

/** Compiles the job first, since a TypeScript loader's own thread would count towards its memory. */
function memory(): void {
  const entryPoints = [fileURLToPath(new URL("./probes/ten-million.ts", import.meta.url))];
  const options = {
    bundle: true,
    write: false,
    format: "esm",
    platform: "node",
    target: "es2022",
    packages: "external",
  } as const;
  const input = buildSync({ entryPoints, ...options }).outputFiles[0].text;
  const cwd = new URL("../..", import.meta.url);
  execFileSync(process.execPath, ["--input-type=module"], { input, cwd, stdio: ["pipe", "inherit", "inherit"] });
}

const chosen = process.argv.slice(2);
for (const [name, part] of Object.entries({ speed, memory })) {
  if (chosen.length === 0 || chosen.includes(name)) await part();
}
