import { isUtf8 } from "node:buffer";
import { type Place, refusal } from "./catalog.js";
import { call, type Layout } from "./layout.js";
import { quoted } from "./text.js";

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** A default of bytes arrives with C's escapes. */
function unescaped(text: string): Buffer {
  const plain = text.replace(/\\(?:([0-7]{1,3})|x([\da-f]{1,2})|(.))/gis, (_, octal, hex, letter) =>
    letter ? (ESCAPES[letter] ?? letter) : String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16)),
  );
  return Buffer.from(plain, "latin1");
}

const CONSTANTS = [Math.E, Math.LN2, Math.LN10, Math.LOG2E, Math.LOG10E, Math.PI, Math.SQRT1_2, Math.SQRT2];

function numberLiteral(text: string): string {
  if (/inf/i.test(text)) return text.startsWith("-") ? "Number.NEGATIVE_INFINITY" : "Number.POSITIVE_INFINITY";
  const value = Number(text);
  if (Number.isNaN(value)) return "Number.NaN";
  // A linter asks for Math.PI in place of 3.1416, which would be another default.
  if (CONSTANTS.some((constant) => Math.abs(Math.abs(value) - constant) < 0.001)) return `Number("${value}")`;
  return Object.is(value, -0) ? "-0" : String(value).replace("+", "");
}

/** Spells a scalar's default as a value of its TypeScript type. Nothing of the text is copied unchecked. */
export function defaultLiteral(given: Uint8Array, type: string, place: Place): Layout {
  const text = Buffer.from(given).toString("latin1");
  switch (type) {
    case "string":
      if (isUtf8(given)) return quoted(Buffer.from(given).toString());
      throw refusal(place, "the default is not UTF-8, which a string must be; correct it, or make the field bytes");
    case "Uint8Array":
      return text === "" ? "new Uint8Array()" : call("Uint8Array.of", ...Array.from(unescaped(text), String));
    case "boolean":
      return String(text === "true");
    case "bigint":
      return `${BigInt(text)}n`;
    default:
      return numberLiteral(text);
  }
}
