import { setField } from "../runtime/instances.js";
import type { Field, ObjectSchema } from "../runtime/model.js";

/** Stands for a property that an object did not have. */
const MISSING = Symbol();

/** Stands for an earlier value that is in `numbers`. */
const NUMBER = Symbol();

/** A journal that has grown beyond this many changes is let go. */
const KEPT_SIZE = 1 << 16;

let idle: Journal | undefined;

/** What one `apply` has changed so far, so that a failure can put it all back. */
export class Journal {
  /** In threes: the owner, its field or index or a function that restores it, and the earlier value. */
  private readonly entries: unknown[] = [];
  /** Among the entries, each float would be allocated. */
  private readonly numbers: number[] = [0.5];
  private size = 0;
  private numberCount = 0;
  private hooked: [schema: ObjectSchema, instance: object, offset: number][] = [];
  private hooksRun = 0;

  /** Lends an empty journal, to be closed whatever happens. A call that starts inside another gets a fresh one. */
  static borrow(): Journal {
    const journal = idle ?? new Journal();
    idle = undefined;
    return journal;
  }

  /** Forgets the user's objects, and keeps the memory for the next call. */
  close(): void {
    const { entries, size } = this;
    if (size > 3 * KEPT_SIZE) return;
    for (let at = 0; at < size; at++) entries[at] = 0;
    if (this.hooked.length > 0) this.hooked = [];
    this.size = this.numberCount = this.hooksRun = 0;
    idle = this;
  }

  /** Notes a change that has been made, or one that the function in `place` can undo even if it is only partly made. */
  note<Owner, Old>(owner: Owner, place: Field | number | ((owner: Owner, old: Old) => void), old: Old): void {
    const { entries, size } = this;
    entries[size] = owner;
    entries[size + 1] = place;
    entries[size + 2] = old;
    this.size = size + 3;
  }

  noteNumber(owner: object, field: Field, old: number): void {
    this.numbers[this.numberCount++] = old;
    this.note(owner, field, NUMBER);
  }

  /** Changes a field that holds `old`. */
  set(owner: object, field: Field, old: unknown, value: unknown): void {
    const isMissing = old === undefined && !field.access && !(field.name in owner);
    setField(owner, field, value);
    this.note(owner, field, isMissing ? MISSING : old);
  }

  /** Has a changed object's `afterDecode` run once the whole patch stands. */
  changed(schema: ObjectSchema, instance: object, offset: number): void {
    if (schema.afterDecode) this.hooked.push([schema, instance, offset]);
  }

  runHooks(): void {
    for (const [schema, instance, offset] of this.hooked) {
      this.hooksRun++;
      schema.afterDecode?.(instance, offset);
    }
  }

  undo(): void {
    const { entries } = this;
    for (let at = this.size - 3; at >= 0; at -= 3) {
      const [owner, place, noted] = entries.slice(at, at + 3) as [unknown[], unknown, unknown];
      const old = noted === NUMBER ? this.numbers[--this.numberCount] : noted;
      if (typeof place === "function") settle(() => place(owner, old));
      else if (typeof place === "number") owner[place] = old;
      else if (old === MISSING) Reflect.deleteProperty(owner, (place as Field).name);
      else settle(() => setField(owner, place as Field, old));
    }
    // What the hooks worked out from the new values, they now work out from the old.
    for (const [schema, instance, offset] of this.hooked.slice(0, this.hooksRun))
      settle(() => schema.afterDecode?.(instance, offset));
  }
}

/** One step that cannot be undone must not stop the others, or hide the error that began it. */
function settle(step: () => void): void {
  try {
    step();
  } catch {}
}
