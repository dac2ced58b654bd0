import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/tsc.js";

const PROGRAM = `
  try {
    bytecast.deserialize(bytecast.struct({ id: bytecast.u32 }, { name: "Dog" }), new Uint8Array(1));
  } catch (error) {
    console.log(error.stack);
  }
`;

describe.each([
  ["ES", "await import('./dist/esm/src/index.js')"],
  ["CommonJS", "(await import('./dist/cjs/src/index.cjs')).default"],
])("a stack trace from the %s build", (_, load) => {
  function trace(...flags: string[]) {
    const options = { cwd: ROOT, input: `const bytecast = ${load}; ${PROGRAM}`, encoding: "utf8" } as const;
    return execFileSync(process.execPath, [...flags, "--input-type=module"], options);
  }

  test("names our functions", () => {
    expect(trace()).toMatch(/^DecodeError: Dog\.id.*at readError .*at Object\.deserialize /s);
  });

  test("leads to the line of the source, with source maps on", () => {
    const [, path, line] = /\((.*\.ts):(\d+):\d+\)/.exec(trace("--enable-source-maps"));
    expect(readFileSync(path, "utf8").split("\n")[line - 1]).toContain("new DecodeError(");
  });
});
