import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT } from "../support/tsc.js";

const PROGRAM = `
  import { array, bits, codec, define, deserialize, interned, nullable, precompile, serialize, u16 } from "bytecast";
  class Node {}
  define(Node, { high: bits(4), low: bits(4), name: interned, size: nullable(u16), children: array(() => Node) });
  const leaf = { high: 1, low: 2, name: "a", size: null, children: [] };
  const failure = (call) => { try { call(); } catch ({ name, code, path }) { return [name, code, path]; } };
  precompile(Node);
  const bytes = serialize(Node, { ...leaf, size: 3, children: [leaf] });
  console.log(JSON.stringify({
    engine: codec(Node).engine,
    bytes: [...bytes],
    isInstance: deserialize(Node, bytes).children[0] instanceof Node,
    cut: failure(() => deserialize(Node, bytes.subarray(0, 6))),
    forced: failure(() => codec(Node, { engine: "compiled" })),
  }));
`;

function run(...flags: string[]) {
  const options = { cwd: ROOT, input: PROGRAM, encoding: "utf8" } as const;
  return JSON.parse(execFileSync(process.execPath, [...flags, "--input-type=module"], options));
}

const RESULTS = {
  bytes: [0x12, 0, 1, 97, 1, 3, 0, 1, 0x12, 1, 0, 0],
  isInstance: true,
  cut: ["DecodeError", "truncated", "Node.size"],
};

test("the built package compiles where it may", () => {
  expect(run()).toEqual({ ...RESULTS, engine: "compiled" });
});

test("the built package gives the same results where code generation is disallowed", () => {
  const forced = ["SchemaError", "unsupported", ""];
  expect(run("--disallow-code-generation-from-strings")).toEqual({ ...RESULTS, engine: "interpreted", forced });
});
