import type { Endian } from "../../bytes/endian.js";
import type { EngineOptions, Settings } from "../../codec/contract.js";

/** The options of the positional format. */
export interface CodecOptions extends EngineOptions {
  /** The byte order wherever the type names none. Defaults to `"little"`. */
  endian?: Endian;
  /** Decoded bytes and aligned typed arrays are views of the input. By default they are copies. */
  zeroCopy?: boolean;
}

export type BinarySettings = Settings<CodecOptions>;
