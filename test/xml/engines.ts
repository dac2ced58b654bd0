import { define } from "bytecast";
import { fromXml, toXml, type XmlOptions, xmlRoot } from "bytecast/xml";
import { expect } from "vitest";
import { thrown } from "../support/expectations.js";
import { outcome } from "../support/schemas.js";

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** Runs a call on both engines, checks that they agree in all, and returns or throws what the compiled one did. */
export function onBoth<Result>(call: (engine: "compiled" | "interpreted") => Result): Result {
  expect(outcome(() => call("interpreted"))).toStrictEqual(outcome(() => call("compiled")));
  return call("compiled");
}

export const read = (type, text, options: XmlOptions = {}) =>
  onBoth((engine) => fromXml(type, text, { ...options, engine }));

export const write = (type, value, options: XmlOptions = {}) =>
  onBoth((engine) => toXml(type, value as never, { ...options, engine }));

/** Checks that a value reads back, with and without indentation, and returns its root element without `xmlns:`. */
export function markup(type, value) {
  const [indented, compact] = [true, false].map((indent) => write(type, value, { indent }));
  for (const text of [indented, compact]) expect(read(type, text, { strict: true })).toStrictEqual(value);
  return compact.replace(/^<\?xml.*?\?>| xmlns:xs[di]="[^"]*"/g, "");
}

/** Returns the error that a call must throw. */
export function failure(call: () => unknown) {
  const error = thrown(call);
  return { ...error, name: error.name, message: error.message, cause: error.cause };
}

export const saying = (words) => ({ message: expect.stringContaining(words) });

/** Says whether XML can hold every string in a value. */
export function isWritable(value) {
  if (typeof value === "string") return !/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(value);
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return true;
  return (Symbol.iterator in value ? [...value] : Object.entries(value)).every(isWritable);
}

/** Makes a class whose root element is `<r>`. */
export function rooted(fields, options = {}) {
  @xmlRoot("r", options)
  class R {}
  define(R, fields);
  return R as new () => Record<string, never>;
}
