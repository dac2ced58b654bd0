import { isolated } from "./isolate.js";

/** Runs the one part of a suite that the command line names, or else each wanted part in a process of its own. */
export async function runParts(script: string, parts: Readonly<Record<string, () => unknown>>): Promise<void> {
  const wanted = process.argv.slice(2);
  const unknown = wanted.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`There is no part "${unknown}". Choose from ${Object.keys(parts).join(", ")}.`);
  if (wanted.length === 1) await parts[wanted[0]]();
  else for (const name of wanted.length > 0 ? wanted : Object.keys(parts)) isolated(new URL(script), [name], "inherit");
}
