import { type Code, js } from "../../codegen/code.js";
import type { Program } from "../../codegen/program.js";
import { copyValue } from "../../runtime/equality.js";
import { isDefault } from "../runtime/defaults.js";
import type { Shape, Single } from "../runtime/model.js";

// The rules of `runtime/defaults.ts`, spelled out.

/** Says whether a member was declared with a `default`. */
export function hasDefault(shape: Shape): boolean {
  return shape.kind === "single" && shape.default !== undefined;
}

/** Tests whether a checked value is the field's default. */
export function holdsDefault(program: Program, shape: Single, value: Code): Code {
  if (shape.element.kind !== "float" && typeof shape.default !== "object") return js`${value} === ${shape.default}`;
  return js`${program.use({ isDefault })}(${program.bind(shape, "single")}, ${value})`;
}

/** Gives an absent field its default, or notes in `stated` that the input held that. */
export function applyDefault(program: Program, shape: Single, value: Code): Code {
  const given = shape.default;
  const fresh =
    typeof given === "object" ? js`${program.use({ copyValue })}(${program.bind(given, "defaultBytes")})` : given;
  return js`if (${value} === undefined) ${value} = ${fresh};
    else if (${holdsDefault(program, shape, value)}) (stated ??= []).push(${shape.number});`;
}
