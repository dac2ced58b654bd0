import type { TypeDeclaration } from "./declaration.js";
import { fieldDecorator } from "./metadata.js";

interface Branch {
  next?: WeakMap<object, Branch>;
  type?: unknown;
}

const roots: Record<string, Branch> = {};
const OMITTED = {};

/**
 * Gives the same wire type for the same arguments. Codecs are cached by their type, so without this
 * `serialize(array(Dog), dogs)` would compile on every call. Options can be edited, so a type with any is not shared.
 */
export function cachedType<Wire>(declaration: TypeDeclaration, parts: readonly unknown[]): Wire {
  if ("options" in declaration && declaration.options !== undefined) return fieldDecorator(declaration);
  roots[declaration.kind] ??= {};
  let branch = roots[declaration.kind];
  for (const part of parts) {
    const key: object = part === undefined ? OMITTED : Object(part);
    branch.next ??= new WeakMap();
    const next = branch.next.get(key) ?? {};
    branch.next.set(key, next);
    branch = next;
  }
  branch.type ??= fieldDecorator(declaration);
  return branch.type as Wire;
}
