import type { TypedArray } from "../../bytes/blocks.js";
import { writeElements, writeZeros } from "../../bytes/blocks.js";
import { checkNoNul, ENCODINGS } from "../../bytes/encodings.js";
import type { Endian } from "../../bytes/endian.js";
import type { IntegerType } from "../../bytes/integers.js";
import { insertVaru32 } from "../../bytes/varint.js";
import type { ByteWriter } from "../../bytes/writer.js";
import { checkKeys } from "../../runtime/collections.js";
import { enumToNumber } from "../../runtime/enums.js";
import { checkObject, getField, omittedValue, soFar } from "../../runtime/instances.js";
import { tooDeep } from "../../runtime/limits.js";
import type { Length, ListSchema, MapSchema, ObjectSchema, Prefix, Schema, StringSchema } from "../../runtime/model.js";
import { fieldSegment, itemSegment, keySegment, valueSegment, within } from "../../runtime/paths.js";
import { STRING, VARINT_PREFIX } from "../../runtime/scalars.js";
import { chosenType, variantIndex } from "../../runtime/unions.js";
import { changedSize, check, constantToWrite, isAbsent, normalizer } from "../../runtime/values.js";
import { holdsShared } from "../../schema/graph.js";
import { isSharedRoot, itemSize, itemsMayBeEmpty, layoutOf, leastSizeOf, prefixSize } from "../plan/layout.js";
import { GraphWriteState } from "../runtime/graph.js";
import { countMatches, textTooLong, wrongCount } from "../runtime/lengths.js";
import { WriteState } from "../runtime/message-state.js";
import type { BinarySettings } from "../runtime/options.js";

/** One walk over a value, which switches on the kind of each part. */
class BinaryWriteInterpreter {
  private depth = 0;
  /** The values of the current object's fields so far, when one of them looks back. */
  private earlier: unknown[] = [];
  /** Where the next bit field goes, counted in bits from the start of the buffer. */
  private bit = 0;
  private bitOrder: ObjectSchema["bitOrder"] = "msb";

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
          this.bits(1, value ? 1 : 0);
        } else writer.bool(value as boolean);
        break;
      case "string":
        if (schema === STRING) writer.string(value as string);
        else this.string(schema, value as string, endian);
        break;
      case "bytes":
        check(schema, value);
        this.count(schema.length, (value as Uint8Array).length, "bytes", endian);
        writer.raw(value as Uint8Array);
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
        this.value(chosenType(schema, this.earlier[schema.field.index]), value, endian);
        break;
      case "converted":
        this.value(schema.inner, schema.to(value), endian);
        break;
      case "constant": {
        const constant = constantToWrite(schema, value);
        if (!schema.literal) this.value(schema.inner, constant, endian);
        break;
      }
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
      this.bits(type.bits, value as number);
    } else this.writer.integer(type, value, endian);
  }

  private number(type: IntegerType, number: number, endian: Endian): void {
    this.integer(type, type.big ? BigInt(number) : number, endian);
  }

  private prefix(prefix: Prefix, number: number, endian: Endian): void {
    this.number(prefix.type, number, prefix.endian ?? endian);
  }

  /** Sets bits in bytes that are already zero. */
  private bits(width: number, value: number): void {
    const msb = this.bitOrder === "msb";
    for (let index = 0; index < width; index++, this.bit++) {
      const bit = (value >>> (msb ? width - 1 - index : index)) & 1;
      this.writer.buffer[Math.floor(this.bit / 8)] |= bit << (msb ? 7 - (this.bit % 8) : this.bit % 8);
    }
  }

  private zeros(count: number): void {
    this.writer.offset = writeZeros(this.writer, this.writer.offset, count);
  }

  private checkCount(length: Length, count: number, counted: "bytes" | "items"): void {
    if (length.kind === "rest") return;
    const given = length.kind === "field" ? this.earlier[length.index] : undefined;
    const suits =
      length.kind === "prefix"
        ? count <= length.type.max
        : countMatches(length.kind === "fixed" ? length.count : given, count);
    if (!suits) throw wrongCount(length, count, counted, given);
  }

  private count(length: Length, count: number, counted: "bytes" | "items", endian: Endian): void {
    this.checkCount(length, count, counted);
    if (length.kind === "prefix") this.prefix(length, count, endian);
  }

  /** Writes something whose size is known only afterwards. */
  private sized(length: Length, endian: Endian, write: () => void): void {
    const { writer } = this;
    const slot = writer.claim(length.kind === "prefix" ? prefixSize(length) : 0);
    const start = writer.offset;
    write();
    const end = writer.offset;
    const size = end - start;
    this.checkCount(length, size, "bytes");
    if (length.kind !== "prefix") return;
    if (length.type.form === "varint") {
      writer.offset = insertVaru32(writer, slot, start, end, length.type.signed ? size * 2 : size);
    } else {
      writer.offset = slot;
      this.prefix(length, size, endian);
      writer.offset = end;
    }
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
    this.countItems(schema, count, endian);
    for (let index = 0; index < count; index++) {
      const start = this.writer.offset;
      try {
        this.value(schema.item, items[index], endian);
        if (this.writer.offset === start && itemsMayBeEmpty(schema)) this.state.addEmptyItems(1);
      } catch (error) {
        throw within(error, itemSegment(index));
      }
    }
  }

  private keyed(schema: ListSchema | MapSchema, value: object, endian: Endian): void {
    check(schema, value);
    const names = schema.kind === "record" ? Object.keys(value) : undefined;
    const collection = value as Map<unknown, unknown>;
    if (!names) checkKeys(collection, "item" in schema ? schema.item : schema.key);
    const count = names ? names.length : collection.size;
    this.countItems(schema, count, endian);
    let index = 0;
    for (const key of names ?? collection.keys()) {
      if (index === count) throw changedSize(count, count + 1);
      if ("item" in schema) this.item(schema.item, key, index, endian);
      else this.entry(schema, key, names ? Reflect.get(value, key as string) : collection.get(key), index, endian);
      index++;
    }
    if (index !== count) throw changedSize(count, index);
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
    const { steps, tail, looksBack } = layoutOf(schema);
    const outer = this.earlier;
    if (looksBack) this.earlier = [];
    for (const step of steps) {
      for (const field of step.fields) {
        try {
          let value = getField(owner, field);
          if (field.when && !field.when(soFar(schema, this.earlier))) value = omittedValue(field, value);
          else {
            if (field === step.fields[0] && step.padding + step.bits > 0) {
              this.bit = (this.writer.offset + step.padding) * 8;
              this.bitOrder = schema.bitOrder;
              this.zeros(step.padding + step.bits / 8);
            }
            this.value(field.type, value, endian);
            const normalize = looksBack ? normalizer(field.type) : undefined;
            if (normalize) value = normalize(value);
          }
          if (looksBack) this.earlier.push(value);
        } catch (error) {
          throw within(error, fieldSegment(field.name));
        }
      }
    }
    if (tail > 0) this.zeros(tail);
    this.earlier = outer;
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
  writer.offset = at;
  const graph = holdsShared(schema) ? new GraphWriteState() : undefined;
  new BinaryWriteInterpreter(writer, settings.maxDepth, graph ?? new WriteState()).value(
    schema,
    value,
    settings.endian,
  );
  graph?.finish(writer, writer.offset, isSharedRoot(schema));
  return writer.offset;
}
