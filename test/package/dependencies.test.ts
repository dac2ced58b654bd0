import { createRequire } from "node:module";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/tsc.js";

const { exports, dependencies } = createRequire(import.meta.url)("../../package.json");

/** Follows every import from a built file, and returns the parts of the source and the outside modules it reaches. */
function reach(file: string, platform: "node" | "browser") {
  const options = { absWorkingDir: ROOT, bundle: true, write: false, metafile: true, platform };
  const { inputs } = buildSync({ ...options, entryPoints: [file], external: Object.keys(dependencies) }).metafile;
  const imports = Object.values(inputs).flatMap((input) => input.imports);
  const distinct = (names: string[]) => [...new Set(names)].sort();
  return {
    folders: distinct(Object.keys(inputs).flatMap((path) => path.match(/(?<=^dist\/\w+\/src\/)\w+(?=\/)/) ?? [])),
    outside: distinct(imports.filter((entry) => entry.external).map((entry) => entry.path)),
  };
}

const CORE = ["bytes", "codec", "codegen", "runtime", "schema"];

describe.each(["default", "require"])("the build for %s", (condition) => {
  test.each(["node", "browser"])("the main entry loads no other, and only reflect-metadata, for %s", (platform) => {
    expect(reach(exports["."][condition], platform)).toEqual({
      folders: ["binary", ...CORE],
      outside: ["reflect-metadata/lite"],
    });
  });

  test.each([
    ["protobuf", []],
    ["xml", ["saxes"]],
  ])("%s loads no other format, and nothing of Node", (name, packages) => {
    expect(reach(exports[`./${name}`][condition], "browser")).toEqual({
      folders: [...CORE, name].sort(),
      outside: ["reflect-metadata/lite", ...packages],
    });
  });

  test("json loads no other format, and no compiler", () => {
    expect(reach(exports["./json"][condition], "browser")).toEqual({
      folders: ["bytes", "codec", "json", "runtime", "schema"],
      outside: ["reflect-metadata/lite"],
    });
  });

  test.each(["./compress", "./stream"])("%s takes zlib on Node, and pako elsewhere", (entry) => {
    expect(reach(exports[entry][condition], "browser").outside).toEqual(["pako"]);
    const { outside } = reach(exports[entry][condition], "node");
    expect(outside).toContain("node:zlib");
    expect(outside).not.toContain("pako");
  });
});
