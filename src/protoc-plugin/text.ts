import { isUtf8 } from "node:buffer";
import type { Location } from "./descriptors.js";

// Whatever a .proto file holds must stay text in a module: to the language, and to the tools that read comments.

/** Spells out the characters that end a line, or that cannot be seen. */
export function visible(text: string): string {
  return text.replace(/(?! )[\p{Cc}\p{Cf}\p{Z}]/gu, (character) => {
    const digits = (character.codePointAt(0) as number).toString(16).padStart(4, "0");
    return character === "\n" ? "\\n" : digits.length > 4 ? `\\u{${digits}}` : `\\u${digits}`;
  });
}

/** Makes a string literal, in the quotes that need fewer escapes. A linter takes `${` for a mistake. */
export function quoted(text: string): string {
  const quote = text.split('"').length > text.split("'").length ? "'" : '"';
  const escaped = text.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`);
  return quote + visible(escaped).replace(/\$(?=\{)/g, "\\u0024") + quote;
}

/** Escapes are Markdown's, so an editor shows the text as it was. Tools find `@internal` even after a backslash. */
function inert(line: string): string {
  return visible(line.replace(/[\t\p{Zs}]/gu, " ").trimEnd())
    .replaceAll("*/", "*\\/")
    .replace(/^( *)\*/, "$1\\*")
    .replace(/(?<!\w)@(?=\w)|@(?=ts-|internal|jsx|__)|#(?=__)/gi, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(/\b(biome|prettier)-(?=ignore)/g, "$1\\-");
}

/** A file that is not UTF-8 is most likely Latin-1. protoc leaves in the last sign of a `/**` or a `///`. */
function linesOf(comment: Uint8Array): string[] {
  const text = Buffer.from(comment).toString(isUtf8(comment) ? "utf8" : "latin1");
  const lines = text
    .replace(/^\*(?=\s)/, "")
    .replace(/^\/(?=\s)/gm, "")
    .split(/\r\n|[\r\n]/)
    .map((line) => inert(line.replace(/^ /, "")));
  return lines.slice(lines.findIndex(Boolean), lines.findLastIndex(Boolean) + 1);
}

function joined(paragraphs: readonly string[][]): string[] {
  return paragraphs.filter((lines) => lines.length > 0).flatMap((lines, index) => (index ? ["", ...lines] : lines));
}

function block(opening: string, lines: readonly string[]): string[] {
  return [opening, ...lines.map((line) => ` * ${line}`.trimEnd()), " */"];
}

/** Makes a plain comment of some paragraphs, and an empty line after it. */
export function remark(paragraphs: readonly (Uint8Array | string)[]): string[] {
  const lines = joined(paragraphs.map((text) => (typeof text === "string" ? [inert(text)] : linesOf(text))));
  // Never on one line, where the text would start the comment: that is where tools look for their commands.
  return lines.length > 0 ? [...block("/*", lines), ""] : [];
}

/** Makes a declaration's TSDoc, after any comments that stand apart above it. */
export function documentation(location: Location | undefined, isDeprecated = false): string[] {
  const own = location ? [location.leading, location.trailing].map(linesOf) : [];
  const lines = joined([...own, isDeprecated ? ["@deprecated"] : []]);
  const comment = lines.length > 1 ? block("/**", lines) : lines.map((line) => `/** ${line} */`);
  return [...remark(location?.detached ?? []), ...comment];
}
