import { writeString } from "../../bytes/text-write.js";
import { putVaru32 } from "../../bytes/varint.js";
import type { WriteCursor } from "../../bytes/write-cursor.js";
import { EncodeError } from "../../errors.js";
import { sameValue } from "../../runtime/equality.js";
import { kindOf } from "../../runtime/unions.js";
import { MAX_EMPTY_ITEMS, TOO_MANY_EMPTY } from "./lengths.js";

function writtenTwice(): never {
  const reason = "expected a computed field to have one value, found that its object is written twice, with two";
  throw new EncodeError("callback", `${reason}; give each place an object of its own`);
}

/** Merges two copies of an object that is written twice. A field in which they differ, as offsets do, throws when it is read. */
function agreed(first: object, second: object): object {
  const merged = Object.create(Object.getPrototypeOf(second));
  for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(second))) {
    const [{ value, get }, other] = [Object.getOwnPropertyDescriptor(first, key) ?? property, property.value];
    // An object inside has its own copies, which are merged in their turn.
    const isSame = !get && (Object(other) === other && !ArrayBuffer.isView(other) ? true : sameValue(value, other));
    Object.defineProperty(merged, key, isSame ? property : { get: writtenTwice, enumerable: true });
  }
  return merged;
}

/** What the writer of one message must remember. */
export class WriteState {
  /** Generated code is discarded with the hidden class of its state, unless one instance outlives each collection. */
  static readonly sample = new WriteState();

  /** The last object that was written with computed fields, as a reader will get it. */
  derived: object | undefined = undefined;
  private remembered: Map<object, object> | undefined = undefined;
  /** Pairs that are not in `remembered` yet. Hashing each would treble the time of a write, and few are asked for. */
  private unlisted: object[] | undefined = undefined;
  private emptyItems = 0;
  private indexes: Map<string, number> | undefined = undefined;
  private readonly strings: string[] = [];

  /** Keeps what a reader will get for an object that has computed fields. */
  remember(given: object, read: object): void {
    this.unlisted ??= [];
    this.unlisted.push(given, read);
  }

  /** The copy of an object that has been written, or else the object itself. */
  recall(given: object): object {
    const pairs = this.unlisted?.splice(0) ?? [];
    this.remembered ??= new Map();
    for (let index = 0; index < pairs.length; index += 2) {
      const [earlier, copy] = [this.remembered.get(pairs[index]), pairs[index + 1]];
      const merged = earlier && agreed(earlier, copy);
      this.remembered.set(pairs[index], merged ?? copy);
      if (merged) this.remembered.set(copy, merged);
    }
    return this.remembered.get(given) ?? given;
  }

  /** Shows a written value with its computed fields, at any depth. It is lazy, as most functions never look inside. */
  asRead(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    const kind = value === this.derived ? "Object" : kindOf(value);
    if (kind === "Map" || kind === "Set") {
      // Each is copied once, since a function may look into it for every item of a list.
      if (this.recall(value) === value) this.remember(value, this.entriesAsRead(value as Set<unknown>, kind));
      return this.recall(value);
    }
    if (kind !== "Object" && kind !== "Array") return value;
    const read = value === this.derived ? value : this.recall(value);
    // A proxy must give the very values of a frozen target.
    const target = Object.isFrozen(read)
      ? Object.assign(kind === "Array" ? [] : Object.create(Object.getPrototypeOf(read)), read)
      : read;
    return new Proxy(target, { get: (_, key) => this.asRead(Reflect.get(read, key)) });
  }

  private entriesAsRead(collection: Set<unknown> | Map<unknown, unknown>, kind: "Map" | "Set"): object {
    const entries = [...collection.entries()].map(([key, item]) => [key, this.asRead(item)] as const);
    return kind === "Map" ? new Map(entries) : new Set(entries.map(([, item]) => item));
  }

  /** Throws an error that a wrong guess of an offset can cause. A state that guesses keeps it for the last pass. */
  refuse(error: EncodeError): void {
    throw error;
  }

  /** Refuses what a reader would refuse. */
  addEmptyItems(count: number): void {
    this.emptyItems += count;
    if (this.emptyItems > MAX_EMPTY_ITEMS)
      throw new EncodeError("limit", `${TOO_MANY_EMPTY}; store their count instead`);
  }

  /** Writes a string's index from 1, or 0 and the string when it is new. Makes room, and returns the end offset. */
  writeInterned(writer: WriteCursor, at: number, text: string): number {
    if (at + 5 > writer.capacity) writer.grow(at, 5);
    this.indexes ??= new Map();
    const index = this.indexes.get(text);
    if (index !== undefined) return putVaru32(writer.view, at, index);
    this.indexes.set(text, this.strings.push(text));
    return writeString(writer, putVaru32(writer.view, at, 0), text);
  }

  get internedCount(): number {
    return this.strings.length;
  }

  /** An older reader skips the end of an extensible object, so nothing later may refer to a string inside it. */
  forgetInterned(kept: number): void {
    while (this.strings.length > kept) this.indexes?.delete(this.strings.pop() as string);
  }
}
