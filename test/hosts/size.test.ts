import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync, transformSync } from "esbuild";
import { afterAll, expect, inject, test } from "vitest";
import { ROOT } from "../support/tsc.js";
import { bundled } from "./bundled.js";
import { NODE, report, run } from "./tools.js";

const DECORATORS = 'export { array, string, u32 } from "bytecast";';
const withDecorators = (names: string, entry: string) => `${DECORATORS} export { ${names} } from "${entry}";`;

/** What each program imports, its budget in gzipped bytes, and the source that a bundler must drop from it. */
const PROGRAMS = [
  ["decorators alone", DECORATORS, 6_500, /src\/(binary|codec|codegen|schema)\/|bytes\/(reader|writer)/],
  [
    "ByteReader and ByteWriter",
    'export { ByteReader, ByteWriter } from "bytecast";',
    8_500,
    /reflect-metadata|decorators\/|src\/(binary|codegen)\//,
  ],
  [
    "decorators, serialize and deserialize",
    withDecorators("deserialize, serialize", "bytecast"),
    73_500,
    /src\/(protobuf|xml|json|evolve|patch|runtime\/logical)\//,
  ],
  [
    "decorators and protobuf",
    withDecorators("deserialize, serialize", "bytecast/protobuf"),
    54_000,
    /src\/binary\/|protobuf\/print\//,
  ],
  ["decorators and XML", withDecorators("fromXml, toXml", "bytecast/xml"), 82_000, /src\/binary\//],
  [
    "decorators and JSON",
    withDecorators("fromJson, toJson", "bytecast/json"),
    50_000,
    /src\/binary\/|json\/describe\/|constrained|bounds/,
  ],
  [
    "compress and decompress",
    'export { compress, decompress } from "bytecast/compress";',
    21_000,
    /reflect-metadata|src\/(schema|stream)\//,
  ],
  [
    "encodeStream and decodeStream",
    'export { decodeStream, encodeStream } from "bytecast/stream";',
    31_000,
    /reflect-metadata|src\/schema\//,
  ],
  ["base64", 'export { fromBase64, toBase64 } from "bytecast/compress";', 4_500, /pako|src\/compress\//],
];

const ENGINE = /src\/(codegen|codec\/cache|schema\/resolve)|\/(compile|interpret|planner)\b|saxes/;

const sizes = {};
afterAll(() => console.table(sizes, ["minified", "gzipped"]));

test.each(PROGRAMS)("a program of %s bundles only what it uses", (name, contents, budget, unused) => {
  sizes[name] = bundled({ stdin: { contents, resolveDir: inject("project") } });
  const { files, gzipped } = sizes[name];
  expect(files).toContainEqual(expect.stringContaining("bytecast/src/errors.ts"));
  expect(files.filter((file) => unused.test(file))).toEqual([]);
  expect(gzipped).toBeLessThan(budget);
});

/** Each page has the generated codec of the `Dog` in a file of `project/pages`. */
const PAGES = [
  ["a struct", "struct", "positional", 12_000, /reflect-metadata|pages\/struct\.js|survey/],
  ["a class with a uuid and a conversion", "converted", "positional", 20_750, /logical\/(json|numbers|decimal)/],
  ["a protobuf class with tags", "tagged", "protobuf", 21_000, /src\/binary\/|logical\//],
];

test.each(PAGES)("the generated codec of %s bundles only what it uses", async (name, file, format, budget, unused) => {
  const folder = join(inject("project"), "pages");
  const { code } = transformSync(readFileSync(join(folder, `${file}.ts`)), { loader: "ts", target: "es2022" });
  writeFileSync(join(folder, `${file}.js`), code);
  const command = join(inject("project"), "node_modules/.bin/bytecast");
  await run(folder, command, "compile", `${file}.js`, "-o", `${file}-codecs.js`, "--format", format);
  const contents = `export { DogCodec } from "./${file}-codecs.js";`;
  sizes[name] = bundled({ stdin: { contents, resolveDir: folder } });
  const { files, gzipped } = sizes[name];
  expect(files).toContainEqual(expect.stringContaining("bytecast/src/codec/assemble.ts"));
  expect(files.filter((each) => unused.test(each) || ENGINE.test(each) || /bytes\/(reader|writer)/.test(each))).toEqual(
    [],
  );
  expect(gzipped).toBeLessThan(budget);
});

test("the game's generated receiver bundles nothing that compares or writes", async () => {
  const folder = mkdtempSync(join(inject("project"), "game-"));
  const entryPoints = [join(ROOT, "examples/game/world.ts")];
  buildSync({ entryPoints, outfile: join(folder, "world.js"), target: "es2022" });
  await run(folder, "../node_modules/.bin/bytecast", "compile", "world.js", "-o", "codecs.js", "--with", "sync");
  const contents = 'export { ViewReceiver } from "./codecs.js"; export { Unit } from "./world.js";';
  const page = bundled({ stdin: { contents, resolveDir: folder } });
  sizes["the game's generated receiver"] = page;
  const unused = /codegen|compile|interpret|evolve|write|sender|leaves|pair-(items|keys|marks)/;
  expect(page.files).toContainEqual(expect.stringContaining("patch/runtime/receiver.ts"));
  expect(page.files.filter((file) => unused.test(file.replace(/.*bytecast\/src/, "")))).toEqual([]);
  expect(page.gzipped).toBeLessThan(26_500);
});

/** The exports whose work is to encode, decode or resolve a type. Any other must come without the means to. */
const WORKERS = {
  bytecast: "codec deserialize deserializeInto precompile serialize",
  "bytecast/protobuf": `clear clone codec create deserialize equals fromProtoJson getExtension isSet pack serialize service
    setExtension toProto toProtoJson typeNameOf unpack`,
  "bytecast/xml": "codec deserialize fromXml serialize toXml",
  "bytecast/json": "codec deserialize fromJson fromPlain serialize standardSchema toJson toJsonSchema toPlain",
  "bytecast/arrow": "codec columns decodeBatches deserialize encodeBatches serialize",
  "bytecast/evolve": "compare describe explain fingerprint fromDescription resolve versioned",
  "bytecast/patch": "apply diff receiver sender",
  "bytecast/generated": "planOf schemaOf",
  "bytecast/generated/extras": "interpretedBody textCheck",
};

const NODE_ONLY = ["./file", "./plugin", "./package.json"];
const { exports } = JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8"));
const entries = Object.keys(exports).flatMap((path) => (NODE_ONLY.includes(path) ? [] : `bytecast${path.slice(1)}`));

test.each(entries)("no other export of %s bundles an engine", async (entry) => {
  const project = inject("project");
  const script = `console.log(JSON.stringify(Object.keys(await import("${entry}"))))`;
  const names = await report(project, NODE, "--input-type=module", "-e", script);
  const workers = WORKERS[entry]?.split(/\s+/) ?? [];
  expect(names).toEqual(expect.arrayContaining(workers));
  const enginesOf = (chosen) => {
    const stdin = { contents: `export { ${chosen} } from "${entry}";`, resolveDir: project };
    return bundled({ stdin }).files.filter((file) => ENGINE.test(file));
  };
  // What they do not bundle together, none of them bundles alone.
  expect(enginesOf(names.filter((name) => !workers.includes(name)))).toEqual([]);
  if (workers.length > 0) expect(enginesOf(workers)).not.toEqual([]);
});
