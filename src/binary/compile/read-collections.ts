import { atPath } from "../../codegen/checks.js";
import { type Code, join, js, NOTHING } from "../../codegen/code.js";
import { atItem, atKey, atValue, emptyCollection, fillInBatches, putEntry } from "../../codegen/collections.js";
import { batchThreshold } from "../../codegen/tenure.js";
import { duplicate } from "../../schema/collections.js";
import type { ListSchema, MapSchema, TupleSchema } from "../../schema/model.js";
import { itemSegment, rootName } from "../../schema/paths.js";
import { fixedSizeOf, itemSize, leastSizeOf } from "../layout.js";
import { itemsMayBeEmpty, tooManyItems } from "../lengths.js";
import type { Generator } from "./read.js";
import { readingRoutine, readObject } from "./read-objects.js";
import type { Scope } from "./unit.js";

/** Checks a count before anything is allocated for it. */
function checkCount(generator: Generator, schema: ListSchema | MapSchema, count: Code): Code {
  const least = itemSize(schema, leastSizeOf);
  if (itemsMayBeEmpty(schema)) return NOTHING;
  if (least === 0) return js`${generator.unit.ledger}.addEmptyItems(${count}, at);`;
  // Items of one size hold no counts of their own, so they cannot multiply a claim.
  const claims = schema.length.kind !== "fixed" && itemSize(schema, fixedSizeOf) === Infinity;
  return js`if (${count} * ${least} > end - at) throw ${generator.program.use({ tooManyItems })}(${count}, ${least}, at);
    ${claims ? js`${generator.unit.ledger}.claim(${count}, ${least}, at);` : NOTHING}`;
}

/** Reads all the rows of a very large array, in the way that `tenure.ts` explains, and leaves `index` after them. */
function readBatches(
  generator: Generator,
  schema: ListSchema,
  items: Code,
  count: Code,
  index: Code,
  scope: Scope,
): Code {
  const { program, unit } = generator;
  const row = schema.item;
  if (row.kind !== "object" || row.create || leastSizeOf(row) === 0) return NOTHING;
  const least = batchThreshold(row);
  if (schema.length.kind === "fixed" && schema.length.count < least) return NOTHING;
  const readRows = program.once(row, scope.endian, "readRows", (name) => {
    const item = program.name("row");
    const body = fillInBatches(
      program,
      js`value`,
      (keep) => js`${readObject(generator, row, item, { ...unit.top(scope.endian), covered: scope.covered })}
        ${keep(item)}`,
    );
    program.declareFunction(
      name,
      `read rows of ${rootName(row)}`,
      js`reader, ledger, depth, value`,
      readingRoutine(body),
    );
  });
  return js`if (${count} >= ${least}) {
    reader.offset = at;
    ${index} = ${readRows}(reader, ledger, depth + ${scope.depth}, ${items}).length; at = reader.offset;
  }`;
}

export function readCollection(generator: Generator, schema: ListSchema | MapSchema, target: Code, outer: Scope): Code {
  const { program } = generator;
  const { length } = schema;
  const [count, index] = [program.name("count"), program.name("index")];
  const counted = length.kind !== "rest";
  // The check of the count vouches for every row of a fixed size.
  const scope = { ...outer, covered: counted && itemSize(schema, fixedSizeOf) < Infinity };
  const isSized = schema.kind === "array" && counted && !itemsMayBeEmpty(schema);
  const body =
    "item" in schema
      ? readItem(generator, schema, target, index, scope)
      : readEntry(generator, schema, target, index, scope);
  const loop = js`for (; ${counted ? js`${index} < ${count}` : js`at < end`}; ${index}++) {
    ${body}
  }`;
  return js`${counted ? [generator.count(length, count, outer), checkCount(generator, schema, count)] : NOTHING}
    const ${target} = ${isSized ? js`new Array(${count})` : emptyCollection(schema.kind)};
    let ${index} = 0;
    ${counted && schema.kind === "array" ? readBatches(generator, schema, target, count, index, scope) : NOTHING}
    ${"item" in schema ? atItem(program, index, loop) : loop}`;
}

function readItem(generator: Generator, schema: ListSchema, items: Code, index: Code, scope: Scope): Code {
  if (schema.kind === "set") {
    return generator.derived(
      schema.item,
      scope,
      (item, start) =>
        js`if (${items}.size === ${items}.add(${item}).size) throw ${generator.program.use({ duplicate })}(${item}, ${start});`,
    );
  }
  const item = generator.program.name("item");
  return js`${generator.unit.chargeEmpty(schema, generator.value(schema.item, item, scope), js`at`)}
    ${items}[${index}] = ${item};`;
}

function readEntry(generator: Generator, schema: MapSchema, entries: Code, index: Code, scope: Scope): Code {
  const { program } = generator;
  const [key, item] = [program.name("key"), program.name("item")];
  const isMap = schema.kind === "map";
  const readKey = generator.derived(schema.key, scope, (found, start) => {
    const taken = isMap ? js`${entries}.has(${found})` : js`Object.hasOwn(${entries}, ${found})`;
    return js`if (${taken}) throw ${program.use({ duplicate })}(${found}, ${start});
      ${key} = ${found};`;
  });
  const readValue = js`${generator.value(schema.value, item, scope)}
    ${putEntry(program, schema, entries, key, item)}`;
  return js`let ${key};
    ${atKey(program, index, readKey)}
    ${atValue(program, key, index, readValue)}`;
}

export function readTuple(generator: Generator, schema: TupleSchema, target: Code, scope: Scope): Code {
  const { program } = generator;
  const path = program.name("path");
  const items = schema.items.map(() => program.name("item"));
  const parts = schema.items.map(
    (type, index) => js`${path} = ${itemSegment(index)};
      ${generator.value(type, items[index], scope)}`,
  );
  return js`let ${target}, ${path} = "";
    ${atPath(program, path, [...parts, js`${target} = [${join(items, ", ")}];`])}`;
}
