import { atPath } from "../../codegen/checks.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { checkInstance, loadField, pickVariant, underCondition } from "../../codegen/objects.js";
import { reserve } from "../../codegen/scalars.js";
import type { ObjectSchema, UnionSchema } from "../../schema/model.js";
import { fieldSegment, rootName } from "../../schema/paths.js";
import { VARINT_PREFIX } from "../../schema/scalars.js";
import { layoutOf, type Step, stepSize, sum } from "../layout.js";
import { packBits } from "./bits.js";
import type { Scope } from "./unit.js";
import type { Generator } from "./write.js";

export function writeUnion(generator: Generator, schema: UnionSchema, value: Code, scope: Scope): Code {
  const cases = schema.variants.map(
    ({ tag, type }, index) => js`case ${index}: {
      ${generator.prefix(schema.tag, js`${tag}`, scope)}
      ${generator.value(type, value, scope)}
      break;
    }`,
  );
  return js`switch (${pickVariant(generator.program, schema, value)}) {
    ${cases}
  }`;
}

export function callWriter(generator: Generator, schema: ObjectSchema, value: Code, scope: Scope): Code {
  const endian = schema.endian ?? scope.endian;
  const write = generator.program.once(schema, endian, "write", (name) => {
    const body = js`let view;
      ${writeObject(generator, schema, js`value`, generator.unit.top(endian))}
      return at;`;
    generator.program.declareFunction(name, `write ${rootName(schema)}`, js`writer, value, at, ledger, depth`, body);
  });
  return js`at = ${write}(writer, ${value}, at, ledger, depth + ${scope.depth});`;
}

export function writeObject(generator: Generator, schema: ObjectSchema, owner: Code, outer: Scope): Code {
  const { program, unit } = generator;
  const { steps, tail } = layoutOf(schema);
  const path = program.name("path");
  const earlier: Code[] = [];
  const scope = { endian: schema.endian ?? outer.endian, depth: outer.depth + 1, earlier, covered: outer.covered };
  // Neighbours of bounded size share one capacity check.
  const rooms = steps.map((step) => stepSize(step, generator.roomOf));
  const lines = steps.map((step, index) => {
    const covered = rooms[index] < Infinity;
    const startsRun = covered && !outer.covered && !(rooms[index - 1] < Infinity);
    const stop = startsRun ? rooms.indexOf(Infinity, index) : index;
    const run = rooms.slice(index, stop < 0 ? undefined : stop);
    return js`${startsRun ? reserve(sum(run, Number)) : NOTHING}
      ${writeStep(generator, schema, step, owner, path, { ...scope, covered }, earlier)}`;
  });
  let body = js`let ${path} = "";
    ${atPath(program, path, lines)}
    ${generator.zeros(tail, outer.covered)}`;
  if (schema.extensible) body = unit.scopeInterned(schema, generator.sized(VARINT_PREFIX, scope, body));
  return js`${checkInstance(program, schema, owner)}
    ${unit.checkDepth(outer)}
    ${body}`;
}

function writeStep(
  generator: Generator,
  schema: ObjectSchema,
  step: Step,
  owner: Code,
  path: Code,
  scope: Scope,
  earlier: Code[],
): Code {
  const { program } = generator;
  const numbers = step.bits > 0 ? step.fields.map(() => program.name("bits")) : [];
  const fields = step.fields.map((field, index) => {
    const value = program.name("field");
    const write = js`${generator.zeros(index === 0 ? step.padding : 0, scope.covered)}
      ${step.bits > 0 ? js`let ${numbers[index]};` : NOTHING}
      ${generator.value(field.type, value, { ...scope, bits: numbers[index] })}`;
    const code = js`${path} = ${fieldSegment(field.name)};
      let ${value} = ${loadField(program, owner, field)};
      ${underCondition(program, schema, earlier, layoutOf(schema).looksBack, value, write)}`;
    earlier.push(value);
    return code;
  });
  return js`${fields}
    ${step.bits > 0 ? packBits(step, schema.bitOrder, numbers) : NOTHING}`;
}
