import { NOT_YET } from "../../runtime/callbacks.js";
import { sameValue } from "../../runtime/equality.js";
import { getField } from "../../runtime/instances.js";
import { type Field, isFilledIn, type ObjectSchema, type Schema } from "../../runtime/model.js";
import { kindOf } from "../../runtime/unions.js";
import { isLocked, Loans } from "./computed-loans.js";
import type { WriteState } from "./write-state.js";

// A `@computed` function is called with a view of its object. The view gives what the program's object holds, except for
// a computed field, at any depth. For that it gives the final value, or else ends the call, to be made again later.

/**
 * What a call shows by views, which are proxies. The rest are the program's own objects, lent: altered for that call.
 * `"locked"` is for collections, and for objects that cannot be altered.
 */
export type Viewed = "all" | "locked" | "none";

/** For each type that holds computed fields, the types that its value may have, without wrappers and unions. */
export type Holders = ReadonlyMap<Schema, readonly Schema[]>;

/** What the writer knows of one object. */
export interface Knowledge {
  /** The final value of a computed field, or `NOT_YET`. With `mayRun`, a function is run if that would tell. */
  finalValue(field: Field, mayRun: boolean): unknown;
  isWritten(field: Field): boolean;
}

function partsOf(type: Schema): readonly Schema[] {
  if (type.kind === "tuple") return type.items;
  if (type.kind === "array" || type.kind === "set") return [type.item];
  return type.kind === "map" || type.kind === "record" ? [type.key, type.value] : [];
}

function fieldsOf(types: readonly Schema[]): readonly Field[] {
  if (types.length === 1 && types[0].kind === "object") return types[0].fields;
  return types.flatMap((type) => (type.kind === "object" ? type.fields : []));
}

/** Shows one object or array, which has one of `types`. */
class View implements ProxyHandler<object> {
  private readonly fields: readonly Field[];

  /**
   * `known` is what the writer knows of the object. Of an array, it says whether that has been written. `own` is the field
   * whose function gets the view, and sees there what the program gave.
   */
  constructor(
    private readonly sight: Sight,
    private readonly given: object,
    private readonly types: readonly Schema[],
    private readonly known: Knowledge | boolean,
    private readonly own?: Field,
  ) {
    this.fields = typeof known === "boolean" ? [] : fieldsOf(types);
  }

  proxy(isLocked = false): object {
    const { given } = this;
    this.sight.hasViews = true;
    if (Object.isExtensible(given) && !isLocked) return new Proxy(given, this);
    // A proxy must give the very values of a frozen target, and the very keys of a sealed one.
    return new Proxy(
      Object.assign(Array.isArray(given) ? [] : Object.create(Object.getPrototypeOf(given)), given),
      this,
    );
  }

  get(_target: object, key: PropertyKey, view: object): unknown {
    const { given, sight } = this;
    const field = this.fieldNamed(key);
    if (field && isFilledIn(field)) return this.finalValue(field, Reflect.get(given, key));
    // The writer asks the object itself for an ordinary field.
    if (field) return this.shown(key, (given as Record<string, unknown>)[field.name]);
    if (typeof this.known === "boolean") return this.shown(key, Reflect.get(given, key, view));
    const value = Reflect.get(given, key, view);
    const own = Object.getOwnPropertyDescriptor(given, key);
    if (!own || own.get) sight.callsMember ||= key in given;
    else if (typeof value === "function") sight.isBypassed = true;
    return this.shown(key, value);
  }

  /** A computed field is listed even if the program left it out. */
  ownKeys(target: object): (string | symbol)[] {
    const filled = this.types.length === 1 ? this.fields.filter((field) => this.isFinal(field)) : [];
    return [...new Set([...Reflect.ownKeys(target), ...filled.flatMap(({ name }) => (name[0] === "#" ? [] : name))])];
  }

  getOwnPropertyDescriptor(target: object, key: PropertyKey): PropertyDescriptor | undefined {
    const isListed = this.types.length === 1 && this.filledIn(key);
    return (
      Reflect.getOwnPropertyDescriptor(target, key) ?? (isListed ? { enumerable: true, configurable: true } : undefined)
    );
  }

  private isFinal(field: Field): boolean {
    return isFilledIn(field) && field !== this.own;
  }

  /** Finds a field other than the function's own. Where variants share the name, one that is filled in counts. */
  private fieldNamed(key: PropertyKey): Field | undefined {
    const { fields, own } = this;
    let found: Field | undefined;
    // V8 has no quick way to search a frozen array.
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      if (field.name === key && field !== own && !(found && isFilledIn(found))) found = field;
    }
    return found;
  }

  private filledIn(key: PropertyKey): Field | undefined {
    const field = this.fieldNamed(key);
    return field && isFilledIn(field) ? field : undefined;
  }

  private finalValue(field: Field, held: unknown): unknown {
    const { sight } = this;
    const value = sight.finalValue(this.known as Knowledge, field);
    if (!sameValue(held, value)) sight.stale.push([this.given, field]);
    return this.shown(field.name, value);
  }

  private shown(key: PropertyKey, value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    const { sight, known, types } = this;
    if (typeof known === "boolean") return sight.show(value, types.flatMap(partsOf), known);
    const named = this.fields.filter(({ name }) => name === key);
    const inner = named.map(({ type }) => type);
    return named.length > 0 ? sight.show(value, inner, known.isWritten(named[0])) : value;
  }

  /** The fields that the view gives otherwise than the object does. */
  private altered(): Field[] {
    return this.fields.filter((field) => this.isFinal(field) || this.sight.holders.has(field.type));
  }

  isLocked(): boolean {
    return this.altered().some((field) => isLocked(this.given, field));
  }

  /** Makes the program's own object give what its view would, as far as it can be altered. */
  lend(): void {
    const { given, sight } = this;
    for (const field of this.altered()) {
      const filled = this.filledIn(field.name);
      const read = (held: () => unknown) => {
        if (sight.isPaused) return held();
        return filled ? this.finalValue(filled, held()) : this.shown(field.name, held());
      };
      if (sight.loans.intercept(given, field, filled !== undefined && this.types.length === 1, read)) continue;
      if (filled) this.lendValue(filled);
      else {
        const held = getField(given, field);
        const shown = this.shown(field.name, held);
        if (shown !== held) sight.loans.assign(given, field, shown);
      }
    }
  }

  /** Nothing tells whether a function reads a field that has no getter. So that gets its value now, if it can. */
  private lendValue(field: Field): void {
    const { given, sight } = this;
    const [held, value] = [getField(given, field), (this.known as Knowledge).finalValue(field, false)];
    if (value !== NOT_YET && sameValue(held, value)) return;
    if (value !== NOT_YET && sight.loans.assign(given, field, value)) sight.stale.push([given, field]);
    else sight.unfilled.push({ name: field.name, held });
  }
}

/** What can be known of the objects that have not been written. */
export interface Foresight {
  /** The final value of a computed field of such an object, or `NOT_YET`. */
  foresee(schema: ObjectSchema, owner: object, field: Field, mayRun: boolean): unknown;
}

/** All that one call of a function sees. */
export class Sight {
  /** What ended the call. It is kept here, since the function may catch it. */
  stop: unknown = undefined;
  /** The function has got a view. */
  hasViews = false;
  /** The computed fields that it has read, and whose final values their objects do not hold. */
  readonly stale: (readonly [given: object, field: Field])[] = [];
  /** It has used a method or a getter, whose `this` was then a view. */
  callsMember = false;
  /** It has used a function that an object holds, which may be bound to the object itself. */
  isBypassed = false;
  /** The computed fields of lent objects that could not be given their final values. */
  readonly unfilled: { readonly name: string; readonly held: unknown }[] = [];
  /** Another function is running, to which these loans must make no difference. */
  isPaused = false;
  readonly loans = new Loans();
  /** How each inner object has been shown so far, and whether as written. */
  private shown: Map<object, readonly [isWritten: boolean, view: object]> | undefined = undefined;

  constructor(
    private readonly state: WriteState,
    readonly holders: Holders,
    private readonly foresight: Foresight,
    readonly viewed: Viewed,
  ) {}

  /** The function has got an inner object that may hold computed fields. */
  get looksInside(): boolean {
    return this.shown !== undefined;
  }

  /** Shows an object. `own` is the field whose function gets it. */
  showObject(given: object, types: readonly Schema[], known: Knowledge, own?: Field): object {
    const view = new View(this, given, types, known, own);
    if (this.viewed === "all") return view.proxy();
    if (this.viewed === "locked" && view.isLocked()) return view.proxy(true);
    view.lend();
    return given;
  }

  /** Says whether the function has read a final value that only a view can show. */
  readsLocked(): boolean {
    return this.stale.some(([given, field]) => isLocked(given, field));
  }

  /** Gives a computed field's value, or ends the call. */
  finalValue(known: Knowledge, field: Field): unknown {
    this.isPaused = true;
    try {
      const value = known.finalValue(field, true);
      if (value !== NOT_YET) return value;
      this.stop ??= NOT_YET;
    } catch (error) {
      this.stop ??= error;
    } finally {
      this.isPaused = false;
    }
    throw NOT_YET;
  }

  /** Shows a value that has one of these types. One that can hold no computed field is shown as it is. */
  show(value: unknown, declared: readonly Schema[], isWritten: boolean): unknown {
    if (typeof value !== "object" || value === null || !declared.some((type) => this.holders.has(type))) return value;
    this.shown ??= new Map();
    const earlier = this.shown.get(value);
    if (earlier?.[0] === isWritten) return earlier[1];
    const types = declared.flatMap((type) => this.holders.get(type) ?? type);
    // Lending goes through what it cannot intercept at once, and shared objects may lead back here.
    this.shown.set(value, [isWritten, value]);
    const view = this.viewOf(value, types, isWritten);
    this.shown.set(value, [isWritten, view]);
    return view;
  }

  private viewOf(value: object, types: readonly Schema[], isWritten: boolean): object {
    const kind = kindOf(value);
    const ofClass = types.find((type) => type.kind === "object" && type.class === value.constructor);
    const isRecord = !ofClass && types.some((type) => type.kind === "record") && fieldsOf(types).length === 0;
    if (kind !== "Object" || isRecord) return this.showCollection(value, kind, types, isWritten);
    const possible = ofClass ? [ofClass] : types;
    return this.showObject(value, possible, this.knowledgeOf(value, possible, isWritten));
  }

  private showCollection(value: object, kind: string, types: readonly Schema[], isWritten: boolean): object {
    const parts = types.flatMap(partsOf);
    const part = (item: unknown) => this.show(item, parts, isWritten);
    let view: object;
    if (kind === "Set") view = new Set([...(value as Set<unknown>)].map(part));
    else if (kind === "Map")
      view = new Map([...(value as Map<unknown, unknown>)].map(([key, item]) => [part(key), part(item)]));
    else if (kind !== "Array" && kind !== "Object") return value;
    else if (this.viewed === "none") view = Object.values(value).map(part);
    else view = new View(this, value, types, isWritten).proxy();
    if (this.viewed === "none") return value;
    this.hasViews = true;
    return view;
  }

  private knowledgeOf(given: object, types: readonly Schema[], isWritten: boolean): Knowledge {
    const { state } = this;
    const finalValue = (field: Field, mayRun: boolean) => {
      const copy = isWritten ? state.recall(given) : given;
      if (copy !== given) return state.asRead(Reflect.get(copy, field.name));
      // A written value with no copy is of another variant, or went through a conversion. So its property is its own.
      if (types.length > 1) return isWritten ? Reflect.get(given, field.name) : NOT_YET;
      return this.foresight.foresee(types[0] as ObjectSchema, given, field, mayRun);
    };
    return { finalValue, isWritten: () => isWritten };
  }
}
