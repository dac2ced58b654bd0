import { atPath } from "../../codegen/checks.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { titleOf } from "../../codegen/names.js";
import { checkInstance, loadField, pickVariant, underCondition } from "../../codegen/objects.js";
import { reserve, writingRoutine } from "../../codegen/scalars.js";
import type { ObjectSchema, UnionSchema } from "../../runtime/model.js";
import { fieldSegment, rootName } from "../../runtime/paths.js";
import { VARINT_PREFIX } from "../../runtime/scalars.js";
import { layoutOf, type Step, stepSize, sum } from "../plan/layout.js";
import { packBits } from "./bits.js";
import type { Scope } from "./compiler.js";
import type { BinaryWriteCompiler } from "./write.js";

export function writeUnion(compiler: BinaryWriteCompiler, schema: UnionSchema, value: Code, scope: Scope): Code {
  const cases = schema.variants.map(
    ({ tag, type }, index) => js`case ${index}: {
      ${compiler.prefix(schema.tag, js`${tag}`, scope)}
      ${compiler.value(type, value, scope)}
      break;
    }`,
  );
  return js`switch (${pickVariant(compiler.program, schema, value)}) {
    ${cases}
  }`;
}

/** Returns the function that writes an object. */
export function writerOf(compiler: BinaryWriteCompiler, schema: ObjectSchema, scope: Scope): Code {
  const { program } = compiler;
  const endian = schema.endian ?? scope.endian;
  return program.once(schema, endian, `write${titleOf(rootName(schema))}`, (name) => {
    const body = writingRoutine(writeObject(compiler, schema, js`value`, compiler.top(endian)));
    program.declareFunction(name, `write ${rootName(schema)}`, compiler.carrying(js`writer, value, at`), body);
  });
}

/** Writes an object through its function, and evaluates to the end offset. */
export function writerCall(compiler: BinaryWriteCompiler, schema: ObjectSchema, value: Code, scope: Scope): Code {
  return js`${writerOf(compiler, schema, scope)}(${compiler.carrying(js`writer, ${value}, at`, scope.depth)})`;
}

export function writeObject(compiler: BinaryWriteCompiler, schema: ObjectSchema, owner: Code, outer: Scope): Code {
  const { program } = compiler;
  const { steps, tail } = layoutOf(schema);
  const path = program.local("path");
  const earlier: Code[] = [];
  const scope = { endian: schema.endian ?? outer.endian, depth: outer.depth + 1, earlier, covered: outer.covered };
  // Neighbours of bounded size share one capacity check.
  const rooms = steps.map((step) => stepSize(step, compiler.roomOf));
  const lines = steps.map((step, index) => {
    const covered = rooms[index] < Infinity;
    const startsRun = covered && !outer.covered && !(rooms[index - 1] < Infinity);
    const stop = startsRun ? rooms.indexOf(Infinity, index) : index;
    const run = rooms.slice(index, stop < 0 ? undefined : stop);
    return js`${startsRun ? reserve(sum(run, Number)) : NOTHING}
      ${writeStep(compiler, schema, step, owner, path, { ...scope, covered }, earlier)}`;
  });
  let body = js`let ${path} = "";
    ${atPath(program, path, lines)}
    ${compiler.zeros(tail, outer.covered)}`;
  if (schema.extensible) body = compiler.scopeInterned(schema, compiler.sized(VARINT_PREFIX, scope, body));
  return js`${checkInstance(program, schema, owner)}
    ${compiler.checkDepth(outer)}
    ${body}`;
}

function writeStep(
  compiler: BinaryWriteCompiler,
  schema: ObjectSchema,
  step: Step,
  owner: Code,
  path: Code,
  scope: Scope,
  earlier: Code[],
): Code {
  const { program } = compiler;
  const numbers = step.bits > 0 ? [] : undefined;
  const fields = step.fields.map((field, index) => {
    const value = program.local(field.name);
    const write = js`${compiler.zeros(index === 0 ? step.padding : 0, scope.covered)}
      ${compiler.value(field.type, value, { ...scope, bits: numbers })}`;
    const code = js`${path} = ${fieldSegment(field.name)};
      let ${value} = ${loadField(program, owner, field)};
      ${underCondition(program, schema, earlier, layoutOf(schema).looksBack, value, write)}`;
    earlier.push(value);
    return code;
  });
  return js`${fields}
    ${numbers ? packBits(step, schema.bitOrder, numbers) : NOTHING}`;
}
