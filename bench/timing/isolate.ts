import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** Runs a script in a fresh process, so that it inherits no heap and no compiled code, and returns what it prints. */
export function isolated(script: URL, parts: readonly string[], output: "pipe" | "inherit" = "pipe"): string {
  const command = ["--expose-gc", "--import", "tsx", fileURLToPath(script), ...parts];
  return execFileSync(process.execPath, command, { encoding: "utf8", stdio: ["ignore", output, "inherit"] });
}
