import { BitCursor, ONE_BIT } from "../../bytes/bits.js";
import { readBytes, readElements } from "../../bytes/blocks.js";
import { ENCODINGS, findNul, findTerminator } from "../../bytes/encodings.js";
import type { Endian } from "../../bytes/endian.js";
import { notZeroOrOne, trailing } from "../../bytes/input.js";
import type { IntegerType } from "../../bytes/integers.js";
import type { ByteReader } from "../../bytes/reader.js";
import { readCharacter } from "../../bytes/text-read.js";
import { complete } from "../../errors.js";
import { addEntry, addItem, checkNewKey, emptyEntries } from "../../runtime/collections.js";
import { enumFromNumber } from "../../runtime/enums.js";
import type { Enclosing } from "../../runtime/instances.js";
import {
  blankInstance,
  canBeMissing,
  instanceFrom,
  lookUp,
  missingValue,
  setField,
  soFar,
} from "../../runtime/instances.js";
import { countItems, LONGEST_ARRAY, LONGEST_GROWN, tooDeep, tooLong } from "../../runtime/limits.js";
import type {
  CountedLength,
  Field,
  FieldReference,
  Formula,
  Length,
  ListSchema,
  MapSchema,
  ObjectSchema,
  PlacedSchema,
  Schema,
  StringSchema,
} from "../../runtime/model.js";
import { isCounted } from "../../runtime/model.js";
import { fieldSegment, itemSegment, keySegment, valueSegment, within } from "../../runtime/paths.js";
import { STRING, VARINT_PREFIX } from "../../runtime/scalars.js";
import { chosenType, unknownTag } from "../../runtime/unions.js";
import { checkConstant } from "../../runtime/values.js";
import { holdsShared, linksToItself, offersParent } from "../../schema/graph.js";
import { backfillOf } from "../plan/backfill.js";
import type { Layout } from "../plan/layout.js";
import {
  bitWidthOf,
  claimsBytes,
  holdsPlaced,
  isBitArray,
  isSharedRoot,
  itemSize,
  itemsMayBeEmpty,
  layoutOf,
  leastSizeOf,
  prepaidSizeOf,
  type Step,
  stepSize,
} from "../plan/layout.js";
import { verifyChecksum } from "../runtime/backfill.js";
import { GraphReadState } from "../runtime/graph.js";
import {
  checkedCount,
  findByte,
  isTerminator,
  isTruncation,
  missingField,
  paddingTo,
  tooManyItems,
} from "../runtime/lengths.js";
import { ReadState } from "../runtime/message-state.js";
import { OffsetReadState } from "../runtime/offsets.js";
import type { BinarySettings } from "../runtime/options.js";

/** One walk over a message, which switches on the kind of each part. */
class BinaryReadInterpreter {
  private depth = 0;
  /** The current object, when one of its fields looks back. */
  private enclosing: Enclosing | undefined = undefined;
  /** That object so far, for one inside it that wants its parent. */
  private offered: object | undefined = undefined;
  private isHighFirst = true;
  /** Among bit fields, where the next one lies. The reader stays at the start of their bytes. */
  private cursor: BitCursor | undefined = undefined;

  constructor(
    private readonly reader: ByteReader,
    private readonly settings: BinarySettings,
    private readonly state: ReadState,
  ) {
    if (settings.maxItems < Infinity) reader.itemsLeft = settings.maxItems;
  }

  value(schema: Schema, endian: Endian): unknown {
    const { reader } = this;
    const start = reader.offset;
    switch (schema.kind) {
      case "integer":
        return this.integer(schema, endian);
      case "float":
        return schema.bits === 32 ? reader.f32(endian) : reader.f64(endian);
      case "bool":
        return schema.bit ? this.integer(ONE_BIT, endian) === 1 : reader.bool();
      case "string":
        return schema === STRING ? reader.string() : this.string(schema, endian);
      case "bytes":
        return readBytes(
          reader,
          this.block(schema.length, 1, endian),
          this.stopOf(schema.length),
          this.settings.zeroCopy,
        );
      case "interned":
        return this.state.readInterned(reader, start);
      case "date":
        return reader.date(endian);
      case "logical":
        return schema.binary.from(this.value(schema.binary.type, endian), start, endian === "little");
      case "enum":
        return enumFromNumber(schema, this.integer(schema.base, endian), start);
      case "presence": {
        const byte = reader.u8();
        if (byte > 1) throw notZeroOrOne("a presence byte", byte, start);
        return byte === 1 ? this.value(schema.inner, endian) : schema.absent;
      }
      case "array":
        return isBitArray(schema) ? this.bitArray(schema, endian) : this.array(schema, endian);
      case "set":
        return this.set(schema, endian);
      case "map":
      case "record":
        return this.map(schema, endian);
      case "typedArray": {
        const from = this.block(schema.length, schema.item.bits / 8, endian);
        return readElements(
          reader,
          from,
          reader.offset,
          schema.arrayClass,
          endian === "little",
          this.settings.zeroCopy,
        );
      }
      case "tuple":
        return schema.items.map((item, index) => this.item(item, index, endian));
      case "object":
        return this.object(schema, schema.endian ?? endian);
      case "union": {
        const tag = this.integer(schema.tag.type, schema.tag.endian ?? endian);
        const variant = schema.variants.find((variant) => variant.tag === Number(tag));
        if (!variant) throw unknownTag(schema, tag, start);
        return this.value(variant.type, endian);
      }
      case "choice":
        return this.value(chosenType(schema, this.lookUp(schema.field), start), endian);
      case "converted":
        return schema.from(this.value(schema.inner, endian), start);
      case "placed":
        return this.placed(schema, endian);
      case "shared":
        return this.shared(schema.inner, schema.inner.endian ?? endian);
      case "constant": {
        if (schema.literal) return schema.value;
        const value = this.value(schema.inner, endian);
        checkConstant(schema, value, start);
        return value;
      }
      case "endian":
        return this.value(schema.inner, schema.endian);
      case "sized": {
        const outer = this.narrow(schema.length, endian);
        if (prepaidSizeOf(schema) > 0) this.state.release(prepaidSizeOf(schema));
        try {
          const value = this.value(schema.inner, endian);
          if (reader.remaining > 0) throw trailing(reader.offset, reader.end);
          reader.end = outer;
          return value;
        } catch (error) {
          throw complete(error);
        }
      }
    }
  }

  private integer(type: IntegerType, endian: Endian): number | bigint {
    return type.form === "bits"
      ? (this.cursor as BitCursor).take(this.reader.buffer, type)
      : this.reader.integer(type, endian);
  }

  private lookUp(source: FieldReference | Formula): unknown {
    return lookUp(source, this.enclosing as Enclosing, this.reader.offset);
  }

  private count(length: CountedLength, endian: Endian): number {
    if (length.kind === "fixed") return length.count;
    const start = this.reader.offset;
    if (length.kind === "prefix") return checkedCount(this.integer(length.type, length.endian ?? endian), start);
    return checkedCount(length.kind === "encoded" ? this.value(length.type, endian) : this.lookUp(length), start);
  }

  /** Moves past a length, the items of `width` bytes that it counts and any terminator, and returns where they start. */
  private block(length: Length, width: number, endian: Endian): number {
    const { reader } = this;
    if (length.kind === "terminator")
      return reader.take(findByte(reader, reader.offset, length.byte) + 1 - reader.offset);
    return reader.take((isCounted(length) ? this.count(length, endian) : Math.ceil(reader.remaining / width)) * width);
  }

  /** Where the contents of the last block end. */
  private stopOf(length: Length): number {
    return this.reader.offset - +(length.kind === "terminator");
  }

  private placed(schema: PlacedSchema, endian: Endian): unknown {
    const { reader } = this;
    const state = this.state as OffsetReadState;
    const { offset, end } = reader;
    reader.offset = state.jump(offset, this.lookUp(schema.offset));
    reader.end = state.end;
    const value = this.value(schema.inner, endian);
    reader.offset = state.move(reader.offset, offset);
    reader.end = end;
    return value;
  }

  /** Makes the input end where a byte count says, and returns its earlier end. */
  private narrow(length: Length, endian: Endian): number {
    const { reader } = this;
    const { end } = reader;
    const start = this.block(length, 1, endian);
    reader.end = reader.offset;
    reader.offset = start;
    return end;
  }

  private string({ length, encoding }: StringSchema, endian: Endian): string {
    const { reader } = this;
    const { read, unit } = ENCODINGS[encoding];
    if (length.kind === "nul") {
      const stop = findTerminator(reader, reader.offset, unit);
      return read(reader, reader.take(stop + unit - reader.offset), stop);
    }
    if (length.kind === "character") return readCharacter(reader, reader.offset);
    const start = this.block(length, 1, endian);
    return read(
      reader,
      start,
      length.kind === "fixed" ? findNul(reader.buffer, start, reader.offset, unit) : this.stopOf(length),
    );
  }

  private item(schema: Schema, index: number, endian: Endian): unknown {
    try {
      return this.value(schema, endian);
    } catch (error) {
      throw within(error, itemSegment(index));
    }
  }

  /** Reads and checks a collection's count. It is undefined when the items run to an end mark or to the end of the input. */
  private itemCount(schema: ListSchema | MapSchema, endian: Endian): number | undefined {
    const { length } = schema;
    if (!isCounted(length)) return undefined;
    const count = this.count(length, endian);
    const { offset, remaining } = this.reader;
    const least = itemSize(schema, leastSizeOf);
    if (least === 0) {
      if (!itemsMayBeEmpty(schema)) this.state.addEmptyItems(count, offset);
    } else if (count * least > remaining) throw tooManyItems(count, least, offset, this.reader.end);
    else if (claimsBytes(schema)) this.state.claim(count, least, offset);
    this.charge(count);
    return count;
  }

  private charge(count: number): void {
    countItems(this.reader, count, this.settings.maxItems, this.reader.offset);
  }

  /** Says whether another item follows. If a terminator does, it moves past that. */
  private hasItem(length: Length, index: number, count: number | undefined): boolean {
    const { reader } = this;
    if (count !== undefined) return index < count;
    if (length.kind !== "terminator") return length.kind === "until" || reader.remaining > 0;
    if (!isTerminator(reader, reader.offset, length.byte)) return true;
    reader.offset++;
    return false;
  }

  private bitArray(schema: ListSchema, endian: Endian): unknown[] {
    const { reader, cursor } = this;
    const count = this.count(schema.length as CountedLength, endian);
    const size = cursor ? 0 : Math.ceil((count * bitWidthOf(schema.item)) / 8);
    reader.offset = reader.take(size);
    this.cursor = cursor ?? new BitCursor(reader.offset, this.isHighFirst);
    this.charge(count);
    const items: unknown[] = [];
    try {
      while (items.length < count) addItem(items, this.value(schema.item, endian), reader.offset);
    } catch (error) {
      throw within(error, itemSegment(items.length));
    }
    this.cursor = cursor;
    reader.offset += size;
    return items;
  }

  private array(schema: ListSchema, endian: Endian): unknown[] {
    const count = this.itemCount(schema, endian);
    const isSized = count !== undefined && !itemsMayBeEmpty(schema);
    if (isSized && count > LONGEST_ARRAY) throw tooLong(LONGEST_ARRAY, this.reader.offset);
    const items = isSized && count > LONGEST_GROWN ? new Array(count) : [];
    const { reader } = this;
    const { length } = schema;
    let index = 0;
    try {
      for (; this.hasItem(length, index, count); index++) {
        const start = reader.offset;
        if (count === undefined) this.charge(1);
        if (!isSized && index === LONGEST_GROWN) throw tooLong(LONGEST_GROWN, start);
        items[index] = this.value(schema.item, endian);
        if (reader.offset === start && itemsMayBeEmpty(schema)) this.state.addEmptyItems(1, start);
        if (length.kind === "until" && length.isLast(items[index], reader.offset)) break;
      }
    } catch (error) {
      throw within(error, itemSegment(index));
    }
    return items;
  }

  private set(schema: ListSchema, endian: Endian): Set<unknown> {
    const count = this.itemCount(schema, endian);
    const items = new Set();
    try {
      while (this.hasItem(schema.length, items.size, count)) {
        const start = this.reader.offset;
        if (count === undefined) this.charge(1);
        addItem(items, this.value(schema.item, endian), start);
      }
    } catch (error) {
      throw within(error, itemSegment(items.size));
    }
    return items;
  }

  private map(schema: MapSchema, endian: Endian): object {
    const count = this.itemCount(schema, endian);
    const entries = emptyEntries(schema);
    for (let index = 0; this.hasItem(schema.length, index, count); index++) {
      const start = this.reader.offset;
      if (count === undefined) this.charge(1);
      let key: unknown;
      let isKey = true;
      try {
        key = this.value(schema.key, endian);
        checkNewKey(entries, key, start);
        isKey = false;
        addEntry(entries, key, this.value(schema.value, endian), index);
      } catch (error) {
        throw within(error, isKey ? keySegment(index) : valueSegment(key, index));
      }
    }
    return entries;
  }

  private shared(schema: ObjectSchema, endian: Endian): object {
    const state = this.state as GraphReadState;
    const start = this.reader.offset;
    const place = this.reader.varu32();
    if (place > 0) return state.find(place, schema, start);
    this.charge(1);
    state.claim(1, leastSizeOf(schema), this.reader.offset);
    return state.add(blankInstance(schema, start), schema, (_, instance) => this.object(schema, endian, instance));
  }

  /** Reads an object, or with `shared` the fields of one that exists. */
  private object(schema: ObjectSchema, endian: Endian, shared?: object): object {
    const { reader, state } = this;
    const start = reader.offset;
    if (this.depth >= this.settings.maxDepth) throw tooDeep(this.settings.maxDepth, start);
    if (this.settings.maxItems < Infinity && linksToItself(schema)) this.charge(1);
    const kept = state.internedCount;
    const outerEnd = schema.extensible ? this.narrow(VARINT_PREFIX, endian) : reader.end;
    const { enclosing, offered, isHighFirst } = this;
    this.depth++;
    // The constructor, where there is one, runs only once every field has been read.
    const instance = shared ?? (schema.create ? undefined : blankInstance(schema, start));
    const layout = layoutOf(schema);
    const values = layout.looksBack || !instance ? [] : undefined;
    this.enclosing = values && { schema, earlier: values, parent: offered };
    this.isHighFirst = schema.bitOrder === "msb";
    try {
      this.fields(schema, layout, instance, endian);
    } catch (error) {
      throw schema.extensible ? complete(error) : error;
    } finally {
      this.enclosing = enclosing;
      this.offered = offered;
      this.isHighFirst = isHighFirst;
      this.depth--;
    }
    if (schema.extensible) {
      reader.offset = reader.end;
      reader.end = outerEnd;
      state.forgetInterned(kept);
    }
    const made = instance ?? instanceFrom(schema, values ?? [], start);
    if (schema.afterDecode && (shared || holdsShared(schema))) (state as GraphReadState).postpone(schema, made, start);
    else schema.afterDecode?.(made, start);
    return made;
  }

  private fields(
    schema: ObjectSchema,
    { steps, tail, looksBack }: Layout,
    instance: object | undefined,
    endian: Endian,
  ): void {
    const { reader, enclosing } = this;
    const origin = reader.offset;
    const checksums = looksBack ? backfillOf(schema).checksums : undefined;
    const bounds = checksums?.length ? ([] as number[]) : undefined;
    let name = "";
    try {
      for (const step of steps) {
        bounds?.push(reader.offset);
        for (const field of step.fields) {
          name = field.name;
          const value = this.field(schema, step, field, endian, origin, bounds);
          if (instance) setField(instance, field, value);
          enclosing?.earlier.push(value);
        }
        if (!bounds) continue;
        const position = bounds.push(reader.offset) / 2 - 1;
        for (const coverage of checksums?.filter(({ step, last }) => Math.max(step, last) === position) ?? []) {
          name = schema.fields[coverage.index].name;
          verifyChecksum(reader.buffer, bounds, coverage, enclosing?.earlier[coverage.index]);
        }
      }
    } catch (error) {
      throw within(error, fieldSegment(name));
    }
    if (tail > 0) reader.take(tail);
  }

  private field(
    schema: ObjectSchema,
    step: Step,
    field: Field,
    endian: Endian,
    origin: number,
    bounds?: number[],
  ): unknown {
    const { reader, enclosing } = this;
    if (enclosing && field.when && !field.when(soFar(schema, enclosing.earlier), reader.offset, enclosing.parent))
      return missingValue(field, reader.offset);
    const isAtEnd = schema.extensible && reader.remaining === 0;
    if (isAtEnd && stepSize(step, leastSizeOf) > 0) {
      if (canBeMissing(field)) return missingValue(field, reader.offset);
      throw missingField(field, reader.offset);
    }
    try {
      if (field === step.fields[0]) {
        if (step.padding > 0) reader.take(step.padding);
        if (field.multiple) reader.take(paddingTo(field.multiple, reader.offset - origin));
        if (bounds) bounds[bounds.length - 1] = reader.offset;
        if (step.bits > 0) {
          reader.offset = reader.take(step.bits / 8);
          this.cursor = new BitCursor(reader.offset, this.isHighFirst);
        }
      }
      if (enclosing) this.offered = offersParent(field.type) ? soFar(schema, enclosing.earlier) : undefined;
      const trailer = enclosing ? backfillOf(schema).trailers[enclosing.earlier.length] : 0;
      if (trailer > 0) reader.offset = reader.take(trailer);
      reader.end -= trailer;
      const value = this.value(field.type, endian);
      reader.end += trailer;
      if (step.bits > 0 && field === step.fields.at(-1)) {
        reader.offset += step.bits / 8;
        this.cursor = undefined;
      }
      return value;
    } catch (error) {
      if (!isAtEnd || !canBeMissing(field) || holdsPlaced(field.type) || !isTruncation(error)) throw error;
      return missingValue(field, reader.offset);
    }
  }
}

/** Reads a value at the reader's offset by walking its schema. */
export function interpretRead(schema: Schema, settings: BinarySettings, reader: ByteReader): unknown {
  const graph = holdsShared(schema) ? new GraphReadState(reader) : undefined;
  const value = new BinaryReadInterpreter(
    reader,
    settings,
    graph ?? new (holdsPlaced(schema) ? OffsetReadState : ReadState)(reader),
  ).value(schema, settings.endian);
  graph?.finish(reader, isSharedRoot(schema));
  if (holdsPlaced(schema)) reader.offset = reader.end;
  return value;
}
