import type { Declaration, ModifierName, TypeDeclaration } from "../../decorators/declaration.js";
import type { Access, FieldRecord } from "../../decorators/metadata.js";
import { lineage } from "../../decorators/metadata.js";
import { SchemaError, show } from "../errors.js";
import { isCount } from "../options.js";
import { guarded } from "../runtime/callbacks.js";
import { copyValue } from "../runtime/equality.js";
import { PROTO_ACCESS } from "../runtime/instances.js";
import type { Field, Schema } from "../runtime/model.js";

/** Applies a modifier. Presence goes outermost and `optional` outside `nullable`, so their order never matters. */
export function modify(modifier: ModifierName, inner: Schema): Schema {
  const absent = modifier === "nullable" ? null : undefined;
  const isPresence = modifier === "nullable" || modifier === "optional";
  if (inner.kind === "presence") {
    if (isPresence && inner.absent === absent) return inner;
    if (modifier !== "optional") return Object.freeze({ ...inner, inner: modify(modifier, inner.inner) });
  }
  if (isPresence) return Object.freeze({ kind: "presence", inner, absent });
  return Object.freeze({ kind: "endian", inner, endian: modifier === "bigEndian" ? "big" : "little" });
}

const INFERRED = new Map<unknown, TypeDeclaration>([
  [Number, { kind: "scalar", name: "f64" }],
  [String, { kind: "string" }],
  [Boolean, { kind: "scalar", name: "bool" }],
  [BigInt, { kind: "scalar", name: "i64" }],
  [Date, { kind: "scalar", name: "date" }],
  [Uint8Array, { kind: "bytes" }],
]);

function infer({ name, prototype, designType }: FieldRecord, path: string): TypeDeclaration {
  const designed: unknown = designType ?? (prototype && Reflect.getOwnMetadata("design:type", prototype, name));
  const known = INFERRED.get(designed);
  if (known) return known;
  if (typeof designed === "function" && lineage(designed).length > 0) return { kind: "nested", inner: designed };
  const problem =
    typeof designed === "function"
      ? `@field cannot choose a wire type for ${designed.name}`
      : "@field found no design:type, which esbuild and tsx never emit, and other compilers only with experimentalDecorators and emitDecoratorMetadata";
  const cure = "write the type instead, such as @f64, @string, @array(u32) or @nested(() => Class)";
  throw new SchemaError("declaration", `${problem}; ${cure}`, { path });
}

/** Every object inherits `constructor`, `toString` and their kin. An inherited function is not a field's value. */
function accessByName(name: string): Access | undefined {
  if (name === "__proto__") return PROTO_ACCESS;
  if (!(name in Object.prototype)) return undefined;
  return {
    get(owner) {
      const value: unknown = Reflect.get(owner, name);
      return typeof value === "function" && !Object.hasOwn(owner, name) ? undefined : value;
    },
    set(owner, value) {
      (owner as Record<string, unknown>)[name] = value;
    },
  };
}

function defaultMaker(value: unknown): Field["makeDefault"] {
  const make = guarded("the default value", () => (typeof value === "function" ? value() : copyValue(value)));
  return (offset) => make(undefined, offset);
}

/** Builds a field from the decorators that are stacked on it. */
export function buildField(record: FieldRecord, path: string, resolve: (type: TypeDeclaration) => Schema): Field {
  const refuse = (reason: string) => new SchemaError("declaration", reason, { path });
  const types: TypeDeclaration[] = [];
  const modifiers = new Set<ModifierName>();
  const annotations = new Map<string, unknown>();
  for (const declaration of record.declarations as readonly Declaration[]) {
    if (declaration.kind === "modifier") modifiers.add(declaration.modifier);
    else if (declaration.kind === "inferred") types.push(infer(record, path));
    else if (declaration.kind !== "annotation") types.push(declaration);
    else if (annotations.has(declaration.key)) throw refuse(`the field has @${declaration.key} twice; keep one`);
    else annotations.set(declaration.key, declaration.value);
  }
  if (types.length === 0) throw refuse("the field has no wire type; add one, such as @u32 or @string");
  if (types.length > 1) throw refuse("the field has more than one wire type; keep one, or nest them: @array(u32)");
  if (modifiers.has("bigEndian") && modifiers.has("littleEndian")) {
    throw refuse("the field is both @bigEndian and @littleEndian; keep one");
  }
  const padding = annotations.get("padding");
  if (annotations.has("padding") && !isCount(padding)) {
    throw refuse(`@padding expects a count of bytes, found ${show(padding)}`);
  }
  const condition = annotations.get("when");
  if (annotations.has("when") && typeof condition !== "function") {
    throw refuse(`@when expects a function, found ${show(condition)}`);
  }

  let type = resolve(types[0]);
  for (const modifier of modifiers) type = modify(modifier, type);
  return Object.freeze({
    name: record.name,
    type,
    access: record.access ?? accessByName(record.name),
    padding: padding as number | undefined,
    when: condition ? guarded("the condition", condition as (soFar: object) => unknown) : undefined,
    makeDefault: annotations.has("defaultValue") ? defaultMaker(annotations.get("defaultValue")) : undefined,
    annotations,
  });
}
