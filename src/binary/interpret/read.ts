import { readBytes, readElements } from "../../bytes/blocks.js";
import { ENCODINGS, findNul, findTerminator } from "../../bytes/encodings.js";
import type { Endian } from "../../bytes/endian.js";
import { notZeroOrOne, trailing } from "../../bytes/input.js";
import type { IntegerType } from "../../bytes/integers.js";
import type { ByteReader } from "../../bytes/reader.js";
import { readCharacter } from "../../bytes/text-read.js";
import { addEntry, addItem, checkNewKey, emptyEntries } from "../../runtime/collections.js";
import { enumFromNumber } from "../../runtime/enums.js";
import { blankInstance, canBeMissing, instanceFrom, missingValue, setField, soFar } from "../../runtime/instances.js";
import { countItems, LONGEST_ARRAY, LONGEST_GROWN, tooDeep, tooLong } from "../../runtime/limits.js";
import type { Field, Length, ListSchema, MapSchema, ObjectSchema, Schema, StringSchema } from "../../runtime/model.js";
import { fieldSegment, itemSegment, keySegment, valueSegment, within } from "../../runtime/paths.js";
import { STRING, VARINT_PREFIX } from "../../runtime/scalars.js";
import { chosenType, unknownTag } from "../../runtime/unions.js";
import { checkConstant } from "../../runtime/values.js";
import { holdsShared, linksToItself } from "../../schema/graph.js";
import {
  claimsBytes,
  isSharedRoot,
  itemSize,
  itemsMayBeEmpty,
  layoutOf,
  leastSizeOf,
  prepaidSizeOf,
  type Step,
  stepSize,
} from "../plan/layout.js";
import { GraphReadState } from "../runtime/graph.js";
import { checkedCount, isTruncation, missingField, tooManyItems } from "../runtime/lengths.js";
import { ReadState } from "../runtime/message-state.js";
import type { BinarySettings } from "../runtime/options.js";

/** One walk over a message, which switches on the kind of each part. */
class BinaryReadInterpreter {
  private depth = 0;
  /** The values of the current object's fields so far, when one of them looks back. */
  private earlier: unknown[] = [];
  /** Where the next bit field lies, counted in bits from the reader's offset. */
  private bit = 0;
  private bitOrder: ObjectSchema["bitOrder"] = "msb";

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
        return schema.bit ? this.bits(1, false) === 1 : reader.bool();
      case "string":
        return schema === STRING ? reader.string() : this.string(schema, endian);
      case "bytes":
        return readBytes(reader, this.block(schema.length, 1, endian), reader.offset, this.settings.zeroCopy);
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
        return this.array(schema, endian);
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
        return this.value(chosenType(schema, this.earlier[schema.field.index], start), endian);
      case "converted":
        return schema.from(this.value(schema.inner, endian), start);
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
        const value = this.value(schema.inner, endian);
        if (reader.remaining > 0) throw trailing(reader.offset, reader.end);
        reader.end = outer;
        return value;
      }
    }
  }

  private integer(type: IntegerType, endian: Endian): number | bigint {
    return type.form === "bits" ? this.bits(type.bits, type.signed) : this.reader.integer(type, endian);
  }

  private bits(width: number, signed: boolean): number {
    const { buffer, offset } = this.reader;
    const msb = this.bitOrder === "msb";
    let value = 0;
    for (let index = 0; index < width; index++, this.bit++) {
      const bit = (buffer[offset + (this.bit >> 3)] >> (msb ? 7 - (this.bit & 7) : this.bit & 7)) & 1;
      value |= bit << (msb ? width - 1 - index : index);
    }
    return signed ? (value << (32 - width)) >> (32 - width) : value >>> 0;
  }

  private count(length: Exclude<Length, { kind: "rest" }>, endian: Endian): number {
    if (length.kind === "fixed") return length.count;
    const start = this.reader.offset;
    const given =
      length.kind === "field" ? this.earlier[length.index] : this.integer(length.type, length.endian ?? endian);
    return checkedCount(given, start);
  }

  /** Moves past a length and the items of `width` bytes that it counts, and returns where they start. */
  private block(length: Length, width: number, endian: Endian): number {
    const count = length.kind === "rest" ? Math.ceil(this.reader.remaining / width) : this.count(length, endian);
    return this.reader.take(count * width);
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
      length.kind === "fixed" ? findNul(reader.buffer, start, reader.offset, unit) : reader.offset,
    );
  }

  private item(schema: Schema, index: number, endian: Endian): unknown {
    try {
      return this.value(schema, endian);
    } catch (error) {
      throw within(error, itemSegment(index));
    }
  }

  /** Reads and checks a collection's count. It is undefined when the items run to the end of the input. */
  private itemCount(schema: ListSchema | MapSchema, endian: Endian): number | undefined {
    const { length } = schema;
    if (length.kind === "rest") return undefined;
    const count = this.count(length, endian);
    const { offset, remaining } = this.reader;
    const least = itemSize(schema, leastSizeOf);
    if (least === 0) {
      if (!itemsMayBeEmpty(schema)) this.state.addEmptyItems(count, offset);
    } else if (count * least > remaining) throw tooManyItems(count, least, offset);
    else if (claimsBytes(schema)) this.state.claim(count, least, offset);
    this.charge(count);
    return count;
  }

  private charge(count: number): void {
    countItems(this.reader, count, this.settings.maxItems, this.reader.offset);
  }

  private hasItem(index: number, count: number | undefined): boolean {
    return count === undefined ? this.reader.remaining > 0 : index < count;
  }

  private array(schema: ListSchema, endian: Endian): unknown[] {
    const count = this.itemCount(schema, endian);
    const isSized = count !== undefined && !itemsMayBeEmpty(schema);
    if (isSized && count > LONGEST_ARRAY) throw tooLong(LONGEST_ARRAY, this.reader.offset);
    const items = isSized && count > LONGEST_GROWN ? new Array(count) : [];
    for (let index = 0; this.hasItem(index, count); index++) {
      const start = this.reader.offset;
      try {
        if (count === undefined) this.charge(1);
        if (!isSized && index === LONGEST_GROWN) throw tooLong(LONGEST_GROWN, start);
        items[index] = this.value(schema.item, endian);
        if (this.reader.offset === start && itemsMayBeEmpty(schema)) this.state.addEmptyItems(1, start);
      } catch (error) {
        throw within(error, itemSegment(index));
      }
    }
    return items;
  }

  private set(schema: ListSchema, endian: Endian): Set<unknown> {
    const count = this.itemCount(schema, endian);
    const items = new Set();
    for (let index = 0; this.hasItem(index, count); index++) {
      const start = this.reader.offset;
      try {
        if (count === undefined) this.charge(1);
        addItem(items, this.value(schema.item, endian), start);
      } catch (error) {
        throw within(error, itemSegment(index));
      }
    }
    return items;
  }

  private map(schema: MapSchema, endian: Endian): object {
    const count = this.itemCount(schema, endian);
    const entries = emptyEntries(schema);
    for (let index = 0; this.hasItem(index, count); index++) {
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
    if (++this.depth > this.settings.maxDepth) throw tooDeep(this.settings.maxDepth, start);
    if (this.settings.maxItems < Infinity && linksToItself(schema)) this.charge(1);
    const kept = state.internedCount;
    const outerEnd = schema.extensible ? this.narrow(VARINT_PREFIX, endian) : reader.end;
    const { steps, tail, looksBack } = layoutOf(schema);
    const outer = this.earlier;
    // The constructor, where there is one, runs only once every field has been read.
    const instance = shared ?? (schema.create ? undefined : blankInstance(schema, start));
    const values = looksBack || !instance ? [] : undefined;
    if (values) this.earlier = values;
    for (const step of steps) {
      for (const field of step.fields) {
        let value: unknown;
        try {
          value = this.field(schema, step, field, endian);
        } catch (error) {
          throw within(error, fieldSegment(field.name));
        }
        if (instance) setField(instance, field, value);
        if (values) this.earlier.push(value);
      }
    }
    if (tail > 0) reader.take(tail);
    if (schema.extensible) {
      reader.offset = reader.end;
      reader.end = outerEnd;
      state.forgetInterned(kept);
    }
    this.earlier = outer;
    this.depth--;
    const made = instance ?? instanceFrom(schema, values ?? [], start);
    if (schema.afterDecode && (shared || holdsShared(schema))) (state as GraphReadState).postpone(schema, made, start);
    else schema.afterDecode?.(made, start);
    return made;
  }

  private emptyOrMissing(field: Field, endian: Endian): unknown {
    const { depth, earlier } = this;
    try {
      return this.value(field.type, endian);
    } catch (error) {
      if (!isTruncation(error)) throw error;
      Object.assign(this, { depth, earlier });
      return missingValue(field, this.reader.offset);
    }
  }

  private field(schema: ObjectSchema, step: Step, field: Field, endian: Endian): unknown {
    const { reader } = this;
    if (field.when && !field.when(soFar(schema, this.earlier), reader.offset))
      return missingValue(field, reader.offset);
    if (schema.extensible && reader.remaining === 0) {
      const takesBytes = stepSize(step, leastSizeOf) > 0;
      if (canBeMissing(field))
        return takesBytes ? missingValue(field, reader.offset) : this.emptyOrMissing(field, endian);
      if (takesBytes) throw missingField(field, reader.offset);
    }
    if (step.padding > 0 && field === step.fields[0]) reader.take(step.padding);
    if (step.bits === 0) return this.value(field.type, endian);

    // The reader stays at the start of the shared bytes until their last field is read.
    if (field === step.fields[0]) {
      reader.offset = reader.take(step.bits / 8);
      this.bit = 0;
      this.bitOrder = schema.bitOrder;
    }
    const value = this.value(field.type, endian);
    if (this.bit === step.bits) reader.offset += step.bits / 8;
    return value;
  }
}

/** Reads a value at the reader's offset by walking its schema. */
export function interpretRead(schema: Schema, settings: BinarySettings, reader: ByteReader): unknown {
  const graph = holdsShared(schema) ? new GraphReadState(reader) : undefined;
  const value = new BinaryReadInterpreter(reader, settings, graph ?? new ReadState(reader)).value(
    schema,
    settings.endian,
  );
  graph?.finish(reader, isSharedRoot(schema));
  return value;
}
