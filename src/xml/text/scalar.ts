import type { ValueSchema } from "../../runtime/model.js";

/** How a value is spelled as one piece of text. */
export interface Scalar {
  readonly schema: ValueSchema;
  /** Checks a value and returns its text, not yet escaped. */
  format(value: unknown): string;
  parse(text: string, offset: number): unknown;
  /** Present where the text is markup. It checks that, and takes the place of escaping. */
  readonly embed?: (markup: string) => string;
  /** How many items a text holds, if the type is a collection. */
  readonly count?: (text: string) => number;
}
