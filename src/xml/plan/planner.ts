import { ownRecord } from "../../../decorators/metadata.js";
import { SchemaError, show } from "../../errors.js";
import type { Field, MapSchema, ObjectSchema, Schema, UnionSchema, ValueSchema } from "../../runtime/model.js";
import { withoutLayout } from "../../runtime/model.js";
import { fieldSegment, itemSegment, rootName } from "../../runtime/paths.js";
import { children } from "../../schema/graph.js";
import type { Body, Content, Member, Name, ObjectShape, Part, Plan, Shape, Tag, TypeLabel } from "../runtime/model.js";
import { escapeAttribute, XSI } from "../text/characters.js";
import type { Scalar } from "../text/scalar.js";
import { holdsBytes, scalarOf, spacedList } from "../text/spellings.js";
import { checkName, type FieldAnnotations, fieldAnnotations, fieldNamespaces, rootAnnotation } from "./annotations.js";
import { baseClass, typeName, variantNames } from "./type-names.js";

/** Where an element is being planned. */
interface Site {
  readonly path: string;
  /** How many elements lie between it and the nearest object's. */
  readonly level: number;
  /** The name from `@xmlArrayItem`, until a collection takes it. */
  readonly item?: string;
}

const RENAME_CLASS = "give the class another in its option { name }";
const XSD = "http://www.w3.org/2001/XMLSchema";
const XSD_TYPES = /^(string|boolean|float|double|decimal|dateTime|base64Binary|(unsigned)?(byte|short|int|long))$/i;
const ROOT_PREFIXES = ` xmlns:xsd="${XSD}" xmlns:xsi="${XSI}"`;

function refuse(reason: string, path: string): SchemaError {
  return new SchemaError("declaration", reason, { path });
}

/** No element has a prefix, so the default namespace around one is always its parent's own. */
function tagOf(name: Name, parentNamespace: string, prefixes = ""): Tag {
  const declaration = name.namespace === parentNamespace ? "" : ` xmlns="${escapeAttribute(name.namespace)}"`;
  return { ...name, open: `<${name.name}${prefixes}${declaration}`, close: `</${name.name}>` };
}

function childTag(parent: Tag, name: string): Tag {
  return tagOf({ name, namespace: parent.namespace }, parent.namespace);
}

function contentOf(elements: readonly Part[]): Content {
  return { elements, attributes: [], text: undefined, wraps: true };
}

/** Strips absences, and with `conversions` those too. */
function core(type: Schema, conversions = false): ValueSchema {
  const schema = withoutLayout(type);
  const wraps = schema.kind === "presence" || (conversions && schema.kind === "converted");
  return wraps ? core(schema.inner, conversions) : schema;
}

function isList(type: Schema): boolean {
  const schema = withoutLayout(type);
  if (schema.kind === "converted") return isList(schema.inner);
  return schema.kind === "array" || schema.kind === "set" || (schema.kind === "typedArray" && !holdsBytes(schema));
}

function takesItemName(type: Schema): boolean {
  const schema = core(type, true);
  if (schema.kind === "choice") return children(schema).some(takesItemName);
  return isList(schema) || schema.kind === "map" || schema.kind === "record";
}

/** Says whether a type holds a union whose variant an earlier field names. */
export function hasChoice(type: Schema): boolean {
  return type.kind === "choice" || (type.kind !== "object" && children(type).some(hasChoice));
}

function takesNil(shape: Shape): boolean {
  if (shape.kind === "choice") return [...shape.cases.values()].some(takesNil);
  if (shape.kind === "list") return !shape.content && takesNil(shape.item);
  return shape.kind === "nullable" || (shape.kind === "converted" && takesNil(shape.inner));
}

/** The name that a type gives its element, where no field does. A union's may also be that of a variant. */
function defaultName(type: Schema, namespace: string, path: string): Name {
  const { name, guessed } = typeName(type);
  const schema = core(type, true);
  const variants = schema.kind === "union" ? variantNames(schema) : undefined;
  return { name: checkName(name, RENAME_CLASS, path), namespace, aliases: guessed ? "any" : variants };
}

function textScalar(field: Field, place: "attribute" | "text", path: string): Scalar {
  const schema = core(field.type);
  let scalar = scalarOf(schema, path);
  if (!scalar && place === "attribute" && "item" in schema) {
    const item = scalarOf(schema.item, path);
    scalar = item && spacedList(schema, item);
  }
  if (scalar) return scalar;
  const kinds = `a string, number, bool, date, enum or bytes${place === "text" ? "" : ", or a list of those"}`;
  throw refuse(`${place === "text" ? "text" : "an attribute"} can hold only ${kinds}; make the field an element`, path);
}

class Planner {
  span = 1;
  readonly defaulted: [Member, string][] = [];
  private readonly bodies = new Map<ObjectSchema, Map<string, Body>>();

  constructor(private readonly rootNamespace: string) {}

  shape(type: Schema, tag: Tag, site: Site): Shape {
    this.span = Math.max(this.span, site.level);
    const schema = withoutLayout(type);
    const { path, level } = site;
    const scalar = scalarOf(schema, path);
    if (scalar) return { kind: "scalar", tag, scalar };
    switch (schema.kind) {
      case "presence": {
        // Unless the two are stacked directly, the outer absence takes both null and undefined.
        const inner = this.shape(schema.inner.kind === "presence" ? schema.inner : core(schema), tag, site);
        return { kind: "nullable", tag, schema, inner, ownsNil: !takesNil(inner) };
      }
      case "array":
      case "set":
      case "typedArray": {
        const { namespace } = tag;
        const name = site.item ? { name: site.item, namespace } : defaultName(schema.item, namespace, path);
        const item = this.shape(schema.item, tagOf(name, namespace), { path, level: level + 1 });
        return { kind: "list", tag, schema, item, content: contentOf([{ tag: name, segment: "", repeats: true }]) };
      }
      case "map":
      case "record":
        return this.map(schema, tag, site);
      case "tuple": {
        const items = schema.items.map((item, index) =>
          this.shape(item, childTag(tag, `Item${index + 1}`), { path, level: level + 1 }),
        );
        const parts = items.map((item, index) => ({ tag: item.tag, segment: itemSegment(index), repeats: false }));
        return { kind: "tuple", tag, schema, items, content: contentOf(parts) };
      }
      case "object":
        return { kind: "object", tag, body: this.body(schema, tag.namespace, path) };
      case "union":
        return this.union(schema, tag, site);
      case "choice": {
        const cases = children(schema).map((type): [Schema, Shape] => {
          const object = withoutLayout(type);
          const isClass = object.kind === "object" && object.class && object.name;
          return [type, isClass ? this.variant(object, tag, path) : this.shape(type, tag, site)];
        });
        return { kind: "choice", tag, schema, cases: new Map(cases) };
      }
      case "converted":
        return { kind: "converted", tag, schema, inner: this.shape(schema.inner, tag, site) };
      default:
        throw refuse(`XML has no form for ${schema.kind}`, path);
    }
  }

  private map(schema: MapSchema, tag: Tag, { path, level, item }: Site): Shape {
    const entry = childTag(tag, item ?? "Entry");
    const key = this.shape(schema.key, childTag(tag, "Key"), { path, level: level + 2 });
    const value = this.shape(schema.value, childTag(tag, "Value"), { path, level: level + 2 });
    const content = contentOf([{ tag: entry, segment: "", repeats: true }]);
    const entryContent = contentOf([key, value].map((side) => ({ tag: side.tag, segment: "", repeats: false })));
    return { kind: "map", tag, schema, content, entry, entryContent, key, value };
  }

  private union(schema: UnionSchema, tag: Tag, site: Site): Shape {
    const { path } = site;
    const names = variantNames(schema);
    const twice = names.find((name, index) => names.indexOf(name) !== index);
    if (twice) throw refuse(`two variants are named ${twice}, so xsi:type fits both; ${RENAME_CLASS}`, path);
    const planned = schema.variants.map(({ object, type }, index): [Shape, TypeLabel] => {
      const name = names[index];
      if (object) {
        const shape = this.variant(object, tag, path, name);
        return [shape, { typeName: name, typeNamespaces: shape.body.content.typeNamespaces }];
      }
      const isBuiltIn = XSD_TYPES.test(name) && name === typeName(type).name;
      const shape = this.shape(
        type,
        { ...tag, open: `${tag.open} xsi:type="${isBuiltIn ? "xsd:" : ""}${name}"` },
        site,
      );
      return [shape, { typeName: name, typeNamespaces: [...(isBuiltIn ? [XSD] : []), tag.namespace, ""] }];
    });
    const base = baseClass(schema);
    const index = schema.variants.findIndex(({ object }) => base && object?.class === base);
    return {
      kind: "union",
      tag,
      schema,
      variants: planned.map(([shape]) => shape),
      labels: planned.map(([, label]) => label),
      base: index,
    };
  }

  private variant(schema: ObjectSchema, tag: Tag, path: string, given = schema.name): ObjectShape {
    const name = checkName(given, RENAME_CLASS, path);
    const namespace = rootAnnotation(schema.annotations, name).namespace || tag.namespace;
    const label =
      namespace === tag.namespace
        ? ` xsi:type="${name}"`
        : ` xmlns:q1="${escapeAttribute(namespace)}" xsi:type="q1:${name}"`;
    return { kind: "object", tag: { ...tag, open: tag.open + label }, body: this.body(schema, tag.namespace, path) };
  }

  /** A list without a wrapper: each item takes the field's own tag. */
  private repeated(type: Schema, tag: Tag, site: Site): Shape {
    const schema = withoutLayout(type);
    if (schema.kind === "converted") {
      return { kind: "converted", tag, schema, inner: this.repeated(schema.inner, tag, site) };
    }
    if (!("item" in schema)) return this.shape(schema, tag, site);
    return { kind: "list", tag, schema, item: this.shape(schema.item, tag, site), content: undefined };
  }

  private member(field: Field, annotations: FieldAnnotations, tag: Tag, path: string): Member {
    const { place, nil, item } = annotations;
    const type = withoutLayout(field.type);
    const presence = type.kind === "presence" ? type : undefined;
    const base = { field, segment: fieldSegment(field.name), omitsInDoubt: field.makeDefault !== undefined };
    // Where nothing can carry xsi:nil, both of two stacked absences are left out, and only one reads back.
    const omission =
      presence?.inner.kind === "presence" ? { omits: presence.inner, omitsInDoubt: true } : { omits: presence };
    if (place === "text") return { ...base, ...omission, place, scalar: textScalar(field, place, path) };
    if (place === "attribute") {
      const name = { name: annotations.name, namespace: "" };
      return { ...base, ...omission, place, tag: name, scalar: textScalar(field, place, path) };
    }
    if (item && !takesItemName(type)) throw refuse("@xmlArrayItem needs an array, set or map; remove it", path);
    const repeats = annotations.unwraps && isList(core(type));
    const site = { path, level: 1, item };
    const shape = repeats ? this.repeated(core(type), tag, site) : this.shape(type, tag, site);
    if (nil && !takesNil(shape)) {
      const cure = repeats && presence ? "add @xmlArrayItem, to give the list a wrapper" : "make it nullable";
      throw refuse(`{ nil: true } is on an element that is never absent; ${cure}`, path);
    }
    if (repeats) return { ...base, ...omission, place, shape, repeats };
    // Left out, an absent value would be read as the field's default.
    const writesNil = shape.kind === "nullable" && shape.ownsNil && (nil || field.makeDefault);
    return { ...base, omits: writesNil ? undefined : presence, place, shape, repeats };
  }

  private body(schema: ObjectSchema, namespace: string, outerPath: string): Body {
    const byNamespace = this.bodies.get(schema) ?? new Map<string, Body>();
    this.bodies.set(schema, byNamespace);
    const known = byNamespace.get(namespace);
    if (known) return known;
    if (schema.shared) {
      const reason =
        "XML has no references, so it cannot keep a shared object's identity; remove the option, and refer by an id";
      throw new SchemaError("unsupported", reason, { path: schema.name || outerPath });
    }
    const members: Member[] = [];
    const [elements, attributes]: Part[][] = [[], []];
    const owner = schema.name || outerPath;
    const namespaces = fieldNamespaces(schema, owner);
    const own = rootAnnotation(schema.annotations, owner).namespace;
    // .NET puts a class that names no namespace in that of its surroundings or its base, and Mono may put it in none.
    const inherited = [...namespaces.values()].map((each) => each ?? namespace);
    const content = {
      elements,
      attributes,
      text: undefined as string | undefined,
      wraps: false,
      typeName: (schema.class && schema.name) || undefined,
      typeNamespaces: own ? [own] : [...new Set([namespace, ...inherited, this.rootNamespace, ""])],
    };
    const looksBack = schema.fields.some((field) => field.when || hasChoice(field.type));
    const body = { schema, members, looksBack, content };
    byNamespace.set(namespace, body);

    const taken = new Map<string, string>();
    for (const field of schema.fields) {
      const path = owner + fieldSegment(field.name);
      const annotations = fieldAnnotations(field, path);
      const role = annotations.place === "text" ? "the text" : `the ${annotations.place} ${show(annotations.name)}`;
      if (taken.has(role)) throw refuse(`${role} is also that of the field ${taken.get(role)}; change one`, path);
      taken.set(role, field.name);
      const tag = tagOf({ name: annotations.name, namespace: namespaces.get(field.name) ?? namespace }, namespace);
      const member = this.member(field, annotations, tag, path);
      const { segment } = member;
      members.push(member);
      if (field.makeDefault) this.defaulted.push([member, path]);
      if (member.place === "text") content.text = segment;
      else if (member.place === "element") elements.push({ tag, segment, repeats: member.repeats });
      else attributes.push({ tag: member.tag, segment, repeats: false });
    }
    return body;
  }
}

function rootTag(type: Schema, path: string): Tag {
  const schema = core(type, true);
  const base = schema.kind === "union" ? baseClass(schema) : undefined;
  const owner = schema.kind === "object" ? schema : base && ownRecord(base);
  const { name, namespace = "" } = rootAnnotation(owner?.annotations, path);
  return tagOf(name ? { name, namespace } : defaultName(type, namespace, path), "", ROOT_PREFIXES);
}

/** Works out a type's document. Throws a `SchemaError` for what XML cannot express. */
export function planOf(schema: Schema): Plan {
  const path = rootName(schema);
  const tag = rootTag(schema, path);
  const planner = new Planner(tag.namespace);
  const root = planner.shape(schema, tag, { path, level: 1 });
  return { schema, root, span: planner.span, defaulted: planner.defaulted };
}
