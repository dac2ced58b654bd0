import { setField } from "../../runtime/instances.js";
import type { Field, ObjectSchema, Schema } from "../../runtime/model.js";
import type { Around } from "./containers.js";

/** Stands for a property that an object did not have. */
const MISSING = Symbol();

/** A journal that has grown beyond this many changes is let go. */
const KEPT_SIZE = 1 << 16;

let idle: Journal | undefined;

/** A bit for each field of an object that changed, with the first field's lowest. A wide object's is a bigint. */
export type FieldMask = number | bigint;

/** Is told which values a message puts into its target, and which it takes out. */
export interface Turnover {
  added(type: Schema, value: unknown, around?: Around): void;
  removed(type: Schema, value: unknown, around?: Around): void;
  /** A frozen object gave way to a copy, which holds the same values. */
  copied(schema: ObjectSchema, frozen: object, copy: object): void;
}

/** What one message has changed in its target so far, so that a failure can put it all back. */
export class Journal {
  /** Says whether `noteChanged` is wanted for every object. Otherwise it is only for those with an `afterDecode`. */
  wantsAllChanged = false;
  turnover: Turnover | undefined = undefined;
  /** Grows with each change that is noted. */
  size = 0;
  /** In fours: the type of a changed object, the object, its `FieldMask`, and the offset of its change. */
  readonly changed: unknown[] = [];
  /** How much of `changed` is in use. */
  changedSize = 0;

  /**
   * For each change: the owner, its field or index or a function that restores it, and the earlier value unless that is
   * in `numbers`.
   */
  private readonly entries: unknown[] = [];
  /**
   * In twos: an earlier value that is a number, and where its entry starts. In `entries` V8 would box each float, but here
   * it stores them flat.
   */
  private readonly numbers: number[] = [0.5];
  private numberCount = 0;
  private lastSteps: (() => void)[] = [];
  private hasHooks = false;
  /** How far into `changed` the hooks have been run. */
  private hooksRun = 0;

  /** Lends an empty journal, to be closed whatever happens. A call that starts inside another gets a fresh one. */
  static borrow(): Journal {
    const journal = idle ?? new Journal();
    idle = undefined;
    return journal;
  }

  /** Forgets the user's objects, and keeps the memory for the next call. */
  close(): void {
    const { entries, size, changed, changedSize } = this;
    if (size > 3 * KEPT_SIZE || changedSize > 4 * KEPT_SIZE) return;
    for (let at = 0; at < size; at++) entries[at] = 0;
    for (let at = 0; at < changedSize; at += 4) changed[at] = changed[at + 1] = 0;
    if (this.lastSteps.length > 0) this.lastSteps = [];
    this.size = this.numberCount = this.changedSize = this.hooksRun = 0;
    this.wantsAllChanged = this.hasHooks = false;
    this.turnover = undefined;
    idle = this;
  }

  /** Notes what a field or an index held before it was changed, or a function that restores `old` to `owner`. */
  note<Owner, Old>(owner: Owner, place: Field | number | ((owner: Owner, old: Old) => void), old: Old): void {
    const { entries, size } = this;
    entries[size] = owner;
    entries[size + 1] = place;
    entries[size + 2] = old;
    this.size = size + 3;
  }

  noteNumber(owner: object, field: Field, old: number): void {
    const { entries, size, numbers, numberCount } = this;
    entries[size] = owner;
    entries[size + 1] = field;
    numbers[numberCount] = old;
    numbers[numberCount + 1] = size;
    this.size = size + 2;
    this.numberCount = numberCount + 2;
  }

  /** Changes a field that holds `old`. */
  set(owner: object, field: Field, old: unknown, value: unknown): void {
    const isMissing = old === undefined && !field.access && !(field.name in owner);
    setField(owner, field, value);
    this.note(owner, field, isMissing ? MISSING : old);
  }

  /** Has `undo` take a step after it has restored every value. Such steps are taken in the order that they were given. */
  afterUndo(step: () => void): void {
    this.lastSteps.push(step);
  }

  /** Notes an object whose fields were changed, after any objects inside it. */
  noteChanged(schema: ObjectSchema, instance: object, mask: FieldMask, offset: number): void {
    const { changed, changedSize } = this;
    changed[changedSize] = schema;
    changed[changedSize + 1] = instance;
    changed[changedSize + 2] = mask;
    changed[changedSize + 3] = offset;
    this.changedSize = changedSize + 4;
    if (schema.afterDecode) this.hasHooks = true;
  }

  /** Runs the `afterDecode` of each changed object. */
  runHooks(): void {
    if (!this.hasHooks) return;
    for (let at = 0; at < this.changedSize; at += 4) {
      this.hooksRun = at + 4;
      this.runHook(at);
    }
  }

  private runHook(at: number): void {
    const { changed } = this;
    (changed[at] as ObjectSchema).afterDecode?.(changed[at + 1] as object, changed[at + 3] as number);
  }

  undo(): void {
    const { entries, numbers } = this;
    for (let at = this.size, count = this.numberCount; at > 0; ) {
      const isNumber = numbers[count - 1] === at - 2;
      at -= isNumber ? 2 : 3;
      if (isNumber) count -= 2;
      const [owner, place] = entries.slice(at, at + 2) as [unknown[], unknown];
      const old = isNumber ? numbers[count] : entries[at + 2];
      if (typeof place === "function") attempt(() => place(owner, old));
      else if (typeof place === "number") Reflect.set(owner, place, old);
      else if (old === MISSING) Reflect.deleteProperty(owner, (place as Field).name);
      else attempt(() => setField(owner, place as Field, old));
    }
    for (const step of this.lastSteps) attempt(step);
    // A hook may have derived properties from the new values, so it runs again on the old ones.
    for (let at = 0; at < this.hooksRun; at += 4) attempt(() => this.runHook(at));
  }
}

/** One step that cannot be undone must not stop the others, or hide the error that made undoing necessary. */
function attempt(step: () => void): void {
  try {
    step();
  } catch {}
}
