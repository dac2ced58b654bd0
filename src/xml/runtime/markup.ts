import { EncodeError, show } from "../../errors.js";
import { sameValue } from "../../runtime/equality.js";
import { missingValue } from "../../runtime/instances.js";
import type { Field } from "../../runtime/model.js";
import { normalizer } from "../../runtime/values.js";

// What both writers share. An `indent` is a line end and the spaces after it, or "" where no white space is written.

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
