import type { EngineOptions } from "../../codec/contract.js";
import { DEFAULT_LIMITS } from "../../runtime/limits.js";

/** The options of the JSON format. */
export interface JsonOptions extends Omit<EngineOptions, "engine"> {
  /** Writes each value on its own line, indented by this many spaces a level, or by two for `true`. */
  indent?: boolean | number;
  /** An unknown key is an error. By default it is skipped. */
  strict?: boolean;
}

export type JsonSettings = Required<JsonOptions>;

export const DEFAULTS: JsonSettings = { indent: false, strict: false, ...DEFAULT_LIMITS, pool: false };
