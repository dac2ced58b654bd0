import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, inject, test } from "vitest";
import { bareReport } from "./expected.js";
import { HOSTS, NODE, NODE_22_7, report, run, tool } from "./tools.js";

const project = inject("project");
const BUNDLE = { bundle: true, target: "es2022", write: false };

/** The survey as CommonJS, which leaves bytecast for the host to find. */
const [{ text: survey }] = buildSync({
  ...BUNDLE,
  entryPoints: [join(HOSTS, "project/survey/bare.ts")],
  format: "cjs",
  external: ["bytecast"],
}).outputFiles;

class Utf8Decoder extends TextDecoder {
  constructor(label = "utf-8", options = {}) {
    if (!/^utf-?8$/i.test(label)) throw new RangeError(`Unknown encoding: ${label}`);
    super(label, options);
  }
}

test.each([
  ["no TextDecoder, TextEncoder or Buffer", {}, ""],
  ["fast-text-encoding", {}, readFileSync(tool("fast-text-encoding/text.min.js"), "utf8")],
  ["a TextDecoder that knows only UTF-8", { TextDecoder: Utf8Decoder, TextEncoder }, ""],
])("the language and timers are enough, with %s", async (_, globals, polyfill) => {
  const stdin = { contents: survey, resolveDir: project };
  const [{ text }] = buildSync({ ...BUNDLE, stdin, globalName: "survey" }).outputFiles;
  const context = createContext({ setTimeout, clearTimeout, ...globals });
  runInContext(polyfill, context);
  const hasDecoder = polyfill !== "" || "TextDecoder" in globals;
  expect(runInContext('typeof TextDecoder === "function"', context)).toBe(hasDecoder);
  const result = await runInContext(`${text}; survey.surveyBare().then(JSON.stringify)`, context);
  expect(JSON.parse(result)).toEqual(bareReport(false));
});

test.each(["node", "jsdom"])("Jest runs every entry point in its %s environment", async (environment) => {
  const folder = mkdtempSync(join(project, "jest-"));
  const jest = { testEnvironment: tool(`jest-environment-${environment}`), transform: {}, cacheDirectory: folder };
  writeFileSync(join(folder, "package.json"), JSON.stringify({ jest }));
  writeFileSync(join(folder, "survey.js"), survey);
  writeFileSync(
    join(folder, "survey.test.js"),
    `const { codec, string } = require("bytecast");
    const { load, save } = require("bytecast/file");
    test("survey", async () => {
      const expected = ${JSON.stringify(bareReport(environment === "node"))};
      expect(await require("./survey.js").surveyBare()).toEqual(expected);
    }, 200_000);
    test("file", async () => {
      const path = require("node:url").pathToFileURL("saved");
      await save(path, codec(string), "é".repeat(999), { compression: "gzip" });
      expect(await load(path, codec(string))).toBe("é".repeat(999));
      await expect(load("survey.js", codec(string))).rejects.toMatchObject({ code: "invalid" });
    }, 200_000);`,
  );
  const result = await report(folder, NODE, tool("jest/bin/jest.js"), "--json", "--runInBand", "--no-watchman");
  expect(result).toMatchObject({ numPassedTests: 2, numFailedTests: 0 });
});

test("Node 22.7.0 writes Latin-1 text as UTF-8, however often", async () => {
  expect(await run(project, NODE_22_7, "--version")).toBe("v22.7.0\n");
  expect(await report(project, NODE_22_7, "latin1.js")).toEqual({ isHostFaulty: true, wrong: [] });
});
