import { atPath } from "../../codegen/checks.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { conditionTest, instantiate } from "../../codegen/objects.js";
import { canBeMissing, missingValue, unknownTag } from "../../schema/instances.js";
import type { Field, ObjectSchema, UnionSchema } from "../../schema/model.js";
import { fieldSegment, rootName } from "../../schema/paths.js";
import { VARINT_PREFIX } from "../../schema/scalars.js";
import { layoutOf, leastSizeOf, type Step, stepSize } from "../layout.js";
import { missingField } from "../lengths.js";
import { unpackBits } from "./bits.js";
import type { Generator } from "./read.js";
import type { Scope } from "./unit.js";

/** Makes the body of a function from code that reads into `value`. */
export function readingRoutine(readValue: Code): Code {
  return js`const { buffer, view } = reader;
    let { offset: at, end } = reader;
    ${readValue}
    reader.offset = at;
    return value;`;
}

export function readUnion(generator: Generator, schema: UnionSchema, target: Code, scope: Scope): Code {
  const { program } = generator;
  const { type: tagType, endian = scope.endian } = schema.tag;
  const cases = schema.variants.map(
    ({ tag, type }) => js`case ${tagType.big ? BigInt(tag) : tag}: {
      ${generator.assign(type, target, scope)}
      break;
    }`,
  );
  return generator.derived(
    tagType,
    { ...scope, endian },
    (tag, start) => js`let ${target};
    switch (${tag}) {
      ${cases}
      default: throw ${program.use({ unknownTag })}(${program.bind(schema, "unionType")}, ${tag}, ${start});
    }`,
  );
}

export function callReader(generator: Generator, schema: ObjectSchema, target: Code, scope: Scope): Code {
  const endian = schema.endian ?? scope.endian;
  const read = generator.program.once(schema, endian, "read", (name) => {
    const body = readingRoutine(readObject(generator, schema, js`value`, generator.unit.top(endian)));
    generator.program.declareFunction(name, `read ${rootName(schema)}`, js`reader, ledger, depth`, body);
  });
  return generator.throughReader(target, js`${read}(reader, ledger, depth + ${scope.depth})`);
}

export function readObject(generator: Generator, schema: ObjectSchema, target: Code, outer: Scope): Code {
  const { program, unit } = generator;
  const { steps, tail } = layoutOf(schema);
  const [path, start] = [program.name("path"), program.name("start")];
  const earlier: Code[] = [];
  const scope = { endian: schema.endian ?? outer.endian, depth: outer.depth + 1, earlier, covered: outer.covered };
  const fields = steps.flatMap((step) =>
    step.fields.map((field) => {
      const value = program.name("field");
      const code = js`${path} = ${fieldSegment(field.name)};
        ${readField(generator, schema, step, field, value, scope)}`;
      earlier.push(value);
      return code;
    }),
  );
  const finish = js`${path} = "";
    ${generator.skip(tail, scope)}
    ${target} = ${instantiate(program, schema, earlier, start)};`;
  let body = atPath(program, path, [...fields, finish]);
  if (schema.extensible) body = unit.scopeInterned(schema, generator.narrowed(VARINT_PREFIX, scope, body));
  return js`${unit.checkDepth(outer, js`at`)}
    ${schema.create ? js`const ${start} = at;` : NOTHING}
    let ${target}, ${path} = "";
    ${body}`;
}

function readField(
  generator: Generator,
  schema: ObjectSchema,
  step: Step,
  field: Field,
  target: Code,
  scope: Scope,
): Code {
  const { program } = generator;
  const mayBeMissing = schema.extensible && stepSize(step, leastSizeOf) > 0;
  if (!field.when && !mayBeMissing) return readPresent(generator, schema, step, field, target, scope);
  const bound = program.bind(field, "conditional");
  const fallback = js`${target} = ${program.use({ missingValue })}(${bound}, at);`;
  const branches: Code[] = [];
  if (field.when) branches.push(js`if (!${conditionTest(program, schema, scope.earlier, js`at`)}) ${fallback}\nelse`);
  if (mayBeMissing) {
    const refusal = () => js`throw ${program.use({ missingField })}(${bound}, at);`;
    branches.push(js`if (at === end) ${canBeMissing(field) ? fallback : refusal()}\nelse`);
  }
  const value = program.name("inner");
  return js`let ${target};
    ${branches} {
      ${readPresent(generator, schema, step, field, value, scope)}
      ${target} = ${value};
    }`;
}

/** `at` stays at the start of the bytes that bit fields share until the last of them is read. */
function readPresent(
  generator: Generator,
  schema: ObjectSchema,
  step: Step,
  field: Field,
  target: Code,
  scope: Scope,
): Code {
  const index = step.fields.indexOf(field);
  const padding = generator.skip(index === 0 ? step.padding : 0, scope);
  if (step.bits === 0) return js`${padding}\n${generator.value(field.type, target, scope)}`;
  return js`${padding}
    ${index === 0 ? generator.expect(step.bits / 8, scope) : NOTHING}
    ${generator.value(field.type, target, { ...scope, bits: unpackBits(step, schema.bitOrder, index) })}
    ${index === step.fields.length - 1 ? js`at += ${step.bits / 8};` : NOTHING}`;
}
