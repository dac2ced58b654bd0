import { type Code, js } from "../codegen/code.js";
import type { Program } from "../codegen/program.js";
import { unknownCase } from "../schema/instances.js";
import type { Schema } from "../schema/model.js";
import type { ChoiceShape, Shape } from "./shapes.js";

/** Runs the code of the case that an earlier field's value names. A reader passes the `offset` for the error. */
export function switchOnCase(
  program: Program,
  { schema, cases }: ChoiceShape,
  earlier: readonly Code[],
  offset: Code | undefined,
  codeOf: (shape: Shape) => Code,
): Code {
  const key = earlier[schema.field.index];
  const block = (label: Code, type: Schema) => js`${label}: {
      ${codeOf(cases.get(type) as Shape)}
      break;
    }`;
  const otherwise = schema.otherwise
    ? block(js`default`, schema.otherwise)
    : js`default: throw ${program.use({ unknownCase })}(${program.bind(schema, "choiceType")}, ${key}, ${offset});`;
  return js`switch (${key}) {
      ${schema.cases.map((entry) => block(js`case ${entry.key}`, entry.type))}
      ${otherwise}
    }`;
}
