import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, tsc } from "../support/tsc.js";

/** Compiles the classes with tsc, which emits decorators otherwise than esbuild, and runs them on the built package. */
function report(...options: string[]) {
  const folder = mkdtempSync(join(tmpdir(), "bytecast-"));
  try {
    expect(tsc("-p", "test/package/emitted", "--outDir", folder, ...options)).toBe("");
    const input = readFileSync(join(folder, "classes.js"));
    return JSON.parse(execFileSync(process.execPath, ["--input-type=module"], { cwd: ROOT, input, encoding: "utf8" }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const twice = (value: unknown) => [value, value];
const refused = (words: string) => twice(expect.stringContaining(words));
const ORDER = { Base: twice("010200"), Derived: twice("010200040105") };

describe.each(["true", "false"])("tsc's output with useDefineForClassFields %s", (define) => {
  test("legacy decorators with design:type", () => {
    expect(report("--useDefineForClassFields", define, "--experimentalDecorators", "--emitDecoratorMetadata")).toEqual({
      ...ORDER,
      Inferred: twice(
        ["000000000000f83f", "0161", "01", "feffffffffffffff", "0100000000000000", "0107", "02416c"].join(""),
      ),
      List: refused("SchemaError: List.items: @field cannot choose a wire type for Array; write the type instead"),
      Union: refused("SchemaError: Union.weight: @field cannot choose a wire type for Object"),
    });
  });

  test("standard decorators, which have no design:type", () => {
    expect(report("--useDefineForClassFields", define)).toMatchObject({
      ...ORDER,
      Inferred: refused("SchemaError: Inferred.count: @field found no design:type"),
    });
  });
});
