import { cpSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, expect, inject, test } from "vitest";
import { BUN, DENO, NODE, NODE_20_0, NODE_24, report } from "./tools.js";

const project = inject("project");

// A second install, with a reflect-metadata of its own, as npm makes when two packages want different versions.
beforeAll(() => {
  const modules = join(project, "node_modules");
  const copy = (from: string, to: string) => cpSync(join(modules, from), join(modules, to), { recursive: true });
  copy("bytecast", "second-bytecast");
  copy("reflect-metadata", "second-bytecast/node_modules/reflect-metadata");
});

test("two installs work together", async () => {
  expect(await report(project, NODE, "copies.js", "import:bytecast", "import:second-bytecast")).toEqual({ copies: 2 });
});

test.each([
  ["Node 20.0", [NODE_20_0], 2],
  ["this Node", [NODE], process.features.require_module ? 1 : 2],
  ["Node 24", [NODE_24], 1],
  ["Bun", [BUN], 1],
  ["Deno", [DENO, "run", "--allow-read", "--allow-write=.", "--allow-env"], 1],
])("import and require work together on %s", async (_, command, copies) => {
  expect(await report(project, ...command, "copies.js", "import:bytecast", "require:bytecast")).toEqual({ copies });
  expect(await report(project, ...command, "copies.js", "require:bytecast", "import:bytecast")).toEqual({ copies });
});

test("a bundler takes one copy for import and require", async () => {
  const contents = 'import { codec } from "bytecast"; console.log(codec === require("bytecast").codec);';
  const outfile = join(mkdtempSync(join(project, "bundle-")), "app.js");
  buildSync({ stdin: { contents, resolveDir: project }, bundle: true, outfile });
  expect(await report(project, NODE, outfile)).toBe(true);
});
