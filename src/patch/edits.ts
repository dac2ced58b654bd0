import type { ByteReader } from "../bytes/reader.js";
import { putVaru32, readVaru32 } from "../bytes/varint.js";
import type { ByteWriter } from "../bytes/writer.js";
import { DecodeError } from "../errors.js";
import { itemSegment, keySegment, valueSegment, within } from "../runtime/paths.js";
import type { Journal } from "./journal.js";
import type { Part } from "./part.js";

// A collection's change is a script that builds the new one from the old, with a cursor in the old. Each step keeps
// some items as they are, and then does one of these.
const [END, CHANGE, INSERT, SEEK] = [0, 1, 2, 3];

/** The items of a collection, or its values and their keys. */
export interface Contents {
  readonly items: unknown[];
  readonly keys?: unknown[];
}

/** The types in a collection. */
export interface Contained {
  readonly item: Part;
  readonly key?: Part;
}

/** Pairs each new item with the old one that it comes from. It is asked in the order of the new. */
export interface Pairing {
  /** Which old items have a pair. It is absent as long as those are just the ones before the cursor. */
  taken: Uint8Array | undefined;
  /** Counts the items from here on that are as they were, up to `most`. */
  unchanged(cursor: number, index: number, most: number): number;
  /** Returns the index of a free old item, or -1 if the item is new. */
  sourceOf(cursor: number, index: number): number;
}

function segmentOf(keys: unknown[] | undefined, index: number): string {
  return keys ? valueSegment(keys[index], index) : itemSegment(index);
}

function putCount(writer: ByteWriter, at: number, count: number): number {
  if (at + 5 > writer.capacity) writer.grow(at, 5);
  return putVaru32(writer.view, at, count);
}

/** Writes the script that turns one collection into another, or nothing if they are alike. */
export function writeEdits(
  writer: ByteWriter,
  start: number,
  { item, key }: Contained,
  { items: old }: Contents,
  { items, keys }: Contents,
  pairing: Pairing,
): number {
  let at = start;
  let cursor = 0;
  let kept = 0;
  let index = 0;
  let isKey = false;
  let isBusy = false;
  try {
    for (; index < items.length; index++) {
      const { taken } = pairing;
      // After two changes in a row, a third is likelier than a run without any.
      if (!taken && !isBusy) {
        const count = pairing.unchanged(cursor, index, Math.min(old.length - cursor, items.length - index));
        cursor += count;
        kept += count;
        index += count;
        if (index === items.length) break;
      }
      const source = pairing.sourceOf(cursor, index);
      if (source < 0) {
        at = putCount(writer, at, kept * 4 + INSERT);
        kept = 0;
        isKey = key !== undefined;
        if (key) at = key.write(writer, keys?.[index], at);
        isKey = false;
        at = item.write(writer, items[index], at);
        continue;
      }
      if (source !== cursor) {
        pairing.taken ??= new Uint8Array(old.length).fill(1, 0, cursor);
        at = putCount(writer, putCount(writer, at, kept * 4 + SEEK), source);
        kept = 0;
      }
      if (pairing.taken) pairing.taken[source] = 1;
      cursor = source + 1;
      const body = putCount(writer, at, kept * 4 + CHANGE);
      const end = item.diff(writer, body, old[source], items[index]);
      isBusy = end > body && kept === 0;
      if (end === body) kept++;
      else {
        at = end;
        kept = 0;
      }
    }
  } catch (error) {
    throw within(error, isKey ? keySegment(index) : segmentOf(keys, index));
  }
  if (cursor < old.length) at = putCount(writer, putCount(writer, at, kept * 4 + SEEK), old.length);
  return at === start ? start : putCount(writer, at, END);
}

function invalid(reason: string, offset: number): DecodeError {
  return new DecodeError("invalid", reason, { offset });
}

/** The new contents, once they are no longer the old ones in their old places. */
class Rearranged implements Contents {
  readonly items: unknown[];
  readonly keys: unknown[] | undefined;
  private readonly taken: Uint8Array;

  constructor(
    private readonly old: Contents,
    cursor: number,
  ) {
    this.items = old.items.slice(0, cursor);
    this.keys = old.keys?.slice(0, cursor);
    this.taken = new Uint8Array(old.items.length).fill(1, 0, cursor);
  }

  /** Taking an item twice would let a short patch make a huge value. */
  take(from: number, to: number, offset: number): void {
    for (let index = from; index < to; index++) {
      if (this.taken[index]) throw invalid(`expected each item to be used once, found item ${index} again`, offset);
      this.taken[index] = 1;
      this.items.push(this.old.items[index]);
      this.keys?.push(this.old.keys?.[index]);
    }
  }
}

/**
 * Follows a script. Returns the new contents if items came, went or moved. Until they do, `store` gets each item that
 * must be replaced where it is.
 */
export function readEdits<Collection>(
  reader: ByteReader,
  { item, key }: Contained,
  collection: Collection,
  old: Contents,
  journal: Journal,
  store: (collection: Collection, contents: Contents, index: number, value: unknown, journal: Journal) => void,
): Contents | undefined {
  const { length } = old.items;
  let made: Rearranged | undefined;
  for (let cursor = 0; ; ) {
    const { offset } = reader;
    const step = readVaru32(reader, offset);
    const action = step & 3;
    const stop = step === END ? length : cursor + (step >>> 2);
    if (action === END && step !== END) throw invalid(`expected a step of a list's change, found ${step}`, offset);
    if (stop + +(action === CHANGE) > length) throw invalid(`expected a step within ${length} items`, offset);
    if (action >= INSERT) made ??= new Rearranged(old, cursor);
    made?.take(cursor, stop + +(action === CHANGE), offset);
    cursor = stop;
    if (action === END) return made;
    if (action === SEEK) {
      cursor = readVaru32(reader, reader.offset);
      if (cursor > length) throw invalid(`expected a place within ${length} items, found ${cursor}`, offset);
      continue;
    }
    const index = made ? made.items.length - +(action === CHANGE) : cursor;
    let isKey = action === INSERT;
    try {
      if (made && action === INSERT) {
        made.keys?.push(key?.read(reader));
        isKey = false;
        made.items.push(item.read(reader));
      } else {
        const before = old.items[cursor++];
        const value = item.patch(reader, before, journal);
        if (made) made.items[index] = value;
        else if (!Object.is(value, before)) store(collection, old, index, value, journal);
      }
    } catch (error) {
      throw within(error, key && isKey ? keySegment(index) : segmentOf((made ?? old).keys, index));
    }
  }
}
