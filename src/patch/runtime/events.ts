import type { ObjectSchema, Schema } from "../../runtime/model.js";
import { type Around, eachContainer } from "./containers.js";
import type { FieldMask, Journal, Turnover } from "./journal.js";
import { hasBit } from "./members.js";

/** What a receiver calls for the objects of one class or struct, once a whole message has been applied. */
export interface Listeners<Value> {
  /** Called for an object that has entered the receiver's state, alone or inside another. */
  add?(value: Value): void;
  /** Called for an object that has changed. `fields` names those that have a new value, or a change inside them. */
  change?(value: Value, fields: readonly (keyof Value & string)[]): void;
  /** Called for an object that has left the receiver's state, alone or inside another. */
  remove?(value: Value): void;
}

/** How many lists of changed fields are kept for one class. A message can choose among very many. */
const MOST_KEPT_LISTS = 256;

/** The listeners of one class or struct. */
class Audience {
  /** It is replaced and never changed, so a listener may add or remove listeners. */
  all: readonly Listeners<Record<string, unknown>>[] = [];
  private readonly namesByMask = new Map<FieldMask, readonly string[]>();
  private lastMask: FieldMask = 0;
  private lastNames: readonly string[] = [];

  constructor(private readonly schema: ObjectSchema) {}

  /** Gives the names of the fields in a mask, in a frozen array that listeners share. A copy each would add a tenth to a tick. */
  namesIn(mask: FieldMask): readonly string[] {
    if (mask !== this.lastMask) {
      const { schema, namesByMask } = this;
      this.lastMask = mask;
      this.lastNames =
        namesByMask.get(mask) ??
        Object.freeze(schema.fields.filter((_, index) => hasBit(mask, index)).map(({ name }) => name));
      if (namesByMask.size < MOST_KEPT_LISTS) namesByMask.set(mask, this.lastNames);
    }
    return this.lastNames;
  }
}

type Sighted = [audience: Audience, value: Record<string, unknown>];

/** A receiver's listeners, and the events that one message has gathered for them. */
export class Events implements Turnover {
  private readonly audiences = new Map<Schema, Audience>();
  /** The types that can hold an object that has had listeners. No other is searched. */
  private readonly wanted = new Set<Schema>();
  private additions: Sighted[] = [];
  private removals: Sighted[] = [];
  /** The copies that took the place of frozen objects. They are announced as added, so not as changed too. */
  private copies: Set<unknown> | undefined = undefined;

  get isWanted(): boolean {
    return this.audiences.size > 0;
  }

  /** Adds listeners to some classes, which the `holders` can lead to. Returns the function that removes them. */
  listen(schemas: readonly ObjectSchema[], holders: Iterable<Schema>, listeners: Listeners<never>): () => void {
    for (const holder of holders) this.wanted.add(holder);
    // The same listeners may be added twice, and each addition is removed by itself.
    const [add, change, remove] = [listeners.add, listeners.change, listeners.remove].map((each) =>
      each?.bind(listeners),
    );
    const entry = { add, change, remove } as Audience["all"][number];
    const audiences = schemas.map((schema) => {
      const audience = this.audiences.get(schema) ?? new Audience(schema);
      this.audiences.set(schema, audience);
      audience.all = [...audience.all, entry];
      return audience;
    });
    return () => {
      for (const audience of audiences) audience.all = audience.all.filter((other) => other !== entry);
    };
  }

  private gather(found: Sighted[], type: Schema, value: unknown, around: Around | undefined): void {
    eachContainer(type, value, around, this.wanted, (container, each) => {
      const audience = this.audiences.get(container);
      if (audience) found.push([audience, each as Sighted[1]]);
    });
  }

  added(type: Schema, value: unknown, around?: Around): void {
    this.gather(this.additions, type, value, around);
  }

  removed(type: Schema, value: unknown, around?: Around): void {
    this.gather(this.removals, type, value, around);
  }

  copied(schema: ObjectSchema, frozen: object, copy: object): void {
    const audience = this.audiences.get(schema);
    if (!audience) return;
    this.removals.push([audience, frozen as Sighted[1]]);
    this.additions.push([audience, copy as Sighted[1]]);
    this.copies ??= new Set();
    this.copies.add(copy);
  }

  /** Drops what has been gathered. */
  clear(): void {
    if (this.additions.length > 0) this.additions = [];
    if (this.removals.length > 0) this.removals = [];
    this.copies = undefined;
  }

  /**
   * Calls the listeners: for removals, then additions, then the changes in the journal. If one throws, the others still
   * get every event, or they would be out of step for good. The first error is thrown at the end.
   */
  deliver(journal: Journal): void {
    const errors: unknown[] = [];
    announce(this.removals, "remove", errors);
    announce(this.additions, "add", errors);
    this.announceChanges(journal, errors);
    if (errors.length > 0) throw errors[0];
  }

  private announceChanges({ changed, changedSize }: Journal, errors: unknown[]): void {
    const { audiences, copies } = this;
    let schema: unknown;
    let audience: Audience | undefined;
    for (let at = 0; at < changedSize; at += 4) {
      if (changed[at] !== schema) {
        schema = changed[at];
        audience = audiences.get(schema as Schema);
      }
      const value = changed[at + 1] as Sighted[1];
      const mask = changed[at + 2] as FieldMask;
      if (!audience || !mask || copies?.has(value)) continue;
      const { all } = audience;
      for (let index = 0; index < all.length; index++) {
        try {
          all[index].change?.(value, audience.namesIn(mask));
        } catch (error) {
          errors[0] ??= error;
        }
      }
    }
  }
}

function announce(found: readonly Sighted[], event: "add" | "remove", errors: unknown[]): void {
  for (const [{ all }, value] of found) {
    for (const listeners of all) {
      try {
        listeners[event]?.(value);
      } catch (error) {
        errors[0] ??= error;
      }
    }
  }
}
