import { needsCall } from "../../../decorators/metadata.js";
import { annotation } from "../../../decorators/modifiers.js";
import type { Annotation } from "../../../decorators/typing.js";
import { SchemaError, show } from "../../errors.js";
import { BOOLEAN, checkOptions } from "../../options.js";
import type { Field } from "../../runtime/model.js";

/** The options of `tag`. */
export interface TagOptions {
  /** For the field's integers: `"fixed"` gives `fixed32` and its kin, and `"zigzag"` gives `sint32` or `sint64`. */
  encoding?: "fixed" | "zigzag";
  /** `false` writes each number of a repeated field under a tag of its own. Both forms are always read. */
  packed?: boolean;
}

/** Gives a field its number. If one field of a class has a tag, all must. */
export const tag = needsCall(
  "tag",
  (number: number, options?: TagOptions): Annotation => annotation("tag", { number, options }),
);

const MAX_NUMBER = 2 ** 29 - 1;

/** Throws unless protobuf allows this field number. `cure` ends the message. */
export function checkNumber(number: unknown, path: string, cure: string): number {
  const allowed = typeof number === "number" && Number.isInteger(number) && number >= 1 && number <= MAX_NUMBER;
  if (allowed && (number < 19_000 || number > 19_999)) return number;
  const expected = `expected a field number from 1 to ${MAX_NUMBER}, outside protobuf's own 19000 to 19999`;
  throw new SchemaError("declaration", `${expected}, found ${show(number)}; ${cure}`, { path });
}

/** Checks and returns what a field's `@tag` says, if it has one. */
export function tagOf(field: Field, path: string): (TagOptions & { number: number }) | undefined {
  const given = field.annotations.get("tag") as { number: unknown; options: unknown } | undefined;
  if (!given) return undefined;
  const options = checkOptions<TagOptions>(given.options, { encoding: ["fixed", "zigzag"], packed: BOOLEAN }, path);
  return { ...options, number: checkNumber(given.number, path, "change the @tag") };
}
