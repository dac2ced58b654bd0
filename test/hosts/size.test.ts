import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, inject, test } from "vitest";

const project = inject("project");

/** Bundles a program for the browser, and returns its size and the files that are left in it. */
function measure(contents: string) {
  const options = { bundle: true, minify: true, format: "esm", target: "es2022", write: false, metafile: true };
  const { outputFiles, metafile } = buildSync({ ...options, stdin: { contents, resolveDir: project } });
  const [{ inputs }] = Object.values(metafile.outputs);
  const files = Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
  const { contents: bytes } = outputFiles[0];
  return { minified: bytes.length, gzipped: gzipSync(bytes, { level: 9 }).length, files };
}

const MAIN = 'export * from "bytecast";';
const DECORATORS = 'export { array, string, u32 } from "bytecast";';
const CURSORS = 'export { ByteReader, ByteWriter } from "bytecast";';
const PROTOBUF = `${DECORATORS} export { deserialize, serialize } from "bytecast/protobuf";`;
const XML = `${DECORATORS} export { fromXml, toXml } from "bytecast/xml";`;
const BASE64 = 'export { fromBase64, toBase64 } from "bytecast/compress";';

test("the main entry stays within its budget", () => {
  const sizes = {
    "all of bytecast": measure(MAIN),
    "decorators, serialize and deserialize": measure(
      `${DECORATORS} export { deserialize, serialize } from "bytecast";`,
    ),
    "decorators alone": measure(DECORATORS),
    "ByteReader and ByteWriter": measure(CURSORS),
    "decorators and protobuf": measure(PROTOBUF),
    "decorators and XML": measure(XML),
    "all of bytecast/compress": measure('export * from "bytecast/compress";'),
    "all of bytecast/stream": measure('export * from "bytecast/stream";'),
  };
  console.table(sizes, ["minified", "gzipped"]);
  expect(sizes["all of bytecast"].gzipped).toBeLessThan(64_000);
});

test.each([
  ["decorators", DECORATORS, /src\/(binary|bytes|codec|codegen|runtime|schema)\//],
  ["ByteReader and ByteWriter", CURSORS, /reflect-metadata|decorators\/|src\/(binary|codegen)\//],
  ["protobuf", PROTOBUF, /src\/binary\/|protobuf\/print\//],
  ["XML", XML, /src\/binary\//],
  ["base64", BASE64, /pako|src\/compress\//],
])("a bundler drops what a program of %s does not use", (_, program, unused) => {
  const { files } = measure(program);
  expect(files.filter((file) => file.includes("bytecast/dist/"))).not.toEqual([]);
  expect(files.filter((file) => unused.test(file))).toEqual([]);
});
