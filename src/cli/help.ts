import type { Command } from "./command.js";

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

const HELP = ["-h, --help", "Print this help"] as const;

/** The text of `bytecast --help`. */
export function overview(commands: ReadonlyMap<string, Command>): string {
  const rows = [...commands].map(([name, { operands, summary }]) => [[name, ...operands].join(" "), summary] as const);
  return [
    "Usage: bytecast COMMAND [options]\n",
    `Commands:\n${columns(rows)}`,
    `Options:\n${columns([HELP, ["-v, --version", "Print the version"]])}`,
    "A MODULE is JavaScript, or TypeScript where tsx is installed. It is run, to get its exports.",
    "The exit code is 0 for success, 1 for a failure and 2 for a wrong command line.\n",
  ].join("\n");
}

/** The text of `bytecast COMMAND --help`. */
export function helpFor(name: string, { operands, summary, options }: Command): string {
  const rows = Object.entries(options).map(
    ([long, { short, value, help }]) => [`${short ? `-${short},` : "   "} --${long} ${value ?? ""}`, help] as const,
  );
  return `Usage: bytecast ${[name, ...operands].join(" ")} [options]\n\n${summary}\n\nOptions:\n${columns([...rows, HELP])}`;
}
