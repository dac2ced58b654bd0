import { DecodeError, show } from "../../errors.js";
import { type Cursor, membersIn, repeatedKey, Span } from "../../json-text/nodes.js";
import { missingCure } from "../../runtime/left-out.js";
import type { ObjectSchema } from "../../runtime/model.js";
import { fieldSegment, within } from "../../runtime/paths.js";
import { loosely, removedNames } from "../../schema/history.js";
import { mayBeOptional } from "../../schema/layout-free.js";
import { GRAPH_KEYS } from "../runtime/graph.js";
import type { Dialect } from "../runtime/options.js";
import { under } from "../runtime/trail.js";
import { keysOf, keysOnceUsed } from "./naming.js";
import { caseNamesOf } from "./oneofs.js";
import { type EarlierMembers, Renames, withMember } from "./renames.js";

/**
 * Returns an object's values if it has just these keys, in this order, as most do. In a `for...in` loop V8 reads each
 * value by its position, however many classes pass through the loop. Anywhere else it would have to look the key up.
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

/** An unknown key that was probably meant for a field, so that skipping it could lose a value. */
interface NearMiss {
  readonly key: string;
  readonly offset: number;
  /** It names a case of the field's oneof. Otherwise it differs from the field's key only by letter case or separators. */
  readonly isCase: boolean;
}

/** The members of one object of the input, by the index of their fields. */
export interface Found {
  readonly nodes: unknown[];
  /** Where each node starts. Only text has them. */
  readonly offsets: number[] | undefined;
  nearMisses: NearMiss[] | undefined;
  /** The key of each node that was found under an earlier one. */
  earlierKeys: string[] | undefined;
}

/** Matches the keys of the input to the fields of a class. */
export class Keys {
  readonly all: readonly string[];
  private readonly indexes: ReadonlyMap<string, number>;
  readonly renames: Renames;
  /** The keys that are no field's, but are expected: those of removed fields, and those of a shared object. */
  readonly ignored: ReadonlySet<string>;
  /** The fields that an unknown key may have been meant for, by what `loosely` makes of it. */
  private readonly loose = new Map<string, { index: number; isCase: boolean }[]>();
  private longest = 0;

  constructor(
    private readonly schema: ObjectSchema,
    dialect: Dialect,
    path: string,
  ) {
    this.all = keysOf(schema, dialect.naming, path);
    this.indexes = new Map(this.all.map((key, index) => [key, index]));
    this.renames = new Renames(schema, this.indexes, dialect);
    const removed = keysOnceUsed(schema, removedNames(schema), dialect.naming);
    this.ignored = new Set([...removed, ...(schema.shared ? GRAPH_KEYS : [])]);
    for (const [index, cases] of caseNamesOf(schema).entries()) {
      // A document from before the field had a `@jsonName` has its name for a key.
      const meant = new Set([this.all[index], ...this.renames.byField[index], schema.fields[index].name]);
      for (const key of meant) this.expectNear(key, index, false);
      for (const name of cases) this.expectNear(name, index, true);
    }
  }

  private expectNear(key: string, index: number, isCase: boolean): void {
    this.loose.set(loosely(key), [...(this.loose.get(loosely(key)) ?? []), { index, isCase }]);
    this.longest = Math.max(this.longest, key.length);
  }

  /** Sorts the members of an object. `marker` is the key `$type` of a union around it, which has been read already. */
  find(node: unknown, offset: number, strict: boolean, marker: string | undefined): Found {
    const { all } = this;
    const inOrder = typeof node === "object" && node?.constructor === Object && valuesInOrder(node, all);
    if (inOrder) return { nodes: inOrder, offsets: undefined, nearMisses: undefined, earlierKeys: undefined };
    const nodes = new Array<unknown>(all.length);
    const offsets = node instanceof Span ? new Array<number>(all.length) : undefined;
    const found: Found = { nodes, offsets, nearMisses: undefined, earlierKeys: undefined };
    let old: EarlierMembers | undefined;
    let next = 0;
    for (const members = membersIn(node, offset); members.next(); ) {
      const { key } = members;
      const index = next < all.length && key === all[next] ? next : this.indexes.get(key);
      if (index === undefined) {
        if (key === marker) continue;
        if (this.renames.keys.has(key)) old = withMember(old ?? new Map(), members);
        else if (!this.ignored.has(key)) this.skip(members, found, strict);
        continue;
      }
      if (offsets) {
        if (offsets[index] !== undefined) throw within(repeatedKey(members), this.segment(index));
        offsets[index] = members.offset;
      }
      nodes[index] = members.node();
      next = index + 1;
    }
    if (this.renames.keys.size > 0) this.renames.apply(found, old, strict);
    return found;
  }

  private segment(index: number): string {
    return fieldSegment(this.schema.fields[index].name);
  }

  private skip(member: Cursor, found: Found, strict: boolean): void {
    const { key, keyOffset: offset } = member;
    const near = key.length > 2 * this.longest + 2 ? undefined : this.loose.get(loosely(key));
    if (strict) {
      if (near) {
        const [{ index, isCase }] = near;
        throw under(this.nearMiss("unknown", index, { key, offset, isCase }), this.segment(index), key);
      }
      const names = this.all.slice(0, 8).map(show).join(", ") + (this.all.length > 8 ? ", …" : "");
      const reason = `expected ${names ? `only ${names}` : "no keys"}, found the key ${show(key)}`;
      throw under(new DecodeError("unknown", `${reason}; remove it, or turn strict off`, { offset }), "", key);
    }
    for (const { index, isCase } of near ?? []) {
      // In ProtoJSON a case that is null is not set, so nothing is lost with it.
      if (isCase && member.node() == null) continue;
      found.nearMisses ??= [];
      found.nearMisses[index] ??= { key, offset, isCase };
    }
  }

  private nearMiss(code: "missing" | "unknown", index: number, { key, offset, isCase }: NearMiss): DecodeError {
    const own = this.all[index];
    const meant = this.renames.byField[index].find((each) => loosely(each) === loosely(key));
    const isName = !meant && loosely(key) !== loosely(own);
    const found = isCase
      ? "a case of that oneof, as ProtoJSON writes it; read it with fromProtoJson from bytecast/protobuf"
      : isName
        ? "which is the field's name and not its @jsonName; rename the key, or list it in @renamedFrom"
        : `which differs${meant ? ` from its earlier key ${show(meant)}` : ""} only by letter case or separators; rename the key or the field, or set the option naming`;
    return new DecodeError(code, `expected the key ${show(own)}, found ${show(key)}, ${found}`, { offset });
  }

  /** Throws if a field that the input lacks is `required`, or has a near miss, whose value would be lost. */
  checkAbsent({ nearMisses }: Found, index: number, required: boolean, offset: number): void {
    const near = nearMisses?.[index];
    if (near) throw this.nearMiss("missing", index, near);
    if (!required) return;
    const cure = missingCure(mayBeOptional(this.schema, index));
    throw new DecodeError("missing", `expected the key ${show(this.all[index])}, found none; ${cure}`, { offset });
  }
}
