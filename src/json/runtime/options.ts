import type { EngineOptions } from "../../codec/contract.js";

/** The options of the JSON format. */
export interface JsonOptions extends Omit<EngineOptions, "engine"> {
  /** Writes each value on its own line, indented by this many spaces a level, or by two for `true`. */
  indent?: boolean | number;
  /** An unknown key is an error. By default it is skipped. */
  strict?: boolean;
}

export type JsonSettings = Required<JsonOptions>;

export const DEFAULTS: JsonSettings = { indent: false, strict: false, maxDepth: 512, maxItems: Infinity, pool: false };
