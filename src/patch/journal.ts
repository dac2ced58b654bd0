import { setField } from "../runtime/instances.js";
import type { Field, ObjectSchema } from "../runtime/model.js";

/** Stands for a property that an object did not have. */
const MISSING = Symbol();

/** What one `apply` has changed so far, so that a failure can put it all back. */
export class Journal {
  /** In threes: the owner, its field or index or a function that restores it, and the earlier value. */
  private readonly entries: unknown[] = [];
  private readonly hooked: [schema: ObjectSchema, instance: object, offset: number][] = [];
  private hooksRun = 0;

  /** Notes a change that has been made, or one that `restore` can undo even if it is only partly made. */
  note<Owner, Old>(owner: Owner, place: Field | number | ((owner: Owner, old: Old) => void), old: Old): void {
    this.entries.push(owner, place, old);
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
    for (let at = entries.length - 3; at >= 0; at -= 3) {
      const [owner, place, old] = entries.slice(at, at + 3) as [unknown[], unknown, unknown];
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
