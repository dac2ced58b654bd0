import * as b from "bytecast";
import type { Random } from "../fuzz/random.js";

// A small model of types, of the edits that people make to them, and of what old values must then become. It follows
// each field by an id that the library never sees.

const FLOATS = { f32: (value) => Math.fround(value) === value, f64: () => true };
const NUMBERS = "u8 i8 u16 i16 i24 u32 i32 u64 i64 varu32 vari32 vari64 f32 f64".split(" ");
const EDGES = [0, 1, -1, 7, 127, 128, 255, 256, -129, 65_536, 2 ** 24 + 1, 2 ** 31, 2 ** 32, 0.5, 0.1, 2n ** 53n + 1n];

/** The value as a type of number holds it, or undefined. */
function held(name: string, value) {
  if (typeof value === "bigint" && !(name in FLOATS) && name.endsWith("64"))
    return value < 0n && name[0] === "u" ? undefined : value;
  if (typeof value === "bigint" && BigInt(Number(value)) !== value) return undefined;
  const number = Number(value);
  if (name in FLOATS) return FLOATS[name](number) ? number : undefined;
  const bits = Number(name.replace(/\D/g, ""));
  const [min, max] = name.includes("i") ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  if (!Number.isInteger(number) || number < min || number >= max) return undefined;
  return bits === 64 ? BigInt(number) : number;
}

export class History {
  private count = 0;
  readonly edits: string[] = [];

  constructor(private readonly random: Random) {}

  private name(word: string) {
    return `${word}${this.count++}_`;
  }

  private field(depth: number) {
    const name = this.name("field");
    return { id: name, name, was: [], nullable: this.random.oneIn(4), type: this.type(depth) };
  }

  object(depth: number, isClass = this.random.oneIn(2)) {
    const fields = Array.from({ length: 1 + this.random.below(4) }, () => this.field(depth - 1));
    return { kind: "object", fields, removed: [], inherited: 0, isClass, extensible: this.random.oneIn(6) };
  }

  private type(depth: number) {
    const kinds = [
      "number",
      "number",
      "string",
      "enum",
      ...(depth > 0 ? ["object", "object", "array", "map", "union"] : []),
    ];
    const kind = this.random.pick(kinds);
    if (kind === "object") return this.object(depth);
    if (kind === "union") return { kind, variants: [this.object(depth, true), this.object(depth, true)] };
    if (kind === "enum")
      return { kind, isNumeric: this.random.oneIn(2), members: [0, 1, 2].map(() => this.name("member")) };
    return kind === "array" || kind === "map"
      ? { kind, item: this.type(depth - 1) }
      : { kind, name: this.random.pick(NUMBERS) };
  }

  /** Makes one edit, at any depth. One rename, removal or addition in eight is made without its declaration. */
  edit(root) {
    const { random } = this;
    const nodes = [root];
    for (const node of nodes)
      nodes.push(...(node.fields?.map(({ type }) => type) ?? node.variants ?? (node.item ? [node.item] : [])));
    const node = random.pick(nodes.filter(({ kind }) => /object|number|enum/.test(kind)));
    const list = node.fields ?? node.members ?? [];
    const [at, field, isCareful] = [random.below(list.length + 1), random.pick(list), !random.oneIn(8)];
    const edits = {
      number: { retype: () => Object.assign(node, { name: random.pick(NUMBERS) }) },
      enum: {
        "add member": () => list.splice(at, 0, this.name("member")),
        "reorder members": () => list.push(list.shift()),
        "remove member": () => list.length > 1 && list.splice(list.indexOf(field), 1),
      },
      object: {
        add: () => {
          const added = this.field(1);
          if (isCareful && !added.nullable) Object.assign(added, { type: { kind: "string" }, fallback: added.name });
          list.splice(at, 0, added);
        },
        remove: () => {
          if (list.length === 1) return;
          list.splice(list.indexOf(field), 1);
          if (isCareful) node.removed.push(field.name, ...field.was);
        },
        rename: () =>
          Object.assign(field, { name: this.name("field"), was: isCareful ? [field.name, ...field.was] : field.was }),
        reorder: () => list.splice(at, 0, ...list.splice(list.indexOf(field), 1)),
        "toggle nullable": () => Object.assign(field, { nullable: !field.nullable }),
        "move to base": () => list.splice(node.inherited++, 0, ...list.splice(list.indexOf(field), 1)),
      },
    }[node.kind];
    const name = random.pick(Object.keys(edits));
    this.edits.push(name);
    edits[name]();
  }

  value(node) {
    const { random } = this;
    const some = (make) => Array.from({ length: random.below(3) }, make);
    switch (node.kind) {
      case "number":
        return random.pick(
          EDGES.slice(0, random.oneIn(2) ? 2 : undefined)
            .map((edge) => held(node.name, edge))
            .filter((each) => each !== undefined),
        );
      case "string":
        return this.name("text");
      case "enum":
        return memberValue(node, random.pick(node.members));
      case "array":
        return some(() => this.value(node.item));
      case "map":
        return new Map(some(() => [this.name("key"), this.value(node.item)]));
      case "union":
        return this.value(random.pick(node.variants));
      default:
        return make(node, (field) => (field.nullable && random.oneIn(3) ? null : this.value(field.type)));
    }
  }
}

const memberValue = (node, name) => (node.isNumeric ? node.members.indexOf(name) : name);

const classes = new WeakMap();

function make(node, valueFor) {
  const entries = node.fields.map((field) => [field.name, valueFor(field)]);
  return Object.assign(node.isClass ? new (classes.get(node))() : {}, Object.fromEntries(entries));
}

/** Declares a model as a user would. */
export function declare(node) {
  if (node.kind === "number") return Reflect.get(b, node.name);
  if (node.kind === "string") return b.string;
  if (node.kind === "array") return b.array(declare(node.item));
  if (node.kind === "map") return b.map(b.string, declare(node.item));
  if (node.kind === "union") return b.union(node.variants.map(declare));
  if (node.kind === "enum")
    return b.u8Enum(
      node.isNumeric ? Object.fromEntries(node.members.map((name, index) => [name, index])) : [...node.members],
    );
  const entries = node.fields.map(({ name, type, nullable, was, fallback }) => [
    name,
    [
      declare(type),
      nullable && b.nullable,
      was.length > 0 && b.renamedFrom(...was),
      fallback && b.defaultValue(fallback),
    ].filter(Boolean),
  ]);
  const options = { removed: node.removed, extensible: node.extensible };
  if (!node.isClass) return b.struct(Object.fromEntries(entries), options);
  const Base = b.define(class {}, Object.fromEntries(entries.slice(0, node.inherited)), options);
  classes.set(node, b.define(class extends Base {}, Object.fromEntries(entries.slice(node.inherited))));
  return classes.get(node);
}

const sourceOf = (old, field) =>
  old.fields.find(({ id, name }) => id === field.id && [field.name, ...field.was].includes(name));

/** The fields that stop every old value from being read. */
export function obstacles(old, today): string[] {
  if (old.item) return obstacles(old.item, today.item);
  if (old.variants) return old.variants.flatMap((variant, index) => obstacles(variant, today.variants[index]));
  if (!old.fields) return [];
  const sources = today.fields.map((field) => sourceOf(old, field));
  const lost = old.fields.filter((field) => !sources.includes(field) && !today.removed.includes(field.name));
  const others = today.fields.flatMap(({ name, type, nullable, fallback }, index) =>
    sources[index] ? obstacles(sources[index].type, type) : nullable || fallback ? [] : [name],
  );
  return [...lost.map(({ name }) => name), ...others];
}

/** What an old value must become. The name of each field whose value has no place is added to `misfits`. */
export function expected(old, today, value, misfits: string[], name = "") {
  const inner = (from, to, part, field = name) => expected(from, to, part, misfits, field);
  switch (old.kind) {
    case "number":
      return held(today.name, value) ?? misfits.push(name);
    case "string":
      return value;
    case "enum": {
      const member = old.isNumeric ? old.members[value] : value;
      return today.members.includes(member) ? memberValue(today, member) : misfits.push(name);
    }
    case "array":
      return value.map((item) => inner(old.item, today.item, item));
    case "map":
      return new Map([...value].map(([key, item]) => [key, inner(old.item, today.item, item)]));
    case "union": {
      const index = old.variants.findIndex((variant) => value instanceof classes.get(variant));
      return inner(old.variants[index], today.variants[index], value);
    }
    default:
      return make(today, (field) => {
        const source = sourceOf(old, field);
        if (!source) return field.fallback ?? null;
        if (value[source.name] === null) return field.nullable ? null : misfits.push(field.name);
        return inner(source.type, field.type, value[source.name], field.name);
      });
  }
}
