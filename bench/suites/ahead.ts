// Codecs from `bytecast compile` against those compiled at run time, in Node and in Chromium, and their first use.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { generateModule } from "../../src/cli/generate.js";
import { median } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";
import { Dog } from "./probes/dog.js";

const probes = fileURLToPath(new URL("probes/", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "bytecast-ahead-"));
const codecs = (format: "positional" | "protobuf") =>
  generateModule({ types: new Map([["Dog", Dog]]), specifier: "./dog.js", format });

/** Bundles and minifies a script that stands among the probes, and returns its path. */
function bundle(name: string, contents: string): string {
  const outfile = join(folder, name);
  buildSync({
    stdin: { contents, resolveDir: probes },
    outfile,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
  });
  return outfile;
}

const run = (program: string, ...parts: string[]) =>
  execFileSync(program, parts, { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] });

function firstUse(): void {
  // The clock starts once the imports have run, so it takes in the making of the codec and its check of the class.
  const script = (setUp: string) => `const start = performance.now();
    ${setUp}
    const made = performance.now();
    DogCodec.deserialize(DogCodec.serialize(new types.Dog()));
    console.log(JSON.stringify([made - start, performance.now() - made]));`;
  const atRunTime =
    'import { codec } from "bytecast"; import * as types from "./dog.js"; const DogCodec = codec(types.Dog);';
  const rows = Object.entries({ "ahead of time": codecs("positional"), "at run time": atRunTime }).map(
    ([name, setUp]) => {
      const path = bundle("first.mjs", `performance.now(); ${script(setUp)}`);
      const runs: number[][] = Array.from({ length: 11 }, () => JSON.parse(run(process.execPath, path)));
      return [name, ...[0, 1].map((step) => duration(1e6 * median(runs.map((each) => each[step]))))];
    },
  );
  printTable(["Dog, in a fresh process", "making the codec", "first encode and decode"], rows);
}

function speed(): void {
  const rows = (["positional", "protobuf"] as const).flatMap((format) => {
    const script = bundle(
      "race.mjs",
      `${codecs(format)}
      import { codec } from "${format === "protobuf" ? "bytecast/protobuf" : "bytecast"}";
      import { compare } from "./ahead.js";
      const ratios = JSON.stringify(compare(DogCodec, codec(types.Dog)));
      if (globalThis.document) document.body.textContent = ratios;
      else console.log(ratios);`,
    );
    const page = join(folder, "page.html");
    writeFileSync(page, '<!doctype html><body><script type="module" src="race.mjs"></script>');
    const flags = [
      "--headless",
      "--no-sandbox",
      "--disable-gpu",
      "--disable-background-networking",
      "--allow-file-access-from-files",
      "--js-flags=--expose-gc",
      "--dump-dom",
    ];
    const outputs = {
      Node: run(process.execPath, "--expose-gc", script),
      Chromium: run(process.env.CHROMIUM ?? "chromium", ...flags, pathToFileURL(page).href),
    };
    return Object.entries(outputs).map(([host, text]) => [
      `${format}, ${host}`,
      ...(JSON.parse(/\[.*\]/.exec(text)?.[0] ?? text) as number[]).map((ratio) => times(ratio)),
    ]);
  });
  printTable(["speed over the run-time compiler's", "encode", "decode"], rows);
}

try {
  firstUse();
  speed();
} finally {
  rmSync(folder, { recursive: true });
}
