import { type TypedArray, writeBytes } from "../../bytes/blocks.js";
import { EMPTY } from "../../bytes/chunks.js";
import { checkWellFormed, writeUtf8 } from "../../bytes/text-write.js";
import { ByteWriter } from "../../bytes/writer.js";
import { EncodeError } from "../../errors.js";
import { type ArrowField, arrayClassOf, arrowType, heldType } from "../ipc/fields.js";
import type { Written } from "../ipc/messages.js";

/** Offsets are signed and have 32 bits. */
const MOST_SLOTS = 2 ** 31 - 2;

function grown<Items extends TypedArray>(old: Items, length: number): Items {
  const larger = Reflect.construct(old.constructor, [length]);
  larger.set(old);
  return larger;
}

function countBits(bitmap: Uint8Array): number {
  let count = 0;
  for (let index = 0; index < bitmap.length; index++) {
    const pairs = bitmap[index] - ((bitmap[index] >> 1) & 0x55);
    const halves = (pairs & 0x33) + ((pairs >> 2) & 0x33);
    count += (halves & 15) + (halves >> 4);
  }
  return count;
}

/** Gathers the values of one field, each in a numbered slot. A slot that is never written is a null. */
export class Builder {
  /** Each slot's number, bit or index. Where values have lengths, each slot's end, after a first 0. */
  values: TypedArray;
  /** A bit for each slot that is written, if the field is nullable. */
  validity: Uint8Array = EMPTY;
  /** How many bytes or items all the slots have. */
  used = 0;
  readonly children: readonly Builder[];
  /** The index of each string so far, if they go into a dictionary. */
  readonly interned: Map<string, number> | undefined;
  private readonly data: ByteWriter | undefined;
  private readonly hasEnds: boolean;
  private capacity = 0;

  /** It adds itself and then its children to `all`. */
  constructor(
    readonly field: ArrowField,
    all: Builder[] = [],
  ) {
    all.push(this);
    const type = heldType(field);
    this.data = type.buffers === 3 ? new ByteWriter({ capacity: 0 }) : undefined;
    this.hasEnds = type.buffers === 3 || type.name === "List" || type.name === "Map";
    this.values = new (type.name === "Bool" ? Uint8Array : arrayClassOf(type))(+this.hasEnds);
    this.interned = field.dictionary && !field.dictionary.members ? new Map() : undefined;
    this.children = field.children.map((child) => new Builder(child, all));
  }

  /** Makes room for `count` slots. The fields of a struct share its slots. */
  reserve(count: number): void {
    if (count <= this.capacity) return;
    if (count > MOST_SLOTS) {
      throw new EncodeError("limit", `expected under 2³¹ items in a column, found ${count}; use encodeBatches`);
    }
    this.capacity = Math.max(count, Math.min(this.capacity * 2, MOST_SLOTS));
    const { field, capacity } = this;
    const bitmapSize = Math.ceil(capacity / 8);
    if (field.nullable) this.validity = grown(this.validity, bitmapSize);
    if (field.type.name === "Struct") for (const child of this.children) child.reserve(capacity);
    else this.values = grown(this.values, field.type.name === "Bool" ? bitmapSize : capacity + +this.hasEnds);
  }

  /** Notes that a slot of a nullable field has a value. */
  mark(slot: number): void {
    this.validity[slot >> 3] |= 1 << (slot & 7);
  }

  putBool(slot: number, value: boolean): void {
    if (value) (this.values as Uint8Array)[slot >> 3] |= 1 << (slot & 7);
  }

  putText(slot: number, text: string): void {
    if (this.interned) this.values[slot] = this.interned.get(text) ?? this.intern(this.interned, text);
    else this.values[slot + 1] = this.used = writeUtf8(this.data as ByteWriter, this.used, text);
  }

  private intern(interned: Map<string, number>, text: string): number {
    checkWellFormed(text);
    this.used += text.length;
    return interned.set(text, interned.size).size - 1;
  }

  putBytes(slot: number, bytes: Uint8Array): void {
    this.values[slot + 1] = this.used = writeBytes(this.data as ByteWriter, this.used, bytes);
  }

  /** Gives a list's slot `count` items, and returns the slot of the first in its child. */
  putList(slot: number, count: number): number {
    const first = this.used;
    this.children[0].reserve(first + count);
    this.values[slot + 1] = this.used = first + count;
    return first;
  }

  /** Adds what a batch holds for its first `length` slots, and then for its children's, to `all`. */
  finish(length: number, all: Written[] = []): Written[] {
    const { field, hasEnds, data, used } = this;
    const { name } = field.type;
    const bitmapSize = Math.ceil(length / 8);
    const validity = this.validity.subarray(0, bitmapSize);
    const nullCount = field.nullable ? length - countBits(validity) : 0;
    const values = (this.values as Int32Array).subarray(0, name === "Bool" ? bitmapSize : length + +hasEnds);
    // A null ends where the slot before it does.
    if (hasEnds && nullCount > 0) for (let slot = 0; slot < length; slot++) values[slot + 1] ||= values[slot];
    const buffers: TypedArray[] = [nullCount > 0 ? validity : EMPTY];
    if (name !== "Struct") buffers.push(values);
    if (data) buffers.push(data.buffer.subarray(0, used));
    all.push({ length, nullCount, buffers });
    for (const child of this.children) child.finish(hasEnds ? used : length, all);
    return all;
  }

  /** Empties the first `length` slots and their children's, and keeps the memory for another batch. */
  clear(length: number): void {
    const { hasEnds, used } = this;
    this.validity.fill(0, 0, Math.ceil(length / 8));
    const values = this.values as Int32Array;
    new Uint8Array(values.buffer).fill(0, 0, (length + +hasEnds) * values.BYTES_PER_ELEMENT);
    this.used = 0;
    this.interned?.clear();
    for (const child of this.children) child.clear(hasEnds ? used : length);
  }
}

/** What a batch holds for a dictionary of strings. */
export function dictionaryOf(strings: readonly string[]): Written[] {
  const builder = new Builder({ name: "", nullable: false, type: arrowType("Utf8"), children: [] });
  builder.reserve(strings.length);
  for (const [slot, text] of strings.entries()) builder.putText(slot, text);
  return builder.finish(strings.length);
}
