import type { Routines } from "../../bytes/assemble.js";
import { js } from "../../codegen/code.js";
import { Program } from "../../codegen/program.js";
import type { Schema } from "../../schema/model.js";
import type { BinarySettings } from "../index.js";
import { compileRead } from "./read.js";
import { Unit } from "./unit.js";
import { compileWrite } from "./write.js";

/** Generates the two routines of a type. */
export function compile(schema: Schema, settings: BinarySettings): Routines {
  const program = new Program();
  const write = compileWrite(new Unit(program, schema, settings));
  const read = compileRead(new Unit(program, schema, settings));
  return program.run<Omit<Routines, "source">>(js`{ write: ${write}, read: ${read} }`);
}
