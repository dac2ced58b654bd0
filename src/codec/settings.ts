import { checkOptions, isCount, type Rule } from "../options.js";
import type { Engine } from "./contract.js";

/** The rules of the options that formats share. */
export const ENGINE: Rule = ["auto", "compiled", "interpreted"];
export const MAX_DEPTH: Rule = { expected: "a positive integer", test: (value) => isCount(value) && value > 0 };
export const MAX_ITEMS: Rule = {
  expected: "a count or Infinity",
  test: (value) => isCount(value) || value === Infinity,
};

/** The engine of codecs that are asked for without one. */
export let defaultEngine: Engine = "auto";
const resets: (() => void)[] = [];

/** Registers a way to drop what was chosen under an earlier default engine. */
export function onConfigure(reset: () => void): void {
  resets.push(reset);
}

/** Sets the engine of codecs that are asked for without one. Codecs already held stay as they are. */
export function configure(options: { engine?: Engine }): void {
  defaultEngine = checkOptions<{ engine: Engine }>(options, { engine: ENGINE }, "", "option").engine ?? defaultEngine;
  for (const reset of resets) reset();
}
