import type { TypedArray } from "../bytes/blocks.js";
import { asBytes, type ByteSource, detachedInput } from "../bytes/input.js";
import { typeError } from "../bytes/integers.js";
import { ByteReader } from "../bytes/reader.js";
import { SPARE_LIMIT } from "../bytes/scratch.js";
import type { WriteCursor } from "../bytes/write-cursor.js";
import { assembleCodec, isLost, readError } from "../codec/assemble.js";
import { cachedCodecs } from "../codec/cache.js";
import type { Codec } from "../codec/contract.js";
import { DEFAULT_OUTPUT_LIMIT, LIMIT } from "../compress/options.js";
import { setEntry } from "../runtime/instances.js";
import { LONGEST_ARRAY, tooLong, withJsonAllowance } from "../runtime/limits.js";
import { checkAllStands } from "../schema/stands.js";
import { compileRead } from "./compile/read.js";
import { compileWrite, WORDS } from "./compile/write.js";
import { interpretRead } from "./interpret/read.js";
import { interpretWrite } from "./interpret/write.js";
import { messagesIn } from "./ipc/messages.js";
import { planOf } from "./plan/planner.js";
import type { FieldColumn, Plan } from "./runtime/model.js";
import type { ArrowOptions, ArrowSettings } from "./runtime/options.js";
import { type Join, Reading } from "./runtime/reading.js";
import type { Values } from "./runtime/slots.js";
import { type ReadBatch, TableReader } from "./runtime/table-reader.js";
import { newBatch, TableWriter } from "./runtime/table-writer.js";
import type { Batch, Writers } from "./runtime/write.js";
import { STANDS } from "./stands.js";

/** What an engine makes for one type of row. */
interface Routines {
  write: Writers;
  read: Join;
  source: string;
}

/** Puts the values of several batches in one array. */
function joined(parts: readonly Values[], count: number): unknown[] {
  if (parts.length === 1 && Array.isArray(parts[0])) return parts[0];
  const all = new Array(count);
  let at = 0;
  for (const part of parts) for (let index = 0; index < part.length; index++) all[at++] = part[index];
  return all;
}

function wholeColumn({ arrayClass }: FieldColumn, parts: readonly Values[], count: number): Values {
  const isTyped = (part: Values) => !Array.isArray(part) || part.every((value) => value != null);
  if (!arrayClass || !parts.every(isTyped)) return joined(parts, count);
  if (parts.length === 1 && parts[0] instanceof arrayClass) return parts[0];
  const all: TypedArray = new arrayClass(count);
  let at = 0;
  for (const part of parts) {
    if (part.length > 0) (all as Int8Array).set(part as Int8Array, at);
    at += part.length;
  }
  return all;
}

/** The whole tables of one type of row, under one set of options. */
export class Tables {
  readonly codec: Codec<unknown[]>;
  /** The last table's batch, emptied. New memory for the columns would add half to a table of numbers. */
  private spare: WeakRef<Batch> | undefined;

  constructor(
    readonly routines: Routines,
    readonly root: string,
    readonly plan: Plan,
    readonly settings: ArrowSettings,
  ) {
    const read = (reader: ByteReader) => {
      const { parts, count } = this.read(reader, (batch) => this.rowsOf(batch));
      return joined(parts, count);
    };
    this.codec = assembleCodec({ write: this.write.bind(this), read, source: routines.source }, root, plan, settings);
  }

  private write(writer: WriteCursor, rows: unknown, at: number): number {
    if (!Array.isArray(rows))
      throw typeError("expected an Array of rows", rows, "for any other source, use encodeBatches");
    const { plan, routines, settings } = this;
    const count = rows.length;
    const batch = this.spare?.deref() ?? newBatch(plan.field, 0, routines.write, settings.maxDepth);
    // A getter may write another table meanwhile, and an error leaves the batch half full.
    this.spare = undefined;
    batch.builders[0].reserve(count);
    routines.write.rows(batch, rows, count, 0, 0);
    const table = new TableWriter(plan.field.children, settings.format === "file");
    table.addRows(batch, count);
    table.end();
    const end = table.flush(writer, at);
    if (end - at <= SPARE_LIMIT && typeof WeakRef === "function") {
      batch.builders[0].clear(count);
      this.spare = new WeakRef(batch);
    }
    return end;
  }

  rowsOf({ fields, slots, offset }: ReadBatch): unknown[] {
    return this.routines.read(this.plan.row, fields, slots, offset);
  }

  /** Reads the table that fills the rest of the input, and gives what `finish` makes of each batch that has rows. */
  private read<Part>(reader: ByteReader, finish: (batch: ReadBatch) => Part): { parts: Part[]; count: number } {
    const input = new Uint8Array(reader.source.buffer, reader.source.byteOffset, reader.end);
    const table = new TableReader(this.plan.row, new Reading(this.settings, this.routines.read));
    const parts: Part[] = [];
    let count = 0;
    const readBatches = (hasEnded: boolean) => {
      for (let batch = table.nextBatch(hasEnded); batch; batch = table.nextBatch(hasEnded)) {
        count += batch.slots.length;
        if (count > LONGEST_ARRAY) throw tooLong(LONGEST_ARRAY, batch.offset);
        if (batch.slots.length > 0) parts.push(finish(batch));
      }
    };
    withJsonAllowance(() => {
      for (const message of messagesIn(input, reader.offset)) {
        table.add(message);
        readBatches(false);
      }
      readBatches(true);
    }, this.settings.maxItems)();
    reader.offset = reader.end;
    return { parts, count };
  }

  columns(input: ByteSource): object {
    const reader = new ByteReader(asBytes(input));
    try {
      const { parts, count } = this.read(reader, ({ fields }) => fields);
      if (isLost(reader)) throw detachedInput();
      const columns = {};
      for (const [index, field] of this.plan.row.fields.entries()) {
        const values = parts.map((fields) => fields[index]);
        setEntry(columns, field.name, wholeColumn(field, values, count));
      }
      return columns;
    } catch (error) {
      throw readError(error, this.root, reader, 0, undefined);
    }
  }
}

/** The rules of the options beyond those of every format. */
export const RULES = { format: ["file", "stream"], maxOutputLength: LIMIT };

/** Returns the tables of a type of row, which are built on the first call with these options and then cached. */
export const tablesOf = cachedCodecs<ArrowOptions, Plan, Routines, Tables>({
  rules: RULES,
  defaults: { format: "file", maxOutputLength: DEFAULT_OUTPUT_LIMIT },
  plan(schema) {
    checkAllStands(STANDS, schema);
    return planOf(schema);
  },
  compile: { write: compileWrite, read: compileRead },
  words: WORDS,
  interpret: (plan) => ({ write: interpretWrite(plan), read: interpretRead }),
  assemble: (routines, root, plan, settings) => new Tables(routines, root, plan, settings),
});
