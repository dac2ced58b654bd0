import { lineage } from "../../../decorators/metadata.js";
import { SchemaError, show } from "../../errors.js";
import { BOOLEAN, checkOptions, type Rule } from "../../options.js";
import type { Field, ObjectSchema } from "../../runtime/model.js";
import { isName, isXmlText, LONGEST_NAME } from "../text/characters.js";
import type { Arguments, XmlElementOptions, XmlRootOptions } from "./decorators.js";

const NAMESPACE: Rule = {
  expected: "a URI that XML does not reserve",
  test: (value) =>
    typeof value === "string" &&
    isXmlText(value) &&
    !/^http:\/\/www\.w3\.org\/(XML\/1998\/namespace|2000\/xmlns\/)$/.test(value),
};

/** Returns a name that XML can hold, or throws. */
export function checkName(name: unknown, cure: string, path: string): string {
  if (typeof name === "string" && isName(name)) return name;
  const isLong = typeof name === "string" && name.length > LONGEST_NAME;
  const rule = isLong ? `at most ${LONGEST_NAME} characters` : 'a letter or "_", then letters, digits, "_", "-" or "."';
  const expected = `an XML name (${rule})`;
  throw new SchemaError("declaration", `expected ${expected}, found ${show(name)}; ${cure}`, { path });
}

/** Reads a class's own `@xmlRoot`. */
export function rootAnnotation(
  annotations: ReadonlyMap<string, unknown> | undefined,
  path: string,
): XmlRootOptions & { name?: string } {
  const { name, options } = (annotations?.get("xmlRoot") ?? {}) as Arguments;
  const { namespace } = checkOptions<XmlRootOptions>(options, { namespace: NAMESPACE }, path);
  return { name: name === undefined ? name : checkName(name, "change it in @xmlRoot", path), namespace };
}

/** As in .NET, an element is in the namespace of the class that declares its field, or else of that class's heir. */
export function fieldNamespaces(schema: ObjectSchema, path: string): Map<string, string | undefined> {
  const namespaces = new Map<string, string | undefined>();
  let namespace: string | undefined;
  for (const record of schema.class ? lineage(schema.class).reverse() : []) {
    namespace = rootAnnotation(record.annotations, path).namespace ?? namespace;
    for (const name of record.fields.keys()) namespaces.set(name, namespace);
  }
  return namespaces;
}

/** What a field's XML decorators say, together. */
export interface FieldAnnotations {
  readonly place: "element" | "attribute" | "text";
  readonly name: string;
  /** It has `@xmlElement` and no `@xmlArrayItem`, so a list has no wrapper. */
  readonly unwraps: boolean;
  readonly nil: boolean;
  readonly item: string | undefined;
}

function attributeName(name: unknown, path: string): string {
  if (name === "xml:lang" || name === "xml:space" || name === "xml:base" || name === "xml:id") return name;
  if (name !== "xmlns") return checkName(name, "give another in @xmlAttribute", path);
  throw new SchemaError("declaration", "xmlns is not an attribute; give the namespace in @xmlRoot", { path });
}

/** Reads and checks a field's XML decorators. */
export function fieldAnnotations(field: Field, path: string): FieldAnnotations {
  const refuse = (reason: string) => new SchemaError("declaration", reason, { path });
  const keys = ["xmlElement", "xmlArrayItem", "xmlAttribute", "xmlText"];
  const [element, item, attribute, text] = keys.map((key) => field.annotations.get(key) as Arguments | undefined);
  const given = keys.filter((key) => field.annotations.has(key));
  if ((attribute || text) && given.length > 1) throw refuse(`the field has @${given.join(" and @")}; keep one`);
  if (text?.name !== undefined || (item ?? attribute ?? text)?.options !== undefined) {
    throw refuse(text ? "@xmlText takes no arguments; remove them" : `@${given.at(-1)} takes only a name; pass one`);
  }
  const { nil = false } = checkOptions<XmlElementOptions>(element?.options, { nil: BOOLEAN }, path);
  const name = (element ?? attribute)?.name ?? (field.access ? field.name.replace(/^#/, "") : field.name);
  return {
    place: text ? "text" : attribute ? "attribute" : "element",
    name: text ? "" : attribute ? attributeName(name, path) : checkName(name, "give another in @xmlElement", path),
    unwraps: element !== undefined && item === undefined,
    nil,
    item: item && checkName(item.name, "give one in @xmlArrayItem", path),
  };
}
