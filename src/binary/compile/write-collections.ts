import { putByteItems } from "../../bytes/blocks.js";
import { atPath, checkValue } from "../../codegen/checks.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { atItem, atKey, atValue, eachItem } from "../../codegen/collections.js";
import { reserve } from "../../codegen/scalars.js";
import { checkDistinct, keyNormalizer } from "../../schema/collections.js";
import { unbrokenRange } from "../../schema/enums.js";
import { children } from "../../schema/graph.js";
import type { ListSchema, MapSchema, Schema, TupleSchema } from "../../schema/model.js";
import { itemSegment } from "../../schema/paths.js";
import { changedSize } from "../../schema/values.js";
import { fixedSizeOf, itemSize, leastSizeOf } from "../layout.js";
import { itemsMayBeEmpty } from "../lengths.js";
import type { Scope } from "./unit.js";
import type { Generator } from "./write.js";

function countItems(generator: Generator, schema: ListSchema | MapSchema, count: Code, scope: Scope): Code {
  const empty = itemSize(schema, leastSizeOf) === 0 && !itemsMayBeEmpty(schema);
  return js`${generator.count(schema.length, count, "items", scope)}
    ${empty ? js`${generator.unit.ledger}.addEmptyItems(${count});` : NOTHING}`;
}

/** For a type that is one byte, and whose values are all the integers in a range, that range. */
function byteRangeOf(schema: Schema): [min: number, max: number] | undefined {
  if (schema.kind === "integer")
    return fixedSizeOf(schema) === 1 ? [Number(schema.min), Number(schema.max)] : undefined;
  if (schema.kind !== "enum" || schema.textual || fixedSizeOf(schema) !== 1) return undefined;
  return schema.admits === "any" ? byteRangeOf(schema.base) : unbrokenRange(schema);
}

export function writeArray(generator: Generator, schema: ListSchema, items: Code, scope: Scope): Code {
  const { program } = generator;
  const count = program.name("count");
  // Rows of one size get their room all at once, and exactly.
  const size = generator.roomOf(schema.item);
  const covered = size < Infinity && size === fixedSizeOf(schema.item);
  const write = (item: Code) =>
    generator.unit.chargeEmpty(schema, generator.value(schema.item, item, { ...scope, covered }));
  const range = byteRangeOf(schema.item);
  const done = range && program.name("packed");
  const inFours = range
    ? js`const ${done} = ${program.use({ putByteItems })}(view, at, ${items}, ${count}, ${range[0]}, ${range[1]}); at += ${done};`
    : NOTHING;
  return js`${checkValue(program, schema, items)}
    const ${count} = ${items}.length;
    ${countItems(generator, schema, count, scope)}
    ${covered ? reserve(js`${count} * ${size}`) : NOTHING}
    ${inFours}
    ${eachItem(program, items, count, write, done)}`;
}

export function writeKeyed(generator: Generator, schema: ListSchema | MapSchema, collection: Code, scope: Scope): Code {
  const { program } = generator;
  const [count, index, key] = [program.name("count"), program.name("index"), program.name("key")];
  const keys = schema.kind === "record" ? program.name("keys") : collection;
  let each = key;
  let body: Code;
  if ("item" in schema) {
    body = atItem(program, index, generator.value(schema.item, key, scope));
  } else {
    const item = program.name("item");
    if (schema.kind === "map") each = js`[${key}, ${item}]`;
    body = js`${schema.kind === "record" ? js`const ${item} = ${collection}[${key}];` : NOTHING}
      ${atKey(program, index, generator.value(schema.key, key, scope))}
      ${atValue(program, key, index, generator.value(schema.value, item, scope))}`;
  }
  const normalize = keyNormalizer(children(schema)[0]);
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
