import { atPath, checkValue } from "../../codegen/checks.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { reserve } from "../../codegen/scalars.js";
import { children } from "../../schema/graph.js";
import type { ListSchema, MapSchema, TupleSchema } from "../../schema/model.js";
import { itemSegment, keySegment, valueSegment } from "../../schema/paths.js";
import { changedSize, checkDistinct, normalizer } from "../../schema/values.js";
import { fixedSizeOf, leastSizeOf, sum } from "../layout.js";
import { itemsMayBeEmpty } from "../lengths.js";
import type { Scope } from "./unit.js";
import type { Generator } from "./write.js";

function countItems(generator: Generator, schema: ListSchema | MapSchema, count: Code, scope: Scope): Code {
  const empty = sum(children(schema), leastSizeOf) === 0 && !itemsMayBeEmpty(schema);
  return js`${generator.count(schema.length, count, "items", scope)}
    ${empty ? js`${generator.unit.ledger}.addEmptyItems(${count});` : NOTHING}`;
}

export function writeArray(generator: Generator, schema: ListSchema, items: Code, scope: Scope): Code {
  const { program } = generator;
  const [count, index, item] = [program.name("count"), program.name("index"), program.name("item")];
  // Rows of one size get their room all at once, and exactly.
  const size = generator.roomOf(schema.item);
  const covered = size < Infinity && size === fixedSizeOf(schema.item);
  const loop = js`for (; ${index} < ${count}; ${index}++) {
    const ${item} = ${items}[${index}];
    ${generator.unit.chargeEmpty(schema, generator.value(schema.item, item, { ...scope, covered }))}
  }`;
  return js`${checkValue(program, schema, items)}
    const ${count} = ${items}.length;
    ${countItems(generator, schema, count, scope)}
    ${covered ? reserve(js`${count} * ${size}`) : NOTHING}
    let ${index} = 0;
    ${atPath(program, js`${program.use({ itemSegment })}(${index})`, loop)}`;
}

export function writeKeyed(generator: Generator, schema: ListSchema | MapSchema, collection: Code, scope: Scope): Code {
  const { program } = generator;
  const [count, index, key] = [program.name("count"), program.name("index"), program.name("key")];
  const keys = schema.kind === "record" ? program.name("keys") : collection;
  let each = key;
  let body: Code;
  if ("item" in schema) {
    body = atPath(program, js`${program.use({ itemSegment })}(${index})`, generator.value(schema.item, key, scope));
  } else {
    const item = program.name("item");
    if (schema.kind === "map") each = js`[${key}, ${item}]`;
    body = js`${schema.kind === "record" ? js`const ${item} = ${collection}[${key}];` : NOTHING}
      ${atPath(program, js`${program.use({ keySegment })}(${index})`, generator.value(schema.key, key, scope))}
      ${atPath(program, js`${program.use({ valueSegment })}(${key}, ${index})`, generator.value(schema.value, item, scope))}`;
  }
  const normalize = normalizer(children(schema)[0]);
  const changed = program.use({ changedSize });
  return js`${checkValue(program, schema, collection)}
    ${normalize ? js`${program.use({ checkDistinct })}(${collection}, ${program.bind(normalize, "normalize")});` : NOTHING}
    ${schema.kind === "record" ? js`const ${keys} = Object.keys(${collection}), ${count} = ${keys}.length;` : js`const ${count} = ${keys}.size;`}
    ${countItems(generator, schema, count, scope)}
    let ${index} = 0;
    for (const ${each} of ${keys}) {
      if (${index} === ${count}) throw ${changed}(${count}, ${count} + 1);
      ${body}
      ${index}++;
    }
    if (${index} !== ${count}) throw ${changed}(${count}, ${index});`;
}

export function writeTuple(generator: Generator, schema: TupleSchema, items: Code, scope: Scope): Code {
  const { program } = generator;
  const path = program.name("path");
  const parts = schema.items.map((type, index) => {
    const item = program.name("item");
    return js`${path} = ${itemSegment(index)};
      const ${item} = ${items}[${index}];
      ${generator.value(type, item, scope)}`;
  });
  return js`${checkValue(program, schema, items)}
    let ${path} = "";
    ${atPath(program, path, parts)}`;
}
