import type { TypedArray } from "../../bytes/blocks.js";
import type { Endian } from "../../bytes/endian.js";
import type { ByteReader } from "../../bytes/reader.js";
import type { Keyed } from "../../runtime/collections.js";
import { getField } from "../../runtime/instances.js";
import { LONGEST_GROWN } from "../../runtime/limits.js";
import type { Field, ObjectSchema, Schema } from "../../runtime/model.js";
import { heldEntry, prototypeOf, refillEntries, refillItems, takesFields } from "../../runtime/refill.js";
import { canRefill, isOpen, literalsOf } from "../plan/refill.js";
import type { BinarySettings } from "../runtime/options.js";
import { memoryOf } from "../runtime/refill-blocks.js";
import { BinaryReadInterpreter, interpretRead } from "./read.js";

/** A walk that reads as any other does, and moves what it has read into the old value's objects and collections. */
class BinaryRefillInterpreter extends BinaryReadInterpreter {
  /** What was in the place of the value that is being read. */
  private old: unknown = undefined;
  /** What has been used already, and so cannot be used in a second place, with the type that it was used as. */
  private readonly claimed = new Map<object, Schema>();
  private isStarted = false;

  /** The first call's `place` is the target itself. Without one, the value is in the same place as its wrapper. */
  override value(schema: Schema, endian: Endian, place?: unknown): unknown {
    const { old, held, isStarted } = this;
    this.isStarted = true;
    if (!canRefill(schema, this.settings.zeroCopy)) this.old = undefined;
    else if (place !== undefined) this.old = isStarted ? held && this.recall(held, place) : place;
    try {
      return this.refill(schema, endian, this.old);
    } finally {
      this.old = old;
      this.held = held;
    }
  }

  private recall(held: object, place: unknown): unknown {
    const owner = this.claimed.get(held) as Schema;
    if (owner.kind !== "object") return heldEntry(held as Keyed, place);
    return isOpen(owner, place as Field) ? getField(held, place as Field) : undefined;
  }

  private claim(value: object, schema: Schema): boolean {
    if (this.claimed.has(value)) return false;
    this.claimed.set(value, schema);
    return true;
  }

  /** Starts on the parts of an object or a collection, and returns the old one if it is to be used again. */
  private enter(schema: Schema, old: unknown): object | undefined {
    const fits =
      typeof old === "object" &&
      old !== null &&
      !Object.isFrozen(old) &&
      Object.getPrototypeOf(old) === prototypeOf(schema) &&
      Array.isArray(old) === (prototypeOf(schema) === Array.prototype) &&
      literalsOf(schema).every(([field, literal]) => (getField(old, field) ?? literal) === literal);
    this.old = undefined;
    this.held = fits && this.claim(old, schema) ? old : undefined;
    return this.held;
  }

  private refill(schema: Schema, endian: Endian, old: unknown): unknown {
    switch (schema.kind) {
      case "object":
        this.enter(schema, old);
        break;
      case "shared":
        return this.shared(schema.inner, old, () => super.value(schema, endian));
      case "array":
      case "tuple": {
        const held = this.enter(schema, old);
        const items = super.value(schema, endian) as unknown[];
        return held && items.length <= LONGEST_GROWN ? refillItems(held as unknown[], items) : items;
      }
      case "set":
      case "map":
      case "record": {
        const held = this.enter(schema, old);
        const made = super.value(schema, endian) as object;
        return held ? refillEntries(held, made) : made;
      }
      case "bytes":
      case "typedArray": {
        const made = super.value(schema, endian) as TypedArray;
        const memory = memoryOf(
          old,
          schema.kind === "bytes" ? Uint8Array : schema.arrayClass,
          made.byteLength,
          this.reader,
        );
        if (!memory || !this.claim(memory, schema)) return made;
        memory.set(new Uint8Array(made.buffer));
        return old;
      }
    }
    return super.value(schema, endian);
  }

  private shared(schema: ObjectSchema, old: unknown, read: () => unknown): unknown {
    const held = this.enter(schema, old);
    if (held && !takesFields(schema, held)) this.held = undefined;
    const value = read();
    // A reference to an earlier object leaves the old one free for the place where it is new.
    if (held && value !== held) this.claimed.delete(held);
    return value;
  }
}

/** Reads a value at the reader's offset into `target`, by walking its schema. */
export function interpretRefill(
  schema: Schema,
  settings: BinarySettings,
  reader: ByteReader,
  target: unknown,
): unknown {
  return interpretRead(schema, settings, reader, BinaryRefillInterpreter, target);
}
