import { readBytes } from "../../bytes/blocks.js";
import { truncated } from "../../bytes/input.js";
import { fitsInteger } from "../../bytes/integers.js";
import type { ByteReader } from "../../bytes/reader.js";
import { readUtf8 } from "../../bytes/text-read.js";
import { addEntry, emptyEntries, finishList, type Keyed } from "../../runtime/collections.js";
import { enumFromNumber } from "../../runtime/enums.js";
import { instanceFrom } from "../../runtime/instances.js";
import { countItems, LONGEST_GROWN, tooDeep, tooLong } from "../../runtime/limits.js";
import { fieldSegment, itemSegment, within } from "../../runtime/paths.js";
import { linksToItself } from "../../schema/graph.js";
import { entrySegment, missingCase, zeroOf } from "../runtime/members.js";
import {
  type Body,
  type Element,
  type Entries,
  type IntegerElement,
  isNested,
  type List,
  type Member,
  type Message,
  type NestedElement,
  type ProtobufSettings,
  type ScalarElement,
  type Slot,
  wireTypeOf,
} from "../runtime/model.js";
import { readTimestamp } from "../runtime/timestamp.js";
import { keepUnknown, noteUnknown, type Skipped } from "../runtime/unknown.js";
import {
  addRange,
  outOfRange,
  type Ranges,
  readBigVarint,
  readBool,
  readExtent,
  readTag,
  readVarint,
} from "../runtime/wire.js";

/** What the input has held for one member so far. */
interface Found {
  /** Where it last occurred. */
  slot: Slot;
  offset: number;
  value: unknown;
  /** A nested message is read last, from all its occurrences at once, so that merging reads no byte twice. */
  ranges: Ranges;
  /** How many entries a map has had, repeated keys included. */
  count: number;
}

type Segments = (index: number, found: readonly (Found | undefined)[]) => string;

/** Reads one value by walking its description. Each method leaves `reader.offset` after what it has read. */
class ProtobufReadInterpreter {
  private depth = 0;

  constructor(
    private readonly reader: ByteReader,
    private readonly settings: ProtobufSettings,
  ) {}

  message(message: Message, ranges: Ranges): object {
    const { schema } = message;
    if (this.depth++ >= this.settings.maxDepth) throw tooDeep(this.settings.maxDepth, ranges[0]);
    if (this.settings.maxItems < Infinity && linksToItself(schema)) this.charge(ranges[0]);
    const [values, skipped] = this.body(message, ranges, (index) => fieldSegment(schema.fields[index].name));
    const instance = instanceFrom(schema, values, ranges[0]);
    keepUnknown(instance, this.reader, skipped);
    schema.afterDecode?.(instance, ranges[0]);
    this.depth--;
    return instance;
  }

  /** Counts an item that starts at `at` against `maxItems`. */
  private charge(at: number): void {
    countItems(this.reader, 1, this.settings.maxItems, at);
  }

  private body(body: Body, ranges: Ranges, segmentOf: Segments): [unknown[], Skipped | undefined] {
    const { reader } = this;
    const found: (Found | undefined)[] = [];
    let skipped: Skipped | undefined;
    for (let range = 0; range < ranges.length; range += 2) {
      for (let at = ranges[range], end = ranges[range + 1]; at < end; at = reader.offset) {
        const tag = readTag(reader, at, end);
        const slot = body.slotByTag.get(tag);
        if (!slot) {
          this.charge(at);
          skipped = noteUnknown(skipped, reader, at, end, this.depth, this.settings.maxDepth);
          continue;
        }
        const state = found[slot.index] ?? { slot, offset: 0, value: undefined, ranges: [], count: 0 };
        found[slot.index] = state;
        try {
          this.occurrence(slot, state, tag & 7, reader.offset, end);
        } catch (error) {
          throw within(error, segmentOf(slot.index, found));
        }
      }
    }
    const values: unknown[] = [];
    try {
      for (const member of body.members) values.push(this.finish(member, found, values.length, ranges[0]));
    } catch (error) {
      throw within(error, segmentOf(values.length, found));
    }
    return [values, skipped];
  }

  private occurrence(slot: Slot, found: Found, wireType: number, at: number, end: number): void {
    const { reader } = this;
    const { shape } = slot;
    // A oneof's earlier case is dropped, but must be sound.
    if (found.slot !== slot && found.ranges.length > 0) {
      this.nested(found.slot.element as NestedElement, found.ranges);
      found.ranges = [];
    }
    found.slot = slot;
    found.offset = at;
    const element = slot.element as Element;
    if (shape.kind === "map") this.entry(shape, found, at, end);
    else if (shape.kind === "list") {
      found.value ??= [];
      const items = found.value as unknown[];
      if (wireType === wireTypeOf(element)) this.item(shape, items, at, end);
      else
        for (const stop = readExtent(reader, at, end); reader.offset < stop; )
          this.item(shape, items, reader.offset, stop);
    } else if (isNested(element)) {
      const stop = readExtent(reader, at, end);
      if (found.ranges.length > 0) this.charge(reader.offset);
      addRange(found.ranges, reader.offset, stop);
      reader.offset = stop;
    } else found.value = this.scalar(element, at, end);
  }

  private item({ element, conversion }: List, items: unknown[], at: number, end: number): void {
    try {
      this.charge(at);
      if (items.length === LONGEST_GROWN) throw tooLong(LONGEST_GROWN, at);
      let item: unknown;
      if (isNested(element)) {
        const stop = readExtent(this.reader, at, end);
        item = this.nested(element, [this.reader.offset, stop]);
        this.reader.offset = stop;
      } else item = this.scalar(element, at, end);
      items.push(conversion ? conversion.from(item, at) : item);
    } catch (error) {
      throw within(error, itemSegment(items.length));
    }
  }

  private entry({ type, entry }: Entries, found: Found, at: number, end: number): void {
    this.charge(at);
    const stop = readExtent(this.reader, at, end);
    const index = found.count++;
    const segmentOf: Segments = (member, [key]) => entrySegment(member, key?.value, index);
    const [[key, value]] = this.body(entry, [this.reader.offset, stop], segmentOf);
    found.value ??= emptyEntries(type);
    addEntry(found.value as Keyed, key, value, index);
    this.reader.offset = stop;
  }

  /** Makes a member's value, once the message that begins at `start` has been gone through. */
  private finish(member: Member, all: readonly (Found | undefined)[], index: number, start: number): unknown {
    const { outer, presence, inner } = member;
    const offset = all[index]?.offset ?? start;
    let value: unknown = presence?.absent;
    if (all[index] || !presence) {
      value = this.core(member, all, index, start);
      if (inner) value = inner.from(value, offset);
    }
    return outer ? outer.from(value, offset) : value;
  }

  private core({ shape }: Member, all: readonly (Found | undefined)[], index: number, start: number): unknown {
    const found = all[index];
    switch (shape.kind) {
      case "single":
        if (isNested(shape.element)) return this.nested(shape.element, found?.ranges ?? [start, start]);
        return found ? found.value : zeroOf(shape.element, start);
      case "list":
        return finishList(shape.type, (found?.value ?? []) as unknown[]);
      case "map":
        return found?.value ?? emptyEntries(shape.type);
      case "oneof": {
        const chosen = shape.cases.find(({ number }) => number === found?.slot.number);
        if (!found || !chosen) throw missingCase(shape, start);
        const value = isNested(chosen.element) ? this.nested(chosen.element, found.ranges) : found.value;
        return chosen.conversion ? chosen.conversion.from(value, found.offset) : value;
      }
      case "literal":
        return shape.value;
      case "selector": {
        const number = all[shape.oneof]?.slot.number ?? 0;
        return shape.big ? BigInt(number) : number;
      }
    }
  }

  private nested(element: NestedElement, ranges: Ranges): unknown {
    if (element.kind === "message") return this.message(element.message, ranges);
    return readTimestamp(this.reader, ranges[0], ranges[1], ranges.slice(2), this.depth, this.settings.maxDepth);
  }

  private scalar(element: ScalarElement, at: number, end: number): unknown {
    const { reader } = this;
    switch (element.kind) {
      case "integer":
        return this.integer(element, at, end);
      case "enum":
        return enumFromNumber(element.type, this.integer(element.carrier, at, end), at);
      case "float":
        if (element.type.bits === 32) return this.take(4, at, end).getFloat32(at, true);
        return this.take(8, at, end).getFloat64(at, true);
      case "bool":
        return readBool(reader, at, end);
      case "string":
      case "bytes": {
        const stop = readExtent(reader, at, end);
        const start = reader.offset;
        reader.offset = stop;
        if (element.kind === "string") return readUtf8(reader, start, stop);
        return readBytes(reader, start, stop, this.settings.zeroCopy);
      }
    }
  }

  private integer(element: IntegerElement, at: number, end: number): number | bigint {
    const { big, signed } = element.type;
    if (element.encoding !== "fixed") return (big ? readBigVarint : readVarint)(this.reader, at, end, element);
    const view = this.take(big ? 8 : 4, at, end);
    if (big) return signed ? view.getBigInt64(at, true) : view.getBigUint64(at, true);
    const value = signed ? view.getInt32(at, true) : view.getUint32(at, true);
    if (fitsInteger(element.type, value)) return value;
    throw outOfRange(element, value, at);
  }

  private take(size: number, at: number, end: number): DataView {
    if (at + size > end) throw truncated(size, at, end);
    this.reader.offset = at + size;
    return this.reader.view;
  }
}

/** Reads a message that runs to the reader's end. */
export function interpretRead(message: Message, settings: ProtobufSettings, reader: ByteReader): object {
  if (settings.maxItems < Infinity) reader.itemsLeft = settings.maxItems;
  const value = new ProtobufReadInterpreter(reader, settings).message(message, [reader.offset, reader.end]);
  reader.offset = reader.end;
  return value;
}
