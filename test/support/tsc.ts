import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The root of the checkout. */
export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** Runs the project's TypeScript compiler from the root, and returns what it prints. */
export function tsc(...options: string[]): string {
  const command = ["node_modules/typescript/bin/tsc", "--pretty", "false", ...options];
  const { stdout, stderr, error } = spawnSync(process.execPath, command, { cwd: ROOT, encoding: "utf8" });
  if (error) throw error;
  return stdout + stderr;
}
