import { fileURLToPath } from "node:url";
import { transform } from "esbuild";
import type { Plugin } from "vite";
import { defineConfig } from "vitest/config";
import { fromBundle } from "./test/support/bundled-source.js";

const source = fileURLToPath(new URL("./src/", import.meta.url));

/** Vite leaves standard decorators in place and Node cannot parse them, so esbuild lowers them first. */
function lowerDecorators(experimentalDecorators: boolean, useDefineForClassFields: boolean): Plugin {
  return {
    name: "lower-decorators",
    enforce: "pre",
    async transform(code, id) {
      if (!id.endsWith(".ts") || id.includes("node_modules") || id.startsWith(source)) return null;
      const tsconfigRaw = { compilerOptions: { experimentalDecorators, useDefineForClassFields } };
      return transform(code, { loader: "ts", target: "es2022", sourcefile: id, sourcemap: true, tsconfigRaw });
    },
  };
}

function project(name: string, plugins: Plugin[], include: string[], exclude: string[] = [], backend = "node") {
  const alias = [
    { find: /^bytecast$/, replacement: `${source}index.ts` },
    { find: /^bytecast\/(\w+)$/, replacement: `${source}$1/index.ts` },
    { find: "#backend", replacement: `${source}compress/backends/${backend}.ts` },
  ];
  const execArgv = [`--conditions=${backend}`];
  const test = { name, include, exclude, execArgv, testTimeout: 120_000, env: { BACKEND: backend } };
  return { plugins, resolve: { alias }, test };
}

const standard = lowerDecorators(false, true);
/** These compress nothing, so another back end would only repeat them. */
const uncompressed = ["test/stream/resync-cost.test.ts"];
const decoratorTests = ["test/decorators/**/*.test.ts"];

/** `vi.mock` and `vi.resetModules` reach only the modules that Vite loads itself, so these do without the bundle. */
const mockingTests = [
  "test/bytes/text.test.ts",
  "test/codegen/parts-engines.test.ts",
  "test/file/faults.test.ts",
  "test/file/log-claim.test.ts",
  "test/protobuf/unknown.test.ts",
  "test/schema/logical-definitions.test.ts",
];

export default defineConfig({
  test: {
    // By default one core is left idle, which on two cores doubles the time.
    maxWorkers: "100%",
    globalSetup: "test/support/bundled-source.ts",
    forceRerunTriggers: ["**/{src,decorators}/**"],
    projects: [
      project(
        "standard",
        [standard, fromBundle],
        ["test/**/*.test.ts"],
        ["**/*.legacy.test.ts", "test/hosts/**", ...mockingTests],
      ),
      project("mocking", [standard], mockingTests),
      project("portable", [standard, fromBundle], ["test/{compress,stream}/*.test.ts"], uncompressed, "portable"),
      project("standard-assign", [lowerDecorators(false, false), fromBundle], decoratorTests, ["**/*.legacy.test.ts"]),
      project("legacy", [lowerDecorators(true, true), fromBundle], decoratorTests, ["**/*.standard.test.ts"]),
      project("legacy-assign", [lowerDecorators(true, false), fromBundle], decoratorTests, ["**/*.standard.test.ts"]),
    ],
  },
});
