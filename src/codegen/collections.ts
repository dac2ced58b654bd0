import { putRecordEntry } from "../runtime/collections.js";
import { countItems, LONGEST_GROWN, tooLong } from "../runtime/limits.js";
import type { ListSchema, MapSchema, ObjectSchema } from "../runtime/model.js";
import { itemSegment, keySegment, valueSegment } from "../runtime/paths.js";
import { anchor, BATCH, retire, trainAnchors } from "../runtime/tenure.js";
import { atPath } from "./checks.js";
import { type Code, js, NOTHING } from "./code.js";
import type { Program } from "./program.js";

// The operations of `runtime/collections.ts` spelled out, and the loops and paths around them.

type Body = Code | readonly Code[];

/** Runs `body`, and places any error in the item at `index`. */
export function atItem(program: Program, index: Code, body: Body): Code {
  return atPath(program, js`${program.use({ itemSegment })}(${index})`, body);
}

/** Runs `body`, and places any error in the key of the entry at `index`. */
export function atKey(program: Program, index: Code, body: Body): Code {
  return atPath(program, js`${program.use({ keySegment })}(${index})`, body);
}

/** Runs `body`, and places any error in the value of the entry at `index`. */
export function atValue(program: Program, key: Code, index: Code, body: Body): Code {
  return atPath(program, js`${program.use({ valueSegment })}(${key}, ${index})`, body);
}

/** Runs `body` on each of the items from `from` up to `count`. It may assign to the item's local. */
export function eachItem(program: Program, items: Code, count: Code, body: (item: Code) => Code, from = js`0`): Code {
  const [index, item] = [program.local("index"), program.local("item")];
  const loop = js`for (; ${index} < ${count}; ${index}++) {
    let ${item} = ${items}[${index}];
    ${body(item)}
  }`;
  return js`let ${index} = ${from};
    ${atItem(program, index, loop)}`;
}

/** Evaluates to what decoded items or entries are added to. */
export function emptyCollection(kind: (ListSchema | MapSchema)["kind"]): Code {
  return { array: js`[]`, set: js`new Set()`, map: js`new Map()`, record: js`{}` }[kind];
}

/** Adds the decoded entry at `index`. */
export function putEntry(
  program: Program,
  schema: MapSchema,
  entries: Code,
  key: Code,
  value: Code,
  index: Code,
): Code {
  if (schema.kind === "map") return js`${entries}.set(${key}, ${value});`;
  return js`${program.use({ putRecordEntry })}(${entries}, ${key}, ${value}, ${index});`;
}

/**
 * Fills the array `rows` in the way that `tenure.ts` explains. `readRow` reads one row, and ends with the statement that
 * `keep` makes of it. The code must be a function's own, and has `done` and `holder` in scope.
 */
export function fillInBatches(program: Program, rows: Code, readRow: (keep: (row: Code) => Code) => Code): Code {
  const batches = js`while (done < ${rows}.length) {
    const holder = ${program.use({ anchor })}();
    for (const limit = Math.min(done + ${BATCH}, ${rows}.length); done < limit; done++) {
      ${readRow((row) => js`holder.row = ${rows}[done] = ${row};`)}
    }
    ${program.use({ retire })}(holder);
  }`;
  return js`${program.use({ trainAnchors })}();
    let done = 0;
    ${atItem(program, js`done`, batches)}`;
}

/** A result that is smaller than this often dies before it is copied, and is cheaper left young. */
const WORTHWHILE_BYTES = 4 << 20;

/** The least count of these rows that is worth decoding in batches. An object takes three words and one a field. */
export function batchThreshold(row: ObjectSchema): number {
  return Math.ceil(WORTHWHILE_BYTES / ((3 + row.fields.length) * 8));
}

/** Counts items against `maxItems`, if there is such a limit. `counter` has `itemsLeft`. */
export function chargeItems(
  program: Program,
  maxItems: number,
  counter: Code,
  count: Code | number,
  offset: Code,
): Code {
  return maxItems === Infinity
    ? NOTHING
    : js`${program.use({ countItems })}(${counter}, ${count}, ${maxItems}, ${offset});`;
}

/** Throws if an array that grows an item at a time, and has `length` so far, can take no more. */
export function checkGrowth(program: Program, length: Code, offset: Code): Code {
  return js`if (${length} === ${LONGEST_GROWN}) throw ${program.use({ tooLong })}(${LONGEST_GROWN}, ${offset});`;
}

/** Starts a message's count of items, on `reader`. */
export function startCounting(maxItems: number): Code {
  return maxItems === Infinity ? NOTHING : js`reader.itemsLeft = ${maxItems};`;
}
