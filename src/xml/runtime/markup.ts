import { EncodeError, show } from "../../errors.js";
import { sameValue } from "../../runtime/equality.js";
import { missingValue } from "../../runtime/instances.js";
import type { Field } from "../../runtime/model.js";
import { normalizer } from "../../runtime/values.js";
import { isName } from "../text/characters.js";
import type { MapShape, ScalarShape, Tag } from "./model.js";

// What both writers share. An `indent` is a line end and the spaces after it, or "" where no white space is written.

/** The start of a document. */
export const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';

/** What follows a tag's `open` in an element with no content, and in one for an absent value. */
export const EMPTY = " />";
export const NIL = ' xsi:nil="true" />';

/** The indent of an element's children. */
export function deeper(indent: string): string {
  return indent === "" ? "" : `${indent}  `;
}

/** Finishes an element whose start tag is still open. `close` is whatever follows its content. */
export function enclose(content: string, close: string): string {
  return content === "" ? EMPTY : `>${content}${close}`;
}

/** Checks a key of an `@xmlKeyed` map, and returns the name of its element. */
export function keyName({ key }: MapShape, value: unknown): string {
  const name = (key as ScalarShape).scalar.format(value);
  if (isName(name)) return name;
  const reason = `expected a key that can name an element (a letter or "_", then letters, digits, "_", "-" or ".")`;
  throw new EncodeError("text", `${reason}, found ${show(name)}; change it, or remove @xmlKeyed`);
}

/** Puts a name into an element that was written with a tag that has none. */
export function withName(markup: string, { close }: Tag, name: string): string {
  const at = markup.indexOf("<") + close.length - "/>".length;
  const rest = markup.endsWith(close) ? `${markup.slice(at, -1)}${name}>` : markup.slice(at);
  return markup.slice(0, at) + name + rest;
}

/** Checks that a field for which nothing was written will be read back the same. */
export function checkLeftOut(field: Field, value: unknown): void {
  const read = missingValue(field);
  const normalize = normalizer(field.type);
  if (sameValue(read, normalize ? normalize(value) : value)) return;
  const reason = `expected a value that leaves a trace in XML, found ${show(value)}, which would be read as ${show(read)}`;
  throw new EncodeError("unsupported", `${reason}; write that instead, or give the field an element of its own`);
}

/** The error for an absence that has no spelling, because `xsi:nil` stands for another inside it. */
export function secondAbsence(value: unknown): EncodeError {
  const reason = `expected a value, found ${show(value)}, which xsi:nil cannot tell from the type's other absence`;
  return new EncodeError("unsupported", `${reason}; keep one of nullable and optional`);
}
