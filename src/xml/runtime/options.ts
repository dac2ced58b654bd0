import type { EngineOptions, Settings } from "../../codec/contract.js";

/** The options of the XML format. */
export interface XmlOptions extends EngineOptions {
  /** Writes each element on its own line, indented by two spaces a level. Defaults to `true`. */
  indent?: boolean;
  /** An unknown element or attribute is an error. By default it is skipped. */
  strict?: boolean;
  /**
   * Reading keeps what the type does not declare, and the document's layout, for writing to put back. Without the
   * option, writing does so if the root was read with it.
   */
  keepUnknown?: boolean;
}

export type XmlSettings = Settings<XmlOptions>;
