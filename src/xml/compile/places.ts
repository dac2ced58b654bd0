import type { FieldPlace } from "../../codegen/fields.js";
import type { Program } from "../../codegen/program.js";
import { hasLeftOut, hideLeftOut } from "../../runtime/left-out.js";
import { wantsParent } from "../../schema/graph.js";
import type { Body } from "../runtime/model.js";

/** The words that this folder's templates spell out, for `Program`. */
export const WORDS = "attributes child close counter element indent markup owner result root skipped";

/** The place of an object's first field. Its `parent`, if it has one, is the last parameter of the object's function. */
export function firstPlace(program: Program, { schema, looksBack }: Body): FieldPlace {
  const parent = wantsParent(schema) ? program.local("parent") : undefined;
  const filter = looksBack && hasLeftOut(schema) ? program.use({ hideLeftOut }) : undefined;
  return { owner: schema, earlier: [], parent, filter };
}
