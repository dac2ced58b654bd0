import { classAnnotation } from "../../../decorators/classes.js";
import { type DecoratorOfClass, fieldDecorator } from "../../../decorators/metadata.js";
import { annotation } from "../../../decorators/modifiers.js";
import type { Annotation } from "../../../decorators/typing.js";
import { SchemaError } from "../../errors.js";

/** The options of `@xmlRoot`. */
export interface XmlRootOptions {
  /** The namespace of the root element, and of the class's own elements wherever it appears. */
  namespace?: string;
}

/** The options of `@xmlElement`. */
export interface XmlElementOptions {
  /** Writes an absent value as an element with `xsi:nil="true"`, instead of leaving it out. */
  nil?: boolean;
}

/** What a decorator was called with. It is checked on the class's first use. */
export interface Arguments {
  readonly name?: unknown;
  readonly options?: unknown;
}

/** A decorator that can also be called. Without `~adds`, `struct` would take it for a `() => Class`. */
type CallableAnnotation = Annotation & { readonly "~adds": never };

function argumentsOf(name: unknown, options: unknown): Arguments {
  return typeof name === "object" && name !== null && options === undefined ? { options: name } : { name, options };
}

/** Makes a decorator that works with or without parentheses. */
function callableAnnotation<Decorator>(key: string): Decorator {
  return fieldDecorator({ kind: "annotation", key, value: {} }, (name: unknown, options: unknown) =>
    annotation(key, argumentsOf(name, options)),
  );
}

/** Names the root element of a class's documents. The name defaults to the class's. */
export function xmlRoot(name?: string, options?: XmlRootOptions): DecoratorOfClass;
export function xmlRoot(options: XmlRootOptions): DecoratorOfClass;
export function xmlRoot(name?: unknown, options?: unknown): DecoratorOfClass {
  if (typeof name === "function") throw new SchemaError("declaration", '@xmlRoot needs a name; write @xmlRoot("Name")');
  return classAnnotation("xmlRoot", argumentsOf(name, options));
}

/** Names a field's element. On an array it repeats the element with no wrapper, unless `@xmlArrayItem` is there too. */
export const xmlElement: CallableAnnotation & {
  (name?: string, options?: XmlElementOptions): Annotation;
  (options: XmlElementOptions): Annotation;
} = callableAnnotation("xmlElement");

/** Names the items of an array, set or typed array, or the entries of a map or record. */
export const xmlArrayItem: (name: string) => Annotation = callableAnnotation("xmlArrayItem");

/** Makes a field an attribute of its object's element. The name defaults to the field's. */
export const xmlAttribute: CallableAnnotation & ((name?: string) => Annotation) = callableAnnotation("xmlAttribute");

/** Makes a field the text of its object's element. */
export const xmlText: CallableAnnotation & (() => Annotation) = callableAnnotation("xmlText");
