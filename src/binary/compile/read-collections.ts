import { atPath } from "../../codegen/checks.js";
import { type Code, join, js, list, NOTHING } from "../../codegen/code.js";
import {
  atItem,
  atKey,
  atValue,
  batchThreshold,
  checkGrowth,
  emptyCollection,
  fillInBatches,
  putEntry,
} from "../../codegen/collections.js";
import { duplicate } from "../../runtime/collections.js";
import { LONGEST_ARRAY, tooLong } from "../../runtime/limits.js";
import type { Length, ListSchema, MapSchema, TupleSchema } from "../../runtime/model.js";
import { itemSegment, rootName } from "../../runtime/paths.js";
import { claimsBytes, fixedSizeOf, itemSize, itemsMayBeEmpty, leastSizeOf } from "../plan/layout.js";
import { tooManyItems } from "../runtime/lengths.js";
import type { Scope } from "./compiler.js";
import type { BinaryReadCompiler } from "./read.js";
import { readingRoutine, readObject } from "./read-objects.js";

/** Checks a count before anything is allocated for it. */
function checkCount(compiler: BinaryReadCompiler, schema: ListSchema | MapSchema, count: Code): Code {
  const least = itemSize(schema, leastSizeOf);
  if (itemsMayBeEmpty(schema)) return NOTHING;
  if (least === 0) return js`state.addEmptyItems(${count}, at);`;
  return js`if (${least === 1 ? count : js`${count} * ${least}`} > end - at) throw ${compiler.program.use({ tooManyItems })}(${count}, ${least}, at);
    ${claimsBytes(schema) ? js`state.claim(${count}, ${least}, at);` : NOTHING}`;
}

/** Reads all the rows of a very large array, in the way that `tenure.ts` explains, and leaves `index` after them. */
function readBatches(
  compiler: BinaryReadCompiler,
  schema: ListSchema,
  items: Code,
  count: Code,
  index: Code,
  scope: Scope,
): Code {
  const { program } = compiler;
  const row = schema.item;
  if (row.kind !== "object" || row.create || leastSizeOf(row) === 0) return NOTHING;
  const least = batchThreshold(row);
  if (schema.length.kind === "fixed" && schema.length.count < least) return NOTHING;
  const readRows = program.once(row, scope.endian, "readRows", (name) => {
    const item = program.local("row");
    const body = fillInBatches(
      program,
      js`value`,
      (keep) => js`let ${item};
        ${readObject(compiler, row, item, { ...compiler.top(scope.endian), covered: scope.covered })}
        ${keep(item)}`,
    );
    program.declareFunction(
      name,
      `read rows of ${rootName(row)}`,
      compiler.carrying(js`reader, value`),
      readingRoutine(body),
    );
  });
  return js`if (${count} >= ${least}) {
    reader.offset = at;
    ${index} = ${readRows}(${compiler.carrying(js`reader, ${items}`, scope.depth)}).length; at = reader.offset;
  }`;
}

function mayBeLong(length: Length): boolean {
  return (
    (length.kind === "fixed" ? length.count : length.kind === "prefix" ? length.type.max : Infinity) > LONGEST_ARRAY
  );
}

export function readCollection(
  compiler: BinaryReadCompiler,
  schema: ListSchema | MapSchema,
  target: Code,
  outer: Scope,
): Code {
  const { program } = compiler;
  const { length } = schema;
  const index = program.local("index");
  const counted = length.kind !== "rest";
  const [readCount, count] = counted ? compiler.count(length, outer) : [NOTHING, NOTHING];
  // The check of the count vouches for every row of a fixed size.
  const scope = { ...outer, covered: counted && itemSize(schema, fixedSizeOf) < Infinity };
  const isSized = schema.kind === "array" && counted && !itemsMayBeEmpty(schema);
  const body =
    "item" in schema
      ? readItem(compiler, schema, target, index, scope)
      : readEntry(compiler, schema, target, index, scope);
  const loop = js`for (; ${counted ? js`${index} < ${count}` : js`at < end`}; ${index}++) {
    ${counted ? NOTHING : compiler.charge(1)}
    ${schema.kind === "array" && !isSized ? checkGrowth(program, index, js`at`) : NOTHING}
    ${body}
  }`;
  return js`${counted ? [readCount, checkCount(compiler, schema, count), compiler.charge(count)] : NOTHING}
    ${isSized && mayBeLong(length) ? js`if (${count} > ${LONGEST_ARRAY}) throw ${program.use({ tooLong })}(${LONGEST_ARRAY}, at);` : NOTHING}
    ${target} = ${isSized ? js`new Array(${count})` : emptyCollection(schema.kind)};
    let ${index} = 0;
    ${counted && schema.kind === "array" ? readBatches(compiler, schema, target, count, index, scope) : NOTHING}
    ${"item" in schema ? atItem(program, index, loop) : loop}`;
}

function readItem(compiler: BinaryReadCompiler, schema: ListSchema, items: Code, index: Code, scope: Scope): Code {
  const { program } = compiler;
  const item = program.local("item");
  if (schema.kind === "set") {
    const add = (start: Code) =>
      js`if (${items}.size === ${items}.add(${item}).size) throw ${program.use({ duplicate })}(${item}, ${start});`;
    return js`let ${item};
      ${compiler.derived(schema.item, item, scope, add)}`;
  }
  return js`let ${item};
    ${compiler.chargeEmpty(schema, compiler.value(schema.item, item, scope), js`at`)}
    ${items}[${index}] = ${item};`;
}

function readEntry(compiler: BinaryReadCompiler, schema: MapSchema, entries: Code, index: Code, scope: Scope): Code {
  const { program } = compiler;
  const [key, item] = [program.local("key"), program.local("item")];
  const taken = schema.kind === "map" ? js`${entries}.has(${key})` : js`Object.hasOwn(${entries}, ${key})`;
  const readKey = compiler.derived(
    schema.key,
    key,
    scope,
    (start) => js`if (${taken}) throw ${program.use({ duplicate })}(${key}, ${start});`,
  );
  const readValue = js`${compiler.value(schema.value, item, scope)}
    ${putEntry(program, schema, entries, key, item, index)}`;
  return js`let ${key}, ${item};
    ${atKey(program, index, readKey)}
    ${atValue(program, key, index, readValue)}`;
}

export function readTuple(compiler: BinaryReadCompiler, schema: TupleSchema, target: Code, scope: Scope): Code {
  const { program } = compiler;
  const path = program.local("path");
  const items = schema.items.map(() => program.local("item"));
  const parts = schema.items.map(
    (type, index) => js`${path} = ${itemSegment(index)};
      ${compiler.value(type, items[index], scope)}`,
  );
  return js`let ${list(...items, js`${path} = ""`)};
    ${atPath(program, path, [...parts, js`${target} = [${join(items, ", ")}];`])}`;
}
