import { DecodeError, show } from "../../errors.js";
import { missingCure } from "../../runtime/left-out.js";
import { within } from "../../runtime/paths.js";
import { isBlank, XSI } from "../text/characters.js";
import type { Scalar } from "../text/scalar.js";
import { alternativeOf, attributeOf, find, indexAmong } from "./matching.js";
import { describe, type Kind, markupInText, placeOf, wrongName } from "./mismatches.js";
import type { Content, Name, TypeLabel, UnionShape } from "./model.js";
import type { XmlNode } from "./node.js";
import type { XmlSettings } from "./options.js";
import { applyRenames } from "./renames.js";
import { checkSkipped, checkUndeclared } from "./undeclared.js";

// Takes the children, the text and the variant out of a parsed element, and checks that it holds nothing wrong.

/** Says whether an element stands for an absent value. */
export function isNil(element: XmlNode): boolean {
  const nil = attributeOf(element, "nil", XSI);
  if (!nil || /^\s*(false|0)\s*$/i.test(nil.text)) return false;
  const { offset } = nil;
  if (!/^\s*(true|1)\s*$/i.test(nil.text)) {
    throw new DecodeError("invalid", `expected xsi:nil to be true or false, found ${show(nil.text)}`, { offset });
  }
  if (!element.first && isBlank(element.text)) return true;
  throw new DecodeError("invalid", "expected a nil element to be empty, found content; keep one of them", { offset });
}

function checkNotNil(element: XmlNode): void {
  if (!isNil(element)) return;
  const reason = 'expected a value, found xsi:nil="true"; give it one, or declare the field nullable';
  throw new DecodeError("type", reason, { offset: element.offset });
}

function typeOf(element: XmlNode): string | undefined {
  const type = attributeOf(element, "type", XSI)?.text.trim();
  return type?.slice(type.indexOf(":") + 1);
}

/** For an element whose `xsi:type` has the right name, returns the complaint about that name's namespace, if any. */
function foreignType(element: XmlNode, { typeName, typeNamespaces = [] }: TypeLabel): string | undefined {
  const type = attributeOf(element, "type", XSI);
  const namespace = type?.valueNamespace;
  if (!type || (namespace !== undefined && typeNamespaces.includes(namespace))) return undefined;
  const found = namespace === undefined ? ", whose prefix is not declared" : placeOf(namespace);
  const reason = `expected an xsi:type of ${typeName}${placeOf(typeNamespaces[0])}, found ${show(type.text)}${found}`;
  return `${reason}; correct the prefix, or the namespace in the class's @xmlRoot`;
}

/** Checks the `xsi:nil` and the `xsi:type` of an element that holds others. */
function checkInstance(element: XmlNode, content: Content): void {
  const { offset } = element;
  checkNotNil(element);
  const type = typeOf(element);
  if (content.typeName && type !== undefined && type !== content.typeName) {
    const reason = `expected ${content.typeName}, found xsi:type ${show(type)}, whose own fields would be lost`;
    throw new DecodeError("subclass", `${reason}; list that class in a union`, { offset });
  }
  const foreign = type !== undefined && content.typeName && foreignType(element, content);
  if (foreign) throw new DecodeError("subclass", foreign, { offset });
}

/** Checks the attributes of an element that holds others. Most have only declared ones, and need no more than a look. */
function checkAttributes(element: XmlNode, content: Content, settings: XmlSettings): void {
  let index = -1;
  for (let node = element.attributes; node; node = node.next) {
    index = indexAmong(node, content.attributes, index + 1);
    if (index >= 0) continue;
    checkInstance(element, content);
    checkUndeclared(element, content, "attribute", settings);
    return;
  }
}

/** The error for text in an element that has no field for it. */
function strayText({ text, offset }: XmlNode, { elements }: Content): DecodeError {
  const first = elements.find(({ isImplied }) => !isImplied);
  const expected = first ? `elements such as <${first.tag.name}>` : "no content";
  return new DecodeError("invalid", `expected ${expected}, found the text ${show(text.trim())}`, { offset });
}

/** The error for an element that may appear only once. */
function repeated(element: XmlNode, segment: string): unknown {
  const reason = `expected ${describe(element, "element")} once, found it again; remove one`;
  return within(new DecodeError("duplicate", reason, { offset: element.offset }), segment);
}

/**
 * Checks an element that holds others, and returns the first child for each of the `elements` of its content. `depth`
 * is the count of objects that enclose those children.
 */
export function findChildren(
  element: XmlNode,
  content: Content,
  settings: XmlSettings,
  depth: number,
): (XmlNode | undefined)[] {
  if (content.reused) applyRenames(element, content, settings.strict);
  checkAttributes(element, content, settings);
  if (!content.text && !isBlank(element.text) && (settings.strict || !settings.keepUnknown)) {
    throw strayText(element, content);
  }
  const { elements } = content;
  const found = new Array<XmlNode | undefined>(elements.length);
  let skipped = false;
  let likeliest = 0;
  for (let child = element.first; child; child = child.next) {
    const index = indexAmong(child, elements, likeliest);
    if (index < 0) {
      skipped = true;
      continue;
    }
    const { repeats, segment } = elements[index];
    if (found[index] === undefined) found[index] = child;
    else if (!repeats) throw repeated(child, segment);
    likeliest = repeats ? index : index + 1;
  }
  if (skipped) checkSkipped(element, content, settings, depth);
  return found;
}

/** Throws the error for an element or attribute that `parent` lacks. */
export function missing(parent: XmlNode, name: Name, kind: Kind, mayBeOptional = true): never {
  const names = (name.among ?? [name]).map((each) => each.name.toLowerCase());
  const isNamed = (node: XmlNode) => names.includes(node.name.toLowerCase());
  const [element, attribute] = [find(parent.first, isNamed), find(parent.attributes, isNamed)];
  const [near, other] = kind === "element" ? [element, attribute] : [attribute, element];
  if (near) throw new DecodeError("missing", wrongName(name, near, kind), { offset: near.offset });
  const found = other ? describe(other, kind === "element" ? "attribute" : "element") : "none";
  const reason = `expected ${describe(name, kind)} in <${parent.name}>, found ${found}`;
  throw new DecodeError("missing", `${reason}; ${missingCure(mayBeOptional)}`, { offset: parent.offset });
}

/** The error for a field that is there although its condition is false. */
export function unwanted({ offset }: XmlNode): DecodeError {
  const reason = "expected no value, since the field's condition is false, found one";
  return new DecodeError("condition", `${reason}; remove it, or change the fields that the condition reads`, {
    offset,
  });
}

/** Stands in for text or repeated elements that `parent` has none of. */
export function nothingIn(parent: XmlNode): XmlNode {
  const { offset } = parent;
  return { name: "", namespace: "", offset, text: "", attributes: undefined, first: undefined, next: undefined };
}

/** Returns the element if it has text for an `@xmlText` field. White space alone counts only if it spells a value. */
export function withText(element: XmlNode, scalar: Scalar): XmlNode | undefined {
  if (scalar.embed) {
    const text = element.markup ?? element.text;
    return text === "" ? undefined : { ...nothingIn(element), text };
  }
  const { text } = element;
  return !isBlank(text) || (text !== "" && scalar.takesBlank?.(text)) ? element : undefined;
}

const ONLY_TEXT: Content = { elements: [], attributes: [], text: "", wraps: false };

function checkLeaf(element: XmlNode, settings: XmlSettings): void {
  checkNotNil(element);
  if (settings.strict) checkUndeclared(element, ONLY_TEXT, "attribute", settings);
}

/** Returns the markup inside an element, for `@xmlInner`. */
export function markupOf(element: XmlNode, settings: XmlSettings): string {
  checkLeaf(element, settings);
  return element.markup ?? element.text;
}

/** Returns the text of an element that must hold nothing else. */
export function textOf(element: XmlNode, settings: XmlSettings): string {
  if (element.attributes !== undefined) checkLeaf(element, settings);
  const { first } = element;
  if (first === undefined) return element.text;
  throw markupInText(first);
}

/** Finds the variant that `xsi:type` names, or else the element's own name, or else the base class. -1 is none. */
export function findVariant(element: XmlNode, { labels, base, tag }: UnionShape): number {
  if (tag.among) return alternativeOf(element, tag.among);
  const type = typeOf(element);
  const name = type ?? (tag.aliases && element.name);
  const index = labels.findIndex(({ typeName }) => typeName === name);
  return index < 0 && type === undefined ? base : index;
}

/** Returns the index of an element's variant. */
export function variantOf(element: XmlNode, shape: UnionShape): number {
  const index = findVariant(element, shape);
  if (shape.tag.among) return index;
  if (index >= 0) {
    const foreign = foreignType(element, shape.labels[index]);
    if (foreign) throw new DecodeError("union", foreign, { offset: element.offset });
    return index;
  }
  checkNotNil(element);
  const type = typeOf(element);
  const names = shape.labels.map(({ typeName = "" }) => typeName);
  const near = names.find((name) => name.toLowerCase() === type?.toLowerCase());
  const found = type === undefined ? "none" : show(type) + (near ? `, which differs only by letter case` : "");
  const reason = `expected an xsi:type of ${names.join(" or ")}, found ${found}`;
  throw new DecodeError("union", reason, { offset: element.offset });
}
