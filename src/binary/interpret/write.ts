import { BitCursor, ONE_BIT } from "../../bytes/bits.js";
import type { TypedArray } from "../../bytes/blocks.js";
import { writeElements, writeZeros } from "../../bytes/blocks.js";
import { checkNoNul, ENCODINGS } from "../../bytes/encodings.js";
import type { Endian } from "../../bytes/endian.js";
import type { IntegerType } from "../../bytes/integers.js";
import type { ByteWriter } from "../../bytes/writer.js";
import { checkKeys } from "../../runtime/collections.js";
import { enumToNumber } from "../../runtime/enums.js";
import type { Enclosing } from "../../runtime/instances.js";
import { checkObject, getField, omittedValue, soFar } from "../../runtime/instances.js";
import { tooDeep } from "../../runtime/limits.js";
import type {
  Field,
  FieldReference,
  Formula,
  Length,
  ListSchema,
  MapSchema,
  ObjectSchema,
  PlacedSchema,
  Prefix,
  Schema,
  StringSchema,
} from "../../runtime/model.js";
import { isCounted } from "../../runtime/model.js";
import { fieldSegment, itemSegment, keySegment, valueSegment, within } from "../../runtime/paths.js";
import { STRING, VARINT_PREFIX } from "../../runtime/scalars.js";
import { chosenType, variantIndex } from "../../runtime/unions.js";
import { changedSize, check, constantToWrite, isAbsent, normalizer } from "../../runtime/values.js";
import { holdsShared, offersParent } from "../../schema/graph.js";
import { backfillOf, bitsBefore, decidesLate, gapOf, isDerived, leavesGap, zeroFor } from "../plan/backfill.js";
import {
  bitWidthOf,
  holdsPlaced,
  isBitArray,
  isSharedRoot,
  itemSize,
  itemsMayBeEmpty,
  layoutOf,
  leastSizeOf,
  prefixSize,
} from "../plan/layout.js";
import {
  checksumOver,
  confirmWanted,
  fillStep,
  hideUnknown,
  isPresent,
  isWanted,
  moveIntoGap,
} from "../runtime/backfill.js";
import { GraphWriteState } from "../runtime/graph.js";
import { checkNoTerminator, countMatches, paddingTo, textTooLong, wrongCount, wrongEnd } from "../runtime/lengths.js";
import { WriteState } from "../runtime/message-state.js";
import { type OffsetWriteState, writeWithOffsets } from "../runtime/offsets.js";
import type { BinarySettings } from "../runtime/options.js";

/** One walk over a value, which switches on the kind of each part. */
class BinaryWriteInterpreter {
  private depth = 0;
  /** The current object, when one of its fields looks back. */
  private enclosing: Enclosing | undefined = undefined;
  /** That object so far, for one inside it that wants its parent. */
  private offered: object | undefined = undefined;
  private isHighFirst = true;
  /** Among bit fields, where the next one goes. */
  private cursor: BitCursor | undefined = undefined;

  constructor(
    private readonly writer: ByteWriter,
    private readonly maxDepth: number,
    private readonly state: WriteState,
  ) {}

  value(schema: Schema, value: unknown, endian: Endian): void {
    const { writer } = this;
    switch (schema.kind) {
      case "integer":
        this.integer(schema, value, endian);
        break;
      case "float":
        if (schema.bits === 32) writer.f32(value as number, endian);
        else writer.f64(value as number, endian);
        break;
      case "bool":
        if (schema.bit) {
          check(schema, value);
          this.integer(ONE_BIT, value ? 1 : 0, endian);
        } else writer.bool(value as boolean);
        break;
      case "string":
        if (schema === STRING) writer.string(value as string);
        else this.string(schema, value as string, endian);
        break;
      case "bytes":
        check(schema, value);
        if (schema.length.kind === "terminator")
          this.sized(schema.length, endian, () => writer.raw(value as Uint8Array));
        else {
          this.count(schema.length, (value as Uint8Array).length, "bytes", endian);
          writer.raw(value as Uint8Array);
        }
        break;
      case "interned":
        check(schema, value);
        writer.offset = this.state.writeInterned(writer, writer.offset, value as string);
        break;
      case "date":
        writer.date(value as Date, endian);
        break;
      case "logical":
        this.value(schema.binary.type, schema.binary.to(value, endian === "little"), endian);
        break;
      case "enum":
        this.number(schema.base, enumToNumber(schema, value), endian);
        break;
      case "presence": {
        const present = !isAbsent(schema, value);
        writer.bool(present);
        if (present) this.value(schema.inner, value, endian);
        break;
      }
      case "array":
        this.array(schema, value as unknown[], endian);
        break;
      case "set":
      case "map":
      case "record":
        this.keyed(schema, value as object, endian);
        break;
      case "typedArray":
        check(schema, value);
        this.count(schema.length, (value as TypedArray).length, "items", endian);
        writer.offset = writeElements(writer, writer.offset, value as TypedArray, endian === "little");
        break;
      case "tuple":
        check(schema, value);
        for (const [index, item] of schema.items.entries()) this.item(item, (value as unknown[])[index], index, endian);
        break;
      case "object":
        this.object(schema, value, schema.endian ?? endian);
        break;
      case "union": {
        const variant = schema.variants[variantIndex(schema, value)];
        this.prefix(schema.tag, variant.tag, endian);
        this.value(variant.type, value, endian);
        break;
      }
      case "choice":
        this.value(chosenType(schema, this.lookUp(schema.field)), value, endian);
        break;
      case "converted":
        this.value(schema.inner, schema.to(value), endian);
        break;
      case "constant": {
        const constant = constantToWrite(schema, value);
        if (!schema.literal) this.value(schema.inner, constant, endian);
        break;
      }
      case "placed":
        this.placed(schema, value, endian);
        break;
      case "shared":
        this.shared(schema.inner, value, schema.inner.endian ?? endian);
        break;
      case "endian":
        this.value(schema.inner, value, schema.endian);
        break;
      case "sized":
        this.sized(schema.length, endian, () => this.value(schema.inner, value, endian));
        break;
      default:
        schema satisfies never;
    }
  }

  private integer(type: IntegerType, value: unknown, endian: Endian): void {
    if (type.form === "bits") {
      check(type, value);
      this.cursor?.put(this.writer.buffer, type, value as number | bigint);
    } else this.writer.integer(type, value, endian);
  }

  private number(type: IntegerType, number: number, endian: Endian): void {
    this.integer(type, type.big ? BigInt(number) : number, endian);
  }

  private prefix(prefix: Prefix, number: number, endian: Endian): void {
    this.number(prefix.type, number, prefix.endian ?? endian);
  }

  private zeros(count: number): void {
    this.writer.offset = writeZeros(this.writer, this.writer.offset, count);
  }

  /** The current object's fields so far, as a user's function gets them. */
  private soFar(): object {
    const { schema, earlier } = this.enclosing as Enclosing;
    return hideUnknown(schema, soFar(schema, earlier));
  }

  /** The value of an earlier field or of a function. A computed field that has none yet takes what `make` gives. */
  private lookUp(source: FieldReference | Formula, make?: () => number): unknown {
    const { earlier, parent } = this.enclosing as Enclosing;
    if (source.kind === "formula") return source.evaluate(this.soFar(), undefined, parent);
    if (source.fills && make) earlier[source.index] ??= source.fills === "bigint" ? BigInt(make()) : make();
    return earlier[source.index];
  }

  private checkCount(length: Length, count: number, counted: "bytes" | "items"): void {
    if (!isCounted(length) || length.kind === "encoded") return;
    const given = length.kind === "field" || length.kind === "formula" ? this.lookUp(length, () => count) : undefined;
    const suits =
      length.kind === "prefix"
        ? count <= length.type.max
        : countMatches(length.kind === "fixed" ? length.count : given, count);
    if (!suits) throw wrongCount(length, count, counted, given);
  }

  private count(length: Length, count: number, counted: "bytes" | "items", endian: Endian): void {
    this.checkCount(length, count, counted);
    if (length.kind === "prefix") this.prefix(length, count, endian);
    else if (length.kind === "encoded") this.value(length.type, count, endian);
  }

  /** Writes something whose size is known only afterwards. */
  private sized(length: Length, endian: Endian, write: () => void): void {
    const { writer } = this;
    const slot = writer.claim(length.kind === "prefix" ? prefixSize(length) : 0);
    const start = writer.offset;
    write();
    const end = writer.offset;
    if (length.kind === "terminator") {
      checkNoTerminator(writer, start, end, length.byte);
      writer.u8(length.byte);
    } else {
      this.count(length, end - start, "bytes", endian);
      writer.offset = moveIntoGap(writer, slot, start, end, writer.offset);
    }
  }

  private placed({ inner, offset: source, multiple }: PlacedSchema, value: unknown, endian: Endian): void {
    const { writer } = this;
    const state = this.state as OffsetWriteState;
    const { schema, earlier } = this.enclosing as Enclosing;
    const [given, start] = [this.lookUp(source), writer.offset];
    this.value(inner, value, endian);
    if (source.kind === "field" && source.fills && given === undefined)
      this.lookUp(source, () => state.append(writer, start, writer.offset, multiple));
    else state.place(writer, start, writer.offset, given, schema.fields[earlier.length].name);
    writer.offset = start;
  }

  private string(schema: StringSchema, text: string, endian: Endian): void {
    check(schema, text);
    const { writer } = this;
    const { length } = schema;
    const encoding = ENCODINGS[schema.encoding];
    const write = () => {
      writer.offset = encoding.write(writer, writer.offset, text);
    };
    if (length.kind === "fixed" || length.kind === "nul") {
      checkNoNul(text);
      const start = writer.offset;
      write();
      const size = writer.offset - start;
      if (length.kind === "fixed" && size > length.count) throw textTooLong(length.count, size);
      this.zeros(length.kind === "fixed" ? length.count - size : encoding.unit);
    } else if (length.kind === "character") write();
    else this.sized(length, endian, write);
  }

  private item(schema: Schema, value: unknown, index: number, endian: Endian): void {
    try {
      this.value(schema, value, endian);
    } catch (error) {
      throw within(error, itemSegment(index));
    }
  }

  private countItems(schema: ListSchema | MapSchema, count: number, endian: Endian): void {
    this.count(schema.length, count, "items", endian);
    const least = itemSize(schema, leastSizeOf);
    if (least === 0 && !itemsMayBeEmpty(schema)) this.state.addEmptyItems(count);
  }

  private array(schema: ListSchema, items: unknown[], endian: Endian): void {
    check(schema, items);
    const count = items.length;
    const { writer, cursor } = this;
    const { length } = schema;
    this.countItems(schema, count, endian);
    if (length.kind === "until" && count === 0) throw wrongEnd(true);
    if (!cursor && isBitArray(schema)) this.openBits(Math.ceil((count * bitWidthOf(schema.item)) / 8));
    for (let index = 0; index < count; index++) {
      const start = writer.offset;
      try {
        const item = items[index];
        this.value(schema.item, item, endian);
        if (writer.offset === start && itemsMayBeEmpty(schema)) this.state.addEmptyItems(1);
        if (length.kind === "terminator") checkNoTerminator(writer, start, start + 1, length.byte);
        const isLast = index === count - 1;
        if (length.kind === "until" && Boolean(length.isLast(this.asRead(schema.item, item))) !== isLast)
          throw wrongEnd(isLast);
      } catch (error) {
        throw within(error, itemSegment(index));
      }
    }
    this.cursor = cursor;
    if (length.kind === "terminator") writer.u8(length.byte);
  }

  /** Writes zeros for bit fields to be put into. */
  private openBits(size: number): void {
    this.cursor = new BitCursor(this.writer.offset, this.isHighFirst);
    this.zeros(size);
  }

  /** The value that was just written, as a reader will get it. */
  private asRead(type: Schema, value: unknown): unknown {
    if (isDerived(type)) return this.state.derived;
    const normalize = normalizer(type);
    return normalize ? normalize(value) : value;
  }

  private keyed(schema: ListSchema | MapSchema, value: object, endian: Endian): void {
    check(schema, value);
    const names = schema.kind === "record" ? Object.keys(value) : undefined;
    const collection = value as Map<unknown, unknown>;
    if (!names) checkKeys(collection, "item" in schema ? schema.item : schema.key);
    const count = names ? names.length : collection.size;
    this.countItems(schema, count, endian);
    const { length } = schema;
    let index = 0;
    for (const key of names ?? collection.keys()) {
      if (index === count) throw changedSize(count, count + 1);
      const start = this.writer.offset;
      if ("item" in schema) this.item(schema.item, key, index, endian);
      else this.entry(schema, key, names ? Reflect.get(value, key as string) : collection.get(key), index, endian);
      try {
        if (length.kind === "terminator") checkNoTerminator(this.writer, start, start + 1, length.byte);
      } catch (error) {
        throw within(error, "item" in schema ? itemSegment(index) : "");
      }
      index++;
    }
    if (index !== count) throw changedSize(count, index);
    if (length.kind === "terminator") this.writer.u8(length.byte);
  }

  private entry(schema: MapSchema, key: unknown, value: unknown, index: number, endian: Endian): void {
    let isKey = true;
    try {
      this.value(schema.key, key, endian);
      isKey = false;
      this.value(schema.value, value, endian);
    } catch (error) {
      throw within(error, isKey ? keySegment(index) : valueSegment(key, index));
    }
  }

  private shared(schema: ObjectSchema, value: unknown, endian: Endian): void {
    const { writer } = this;
    checkObject(schema, value);
    const at = writer.claim(5);
    writer.offset = (this.state as GraphWriteState).refer(writer.view, at, value, schema, () => {
      this.object(schema, value, endian);
      return writer.offset;
    });
  }

  private object(schema: ObjectSchema, value: unknown, endian: Endian): void {
    checkObject(schema, value);
    if (++this.depth > this.maxDepth) throw tooDeep(this.maxDepth);
    if (schema.extensible) {
      const kept = this.state.internedCount;
      this.sized(VARINT_PREFIX, endian, () => this.fields(schema, value, endian));
      this.state.forgetInterned(kept);
    } else this.fields(schema, value, endian);
    this.depth--;
  }

  private fields(schema: ObjectSchema, owner: object, endian: Endian): void {
    const { writer, enclosing, offered, isHighFirst } = this;
    const { steps, tail, looksBack } = layoutOf(schema);
    const earlier: unknown[] = [];
    const plan = looksBack ? backfillOf(schema) : undefined;
    const bounds = plan?.hasGaps ? ([] as number[]) : undefined;
    const origin = writer.offset;
    this.enclosing = plan && { schema, earlier, parent: offered };
    this.isHighFirst = schema.bitOrder === "msb";
    let name = "";

    try {
      for (const step of steps) {
        const first = earlier.length;
        let wasWanted: boolean | undefined;
        bounds?.push(writer.offset);
        for (const field of step.fields) {
          name = field.name;
          let value = field.computed || field.checksum ? undefined : getField(owner, field);
          if (decidesLate(field)) wasWanted = isWanted(field, value, this.soFar(), offered);
          if (field.when && !(wasWanted ?? field.when(this.soFar(), undefined, offered)))
            value = omittedValue(field, value);
          else {
            if (field === step.fields[0]) {
              if (step.padding > 0 || field.multiple)
                this.zeros(field.multiple ? paddingTo(field.multiple, writer.offset - origin) : step.padding);
              if (bounds) bounds[bounds.length - 1] = writer.offset;
              if (step.bits > 0) this.openBits(step.bits / 8);
            }
            if (plan) value = this.present(field, value, owner, plan.area === earlier.length, endian);
            else this.value(field.type, value, endian);
          }
          if (plan) earlier.push(value);
        }
        this.cursor = undefined;
        if (!plan || !bounds) continue;
        bounds.push(writer.offset);
        for (const index of plan.settled.slice(first, earlier.length).flat()) {
          name = schema.fields[index].name;
          this.fill(index, earlier[index] ?? zeroFor(schema.fields[index]), bounds, endian);
        }
        name = step.fields[0].name;
        if (wasWanted !== undefined)
          confirmWanted(
            step.fields[0],
            wasWanted,
            hideUnknown(schema, soFar(schema, earlier.slice(0, first))),
            offered,
          );
      }
      if (plan && bounds) {
        for (const coverage of plan.checksums.filter(({ step }) => isPresent(bounds, step))) {
          name = schema.fields[coverage.index].name;
          this.fill(coverage.index, checksumOver(writer.buffer, bounds, coverage), bounds, endian);
        }
      }
    } catch (error) {
      throw within(error, fieldSegment(name));
    }
    if (plan && isDerived(schema)) this.state.derived = soFar(schema, earlier);
    if (tail > 0) this.zeros(tail);
    this.enclosing = enclosing;
    this.offered = offered;
    this.isHighFirst = isHighFirst;
  }

  /** Writes the value that a field has at last into its gap. */
  private fill(index: number, value: unknown, bounds: number[], endian: Endian): void {
    const { writer } = this;
    const { schema, earlier } = this.enclosing as Enclosing;
    const [{ type }, step, end] = [schema.fields[index], backfillOf(schema).stepOf[index], writer.offset];
    earlier[index] = value;
    if (bitWidthOf(type) > 0)
      this.cursor = Object.assign(new BitCursor(bounds[2 * step], this.isHighFirst), {
        bit: bitsBefore(schema, index),
      });
    this.value(type, value, endian);
    if (this.cursor) this.cursor = undefined;
    else writer.offset = fillStep(writer, bounds, step, end, writer.offset);
  }

  /** Writes a field of an object that looks back, or leaves its gap. Returns its value as later fields see it. */
  private present(field: Field, given: unknown, owner: object, isArea: boolean, endian: Endian): unknown {
    if (leavesGap(field)) {
      if (isArea) (this.state as OffsetWriteState).openArea(this.writer.offset);
      else if (this.cursor) this.cursor.bit += bitWidthOf(field.type);
      else this.zeros(gapOf(field));
      return undefined;
    }
    const value = typeof field.computed === "function" ? field.computed(owner) : given;
    this.offered = offersParent(field.type) ? this.soFar() : undefined;
    this.value(field.type, value, endian);
    return this.asRead(field.type, value);
  }
}

/** Writes a value at `at` by walking its schema, and returns the end offset. */
export function interpretWrite(
  schema: Schema,
  settings: BinarySettings,
  writer: ByteWriter,
  value: unknown,
  at: number,
): number {
  const pass = (_: ByteWriter, __: unknown, start: number, state: WriteState) => {
    writer.offset = start;
    new BinaryWriteInterpreter(writer, settings.maxDepth, state).value(schema, value, settings.endian);
    return writer.offset;
  };
  if (holdsPlaced(schema)) return writeWithOffsets(writer, value, at, pass);
  if (!holdsShared(schema)) return pass(writer, value, at, new WriteState());
  const graph = new GraphWriteState();
  return graph.finish(writer, pass(writer, value, at, graph), isSharedRoot(schema));
}
