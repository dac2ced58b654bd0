import * as b from "bytecast";
import { jsonName } from "bytecast/json";
import { tag } from "bytecast/protobuf";
import { variantOf } from "./facts.js";
import {
  CARRY,
  declareLayouts,
  isOffsetName,
  layoutsAt,
  makeLayouts,
  marked,
  offsetName,
  type Place,
} from "./layouts.js";
import { LEAVES } from "./leaves.js";

/** The count that a field's `@defaultValue` is made from. */
export const DEFAULT = 41;

const UID_TAG = 10_000;
const OFFSET_TAGS = 20_000;
const WRAPPERS = { record: b.record, optional: b.optional, nullable: b.nullable };

/** A getter that guards the object's own collection, as `[...this.#items]` does. */
function copyOf(value) {
  if (Array.isArray(value)) return [...value];
  if (value instanceof Map) return new Map(value);
  return value?.constructor === Object ? { ...value } : value;
}

function classFor({ id, fields }) {
  const Made = { [`Kind${id}`]: class {} }[`Kind${id}`];
  for (const { name, access } of fields) {
    if (access === "plain") continue;
    const held = new WeakMap();
    Object.defineProperty(Made.prototype, name, {
      get() {
        return access === "copying" ? copyOf(held.get(this)) : held.get(this);
      },
      set(value) {
        held.set(this, value);
      },
    });
  }
  return Made;
}

/**
 * A model, declared to the library. In its `wider` form each object has one more field, `secret`, which the usual form
 * meets as an unknown protobuf field or XML element. In its form `withGaps`, bytes that the usual form leaves unread follow
 * each value at an offset.
 */
export class Built {
  readonly type;
  /** The layouts that the last value to be made puts to work. */
  readonly layouts = new Set<string>();
  private readonly classes = new Map();

  constructor(
    readonly model,
    private readonly form: "usual" | "wider" | "withGaps" = "usual",
  ) {
    this.type = this.declare(model);
  }

  private declare(type) {
    if (type.isBounded) return b.constrained(this.declare({ ...type, isBounded: false }), { maxLength: 50 });
    switch (type.kind) {
      case "leaf":
        return LEAVES[type.leaf].type;
      case "array":
        return b.array(this.declare(type.item), type.hasCarry ? { carry: CARRY } : {});
      case "map":
        return b.map(b.string, this.declare(type.item));
      case "union":
        return b.union(Object.fromEntries(type.variants.map((variant) => [variant.tag, this.declareObject(variant)])));
      case "object":
        return type.isSized ? b.sized(this.declareObject(type)) : this.declareObject(type);
      default:
        return WRAPPERS[type.kind](this.declare(type.item));
    }
  }

  /** The entries of a field, and of its offset if it has one. */
  private declareEntries(field) {
    const own = [field.name, this.declareField(field)];
    return field.origin ? [[offsetName(field), [tag(OFFSET_TAGS + field.id), b.computed, b.i32]], own] : [own];
  }

  private declareField({ id, type, key, earlierNames, hasDefault, migrateFrom, origin }) {
    const declared = this.declare(type);
    return [
      ...(type.kind === "union" ? [] : [tag(id)]),
      ...(earlierNames.length > 0 ? [b.renamedFrom(...earlierNames)] : []),
      ...(key ? [jsonName(key)] : []),
      ...(hasDefault ? [b.defaultValue(() => LEAVES[type.leaf].make(DEFAULT))] : []),
      ...(migrateFrom ? [b.migrateFrom(migrateFrom)] : []),
      ...(origin ? [b.at({ field: offsetName({ id }) }, { from: origin })] : []),
      origin && this.form === "withGaps" ? marked(declared) : declared,
    ];
  }

  private declareObject(object) {
    const fields = {
      ...(object.hasLiteral && { type: b.literal(`kind${object.id}`) }),
      uid: [tag(UID_TAG), b.identity, b.u32],
      ...declareLayouts(object),
      ...Object.fromEntries(object.fields.flatMap((field) => this.declareEntries(field))),
      ...(this.form === "wider" && { secret: [tag(UID_TAG + 1), b.optional, b.u32] }),
    };
    const options = { removed: object.removed };
    if (!object.isClass) return b.struct(fields, { ...options, name: `Kind${object.id}` });
    const made = classFor(object);
    this.classes.set(object, made);
    return b.define(made, fields, options);
  }

  /** Makes the value that the facts stand for. */
  make(facts) {
    this.layouts.clear();
    return this.makePart(this.model, facts, { root: facts.uid });
  }

  private makePart(type, facts, place: Place) {
    const item = (each, more = {}) => this.makePart(type.item, each, { ...place, ...more });
    const entries = () => facts.map(([key, each], index) => [key, item(each, { index })]);
    switch (type.kind) {
      case "leaf":
        return LEAVES[type.leaf].make(facts);
      case "optional":
      case "nullable":
        return facts === undefined ? { optional: undefined, nullable: null }[type.kind] : item(facts);
      case "array": {
        const carriedTo = (index) =>
          type.hasCarry ? facts.slice(0, index).reduce(CARRY.next, CARRY.start()) : place.carried;
        return facts.map((each, index) => item(each, { index, carried: carriedTo(index) }));
      }
      case "map":
        return new Map(entries());
      case "record":
        return Object.fromEntries(entries());
      case "union":
        return this.makePart(variantOf(type, facts), facts, place);
      case "object": {
        const value = type.isClass ? new (this.classes.get(type))() : {};
        if (type.hasLiteral) value.type = `kind${type.id}`;
        Object.assign(value, { uid: facts.uid }, makeLayouts(type, facts.uid, place));
        for (const layout of layoutsAt(type, facts.uid, place)) this.layouts.add(layout);
        for (const field of type.fields) value[field.name] = this.makePart(field.type, facts.fields[field.id], place);
        if (this.form === "wider") value.secret = facts.uid;
        return value;
      }
    }
  }
}

/** Lists what a value holds, behind its accessors too, as pairs of a key and a part. */
export function partsOf(value): [unknown, unknown][] {
  if (value instanceof Map) return [...value];
  const prototype = Object.getPrototypeOf(value);
  const accessors = prototype === Object.prototype ? [] : Object.entries(Object.getOwnPropertyDescriptors(prototype));
  const keys = [...Object.keys(value), ...accessors.filter(([, { get }]) => get).map(([key]) => key)];
  return keys.filter((key) => !isOffsetName(key)).map((key) => [key, value[key]]);
}

export const isComposite = (value) =>
  typeof value === "object" && value !== null && !(value instanceof Date || value instanceof Uint8Array);

/** A value as data that `toStrictEqual` sees whole: with its classes, its accessors' values and the order of its entries. */
export function visible(value) {
  if (!isComposite(value)) return value;
  const parts = partsOf(value).map(([key, part]) => [key, visible(part)]);
  return { class: value.constructor.name, parts: "uid" in value ? Object.fromEntries(parts) : parts };
}
