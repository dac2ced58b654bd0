import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "../support/tsc.js";

export const HOSTS = join(ROOT, "test/hosts");

/** A file of one of the tools in this folder's package.json. */
export const tool = (path: string) => join(HOSTS, "node_modules", path);

export const NODE = process.execPath;
/** The oldest Node that the package supports, which cannot require an ES module. */
export const NODE_20_0 = tool("node-20.0/bin/node");
/** The release whose `utf8Write` writes Latin-1 once it is optimised. */
export const NODE_22_7 = tool("node-22.7/bin/node");
export const NODE_24 = tool("node-24/bin/node");
export const BUN = tool(".bin/bun");
export const DENO = tool(".bin/deno");

export const COMPILERS = [
  ["5.4", tool("typescript-5.4/bin/tsc")],
  ["5.9", tool("typescript-5.9/bin/tsc")],
  ["current", join(ROOT, "node_modules/typescript/bin/tsc")],
];

const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };

/** Runs a program in a folder, and returns what it prints. If it fails, all of its output is the error's message. */
export function run(cwd: string, program: string, ...parts: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, parts, { cwd, env, maxBuffer: 2 ** 26, timeout: 280_000 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`, { cause: stdout })) : resolve(stdout),
    );
  });
}

/** Runs a program that prints JSON. */
export async function report(cwd: string, program: string, ...parts: string[]) {
  return JSON.parse(await run(cwd, program, ...parts));
}

export function findChromium(): string {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error("expected chromium on the PATH; install it, or set CHROMIUM to a browser's path");
  return path;
}
