import { Code, js } from "./code.js";

// A user's name is spelled bare only if it matches `IDENTIFIER`, and then only as a property, as part of a longer name,
// or as a fresh local that its function uses for nothing else. Everywhere else it is a string literal.

const IDENTIFIER = /^[A-Za-z_$][\w$]{0,63}$/;

const RESERVED = new Set(
  `Infinity NaN __proto__ arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package private
  protected public return static super switch this throw true try typeof undefined var void while with yield`.split(
    /\s+/,
  ),
);

/** Evaluates to a property of `owner`. */
export function property(owner: Code, name: string): Code {
  return IDENTIFIER.test(name) ? js`${owner}.${new Code(name)}` : js`${owner}[${name}]`;
}

/** A user's name as part of a longer one, such as `readDog`. It is empty if the name cannot be spelled. */
export function titleOf(name: string): string {
  return IDENTIFIER.test(name) ? name[0].toUpperCase() + name.slice(1) : "";
}

/** Takes `word`, or else the word with the first number that makes it free. */
export function claimName(word: string, taken: Map<string, number>): string {
  let count = taken.get(word) ?? 1;
  let name = word;
  while (taken.has(name)) name = `${word}${/\d$/.test(word) ? "_" : ""}${++count}`;
  taken.set(name, 1).set(word, count);
  return name;
}

/** A string literal, a property, an object's key or a word. Only the last kind can clash with a local. */
const TOKEN = /"(?:[^"\\]|\\.)*"|\.?[A-Za-z_$][\w$]*:?/g;

/** No literal can hold this character, since quoting escapes it. */
const GAP = "\0";

/** A program's locals. Each is a gap in the code until its function is whole, and all the words in that are known. */
export class Locals {
  private readonly words: string[] = [];

  add(word: string): Code {
    const index = this.words.push(IDENTIFIER.test(word) && !RESERVED.has(word) ? word : "field") - 1;
    return new Code(GAP + index + GAP);
  }

  /** An entry of an object literal, in shorthand where its value is a local of the same name. */
  entry(key: string, value: Code): Code {
    // Only a computed key makes `__proto__` an own property.
    if (key === "__proto__") return js`[${key}]: ${value}`;
    if (!IDENTIFIER.test(key)) return js`${key}: ${value}`;
    const [, index] = /^\0(\d+)\0$/.exec(value.text) ?? [];
    return this.words[Number(index)] === key ? new Code(`${GAP}-${index}${GAP}`) : js`${new Code(key)}: ${value}`;
  }

  /** Names the locals of one function. */
  fill(text: string): string {
    const taken = new Map<string, number>();
    for (const token of new Set(text.match(TOKEN))) taken.set(token, 1);
    const names: string[] = [];
    const pieces = text.split(GAP);
    for (let at = 1; at < pieces.length; at += 2) {
      const index = Math.abs(Number(pieces[at]));
      const word = this.words[index];
      names[index] ??= claimName(word, taken);
      pieces[at] = pieces[at][0] === "-" && names[index] !== word ? `${word}: ${names[index]}` : names[index];
    }
    return pieces.join("");
  }
}
