import { INTEGERS } from "../../bytes/integers.js";
import { atPath } from "../../codegen/checks.js";
import { type Code, js, list, NOTHING } from "../../codegen/code.js";
import { titleOf } from "../../codegen/names.js";
import { assignFields, blank, conditionTest, instantiate, runHooks, typeOf } from "../../codegen/objects.js";
import { canBeMissing, missingValue } from "../../runtime/instances.js";
import type { Field, ObjectSchema, UnionSchema } from "../../runtime/model.js";
import { fieldSegment, rootName } from "../../runtime/paths.js";
import { VARINT_PREFIX } from "../../runtime/scalars.js";
import { unknownTag } from "../../runtime/unions.js";
import { holdsShared, linksToItself } from "../../schema/graph.js";
import { layoutOf, leastSizeOf, type Step, stepSize } from "../plan/layout.js";
import { isTruncation, missingField } from "../runtime/lengths.js";
import { unpackBits } from "./bits.js";
import type { Scope } from "./compiler.js";
import type { BinaryReadCompiler } from "./read.js";

/** Makes the body of a function from code that reads into `value`. */
export function readingRoutine(readValue: Code): Code {
  return js`const { buffer, view } = reader;
    let { offset: at, end } = reader;
    ${readValue}
    reader.offset = at;
    return value;`;
}

export function readUnion(compiler: BinaryReadCompiler, schema: UnionSchema, target: Code, scope: Scope): Code {
  const { program } = compiler;
  const { type: tagType, endian = scope.endian } = schema.tag;
  const cases = schema.variants.map(
    ({ tag, type }) => js`case ${tagType.big ? BigInt(tag) : tag}: {
      ${compiler.value(type, target, scope)}
      break;
    }`,
  );
  const tag = program.local("tag");
  const choose = (start: Code) => js`switch (${tag}) {
    ${cases}
    default: throw ${program.use({ unknownTag })}(${program.bind(schema, "unionType")}, ${tag}, ${start});
  }`;
  return js`let ${tag};
    ${compiler.derived(tagType, tag, { ...scope, endian }, choose)}`;
}

/** Evaluates to an object that has a function of its own, which reads at the reader's offset. */
export function readerCall(compiler: BinaryReadCompiler, schema: ObjectSchema, scope: Scope): Code {
  const { program } = compiler;
  const endian = schema.endian ?? scope.endian;
  const read = program.once(schema, endian, `read${titleOf(rootName(schema))}`, (name) => {
    const body = readingRoutine(js`let value;\n${readObject(compiler, schema, js`value`, compiler.top(endian))}`);
    program.declareFunction(name, `read ${rootName(schema)}`, compiler.carrying(js`reader`), body);
  });
  return js`${read}(${compiler.carrying(js`reader`, scope.depth)})`;
}

export function readObject(compiler: BinaryReadCompiler, schema: ObjectSchema, target: Code, outer: Scope): Code {
  const { program } = compiler;
  const { steps, tail } = layoutOf(schema);
  const [path, start] = [program.local("path"), program.local("start")];
  const earlier: Code[] = [];
  const scope = { endian: schema.endian ?? outer.endian, depth: outer.depth + 1, earlier, covered: outer.covered };
  const fields = steps.flatMap((step) =>
    step.fields.map((field) => {
      const value = program.local(field.name);
      const code = js`${path} = ${fieldSegment(field.name)};
        ${readField(compiler, schema, step, field, value, scope)}`;
      earlier.push(value);
      return code;
    }),
  );
  const finish = js`${path} = "";
    ${compiler.skip(tail, scope)}
    ${schema.shared ? assignFields(program, schema, target, earlier) : js`${target} = ${instantiate(program, schema, earlier, start)};`}`;
  const waits = schema.afterDecode && (schema.shared || holdsShared(schema));
  let body = atPath(program, path, [...fields, finish]);
  if (schema.extensible) body = compiler.scopeInterned(schema, compiler.narrowed(VARINT_PREFIX, scope, body));
  return js`${compiler.checkDepth(outer, js`at`)}
    ${linksToItself(schema) ? compiler.charge(1) : NOTHING}
    ${schema.create || schema.afterDecode ? js`const ${start} = at;` : NOTHING}
    let ${list(...earlier, js`${path} = ""`)};
    ${body}
    ${waits ? js`state.postpone(${typeOf(program, schema)}, ${target}, ${start});` : runHooks(program, schema, target, start)}`;
}

/** Reads the number of a shared object, and makes that object if it is new. */
export function readShared(compiler: BinaryReadCompiler, schema: ObjectSchema, target: Code, scope: Scope): Code {
  const { program } = compiler;
  const endian = schema.endian ?? scope.endian;
  const fill = program.once(schema, endian, `fill${titleOf(rootName(schema))}`, (name) => {
    const body = readingRoutine(readObject(compiler, schema, js`value`, compiler.top(endian)));
    program.declareFunction(name, `read ${rootName(schema)}`, compiler.carrying(js`reader, value`), body);
  });
  const type = typeOf(program, schema);
  const resolve = (start: Code) => js`if (${target} === 0) {
      ${compiler.charge(1)}
      state.claim(1, ${leastSizeOf(schema)}, at);
      ${target} = state.add(${blank(program, schema, start)}, ${type}, ${fill});
    } else ${target} = state.find(${target}, ${type}, ${start});`;
  return compiler.derived(INTEGERS.varu32, target, scope, resolve);
}

function readField(
  compiler: BinaryReadCompiler,
  schema: ObjectSchema,
  step: Step,
  field: Field,
  target: Code,
  scope: Scope,
): Code {
  const { program } = compiler;
  let read = readPresent(compiler, schema, step, field, target, scope);
  if (!field.when && !schema.extensible) return read;
  const bound = () => program.bind(field, `${titleOf(field.name)}Field`);
  const fallback = () => js`${target} = ${program.use({ missingValue })}(${bound()}, at);`;
  if (schema.extensible && stepSize(step, leastSizeOf) > 0) {
    read = js`if (at === end) ${canBeMissing(field) ? fallback() : js`throw ${program.use({ missingField })}(${bound()}, at);`}
      else {
        ${read}
      }`;
  } else if (schema.extensible && canBeMissing(field)) {
    const isLast = program.local("isAtEnd");
    read = js`const ${isLast} = at === end;
      try {
        ${read}
      } catch (error) {
        if (!${isLast} || !${program.use({ isTruncation })}(error)) throw error;
        ${fallback()}
      }`;
  }
  if (!field.when) return read;
  return js`if (${conditionTest(program, schema, scope.earlier, js`at`)}) {
      ${read}
    } else ${fallback()}`;
}

/** `at` stays at the start of the bytes that bit fields share until the last of them is read. */
function readPresent(
  compiler: BinaryReadCompiler,
  schema: ObjectSchema,
  step: Step,
  field: Field,
  target: Code,
  scope: Scope,
): Code {
  const index = step.fields.indexOf(field);
  const padding = compiler.skip(index === 0 ? step.padding : 0, scope);
  if (step.bits === 0) return js`${padding}\n${compiler.value(field.type, target, scope)}`;
  return js`${padding}
    ${index === 0 ? compiler.expect(step.bits / 8, scope) : NOTHING}
    ${compiler.value(field.type, target, { ...scope, bits: unpackBits(step, schema.bitOrder, index) })}
    ${index === step.fields.length - 1 ? js`at += ${step.bits / 8};` : NOTHING}`;
}
