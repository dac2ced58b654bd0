import { DecodeError, show } from "../../errors.js";
import type { ObjectSchema } from "../../runtime/model.js";
import { fieldSegment, within } from "../../runtime/paths.js";
import { type Cursor, membersIn, repeatedKey, Span } from "../parse/nodes.js";
import { GRAPH_KEYS } from "../runtime/graph.js";

/** Each field's key is its name, after as many `$` as keep it apart from ours and from a parent's `#private` one. */
export function keysOf({ fields, shared }: ObjectSchema): string[] {
  const taken = new Set(shared ? GRAPH_KEYS : []);
  return fields.map(({ name }) => {
    let key = name;
    while (taken.has(key) || (key !== name && fields.some((other) => other.name === key))) key = `$${key}`;
    taken.add(key);
    return key;
  });
}

/**
 * Returns an object's values if it has just these keys, in this order, as most do. However many classes pass through it,
 * V8 finds each by its position in a `for...in` loop, where anywhere else it would look the key up.
 */
export function valuesInOrder(owner: object, keys: readonly string[]): unknown[] | undefined {
  const values = new Array<unknown>(keys.length);
  let index = 0;
  for (const key in owner) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 folds this form away in such a loop, but not `Object.hasOwn`
    if (index === keys.length || key !== keys[index] || !Object.prototype.hasOwnProperty.call(owner, key))
      return undefined;
    values[index++] = (owner as Record<string, unknown>)[key];
  }
  return index === keys.length ? values : undefined;
}

const loosely = (key: string) => key.toLowerCase().replace(/[-_ ]/g, "");

/** The members of one object of the input, by the index of their fields. */
export interface Found {
  readonly nodes: unknown[];
  /** Only text has them. */
  readonly offsets: number[] | undefined;
  /** The unknown keys that differ from a field's only by letter case or separators. */
  nearMisses: { key: string; offset: number }[] | undefined;
}

/** Matches the keys of the input to the fields of a class. */
export class Keys {
  readonly all: readonly string[];
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly loose = new Map<string, number[]>();
  private readonly longest: number;

  constructor(private readonly schema: ObjectSchema) {
    this.all = keysOf(schema);
    this.indexes = new Map(this.all.map((key, index) => [key, index]));
    for (const [key, index] of this.indexes)
      this.loose.set(loosely(key), [...(this.loose.get(loosely(key)) ?? []), index]);
    this.longest = this.all.reduce((most, key) => Math.max(most, key.length), 0);
  }

  /** Sorts the members of an object. `marker` is a key that its union has read. */
  find(node: unknown, offset: number, strict: boolean, marker: string | undefined): Found {
    const { all } = this;
    const inOrder = typeof node === "object" && node?.constructor === Object && valuesInOrder(node, all);
    if (inOrder) return { nodes: inOrder, offsets: undefined, nearMisses: undefined };
    const nodes = new Array<unknown>(all.length);
    const offsets = node instanceof Span ? new Array<number>(all.length) : undefined;
    const found: Found = { nodes, offsets, nearMisses: undefined };
    let next = 0;
    for (const members = membersIn(node, offset); members.next(); ) {
      const { key } = members;
      const index = next < all.length && key === all[next] ? next : this.indexes.get(key);
      if (index === undefined) {
        if (key !== marker) this.skip(members, found, strict);
        continue;
      }
      if (offsets) {
        if (offsets[index] !== undefined) throw within(repeatedKey(members), this.segment(index));
        offsets[index] = members.offset;
      }
      nodes[index] = members.node();
      next = index + 1;
    }
    return found;
  }

  private segment(index: number): string {
    return fieldSegment(this.schema.fields[index].name);
  }

  private skip({ key, keyOffset: offset }: Cursor, found: Found, strict: boolean): void {
    if (this.schema.shared && GRAPH_KEYS.includes(key)) return;
    const near = key.length > 2 * this.longest + 2 ? undefined : this.loose.get(loosely(key));
    if (strict) {
      if (near) throw within(this.nearMiss("unknown", near[0], key, offset), this.segment(near[0]));
      const names = this.all.slice(0, 8).map(show).join(", ") + (this.all.length > 8 ? ", …" : "");
      const reason = `expected ${names ? `only ${names}` : "no keys"}, found the key ${show(key)}`;
      throw new DecodeError("unknown", `${reason}; remove it, or turn strict off`, { offset });
    }
    for (const index of near ?? []) {
      found.nearMisses ??= [];
      found.nearMisses[index] ??= { key, offset };
    }
  }

  private nearMiss(code: "missing" | "unknown", index: number, key: string, offset: number): DecodeError {
    const found = `${show(key)}, which differs only by letter case or separators`;
    const reason = `expected the key ${show(this.all[index])}, found ${found}; rename the key or the field`;
    return new DecodeError(code, reason, { offset });
  }

  /** Throws if a field that the input lacks is `required`, or has a near miss, whose value would be lost. */
  checkAbsent({ nearMisses }: Found, index: number, required: boolean, offset: number): void {
    const near = nearMisses?.[index];
    if (near) throw this.nearMiss("missing", index, near.key, near.offset);
    if (!required) return;
    const cure = "add it, or make the field optional or give it a @defaultValue";
    throw new DecodeError("missing", `expected the key ${show(this.all[index])}, found none; ${cure}`, { offset });
  }
}
