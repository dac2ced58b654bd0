import { SchemaError } from "../errors.js";
import { Code, indent, js } from "./code.js";
import { claimName, wordFor } from "./names.js";

/** The host does not allow `new Function`, at least not now. */
export class CodeRefused extends SchemaError {}

/**
 * Numbers each program's text. V8 compiles the same text once, and then has all its copies share what they learn, so two
 * codecs that differ only in an option or in their classes would decode a small message in 60 ns instead of 38.
 */
let programsRun = 0;

/** The generated code of one codec: its outside values, its names and its functions. */
export class Program {
  private readonly bound = new Map<unknown, Code>();
  private readonly names = new Map<string, number>();
  /** The locals of the function that is being generated, and those of all. */
  private locals = new Map<string, number>();
  private readonly allLocals = new Set<string>();
  private readonly declarations: Code[] = [];
  private readonly built = new Map<object, Map<string, unknown>>();

  /** `words` has, between spaces, those that a format's templates spell out and `names.ts` does not reserve. */
  constructor(words = "") {
    for (const word of words.split(" ")) this.names.set(word, 1);
  }

  /** Returns a fresh identifier for the top level. `word` is the compiler's own, and may have a `titleOf` in it. */
  name(word: string): Code {
    return new Code(claimName(word, this.names, this.allLocals));
  }

  /** Returns a fresh local, which goes by `word` if it can. That may be a user's name. */
  local(word: string): Code {
    const name = claimName(wordFor(word), this.locals, this.names);
    this.allLocals.add(name);
    return new Code(name);
  }

  /** Runs `generate`, which makes a function of its own, so that its locals can take the names of other functions'. */
  apart<Result>(generate: () => Result): Result {
    const outer = this.locals;
    this.locals = new Map();
    const result = generate();
    this.locals = outer;
    return result;
  }

  /** Passes an outside value in as a parameter, once, and returns the parameter. */
  bind(value: unknown, word: string): Code {
    let name = this.bound.get(value);
    if (!name) {
      name = this.name(word);
      this.bound.set(value, name);
    }
    return name;
  }

  /** Binds the one function in an object under its key, which survives minifying: `program.use({ readString })`. */
  use(entry: Readonly<Record<string, unknown>>): Code {
    const word = Object.keys(entry)[0];
    return this.bind(entry[word], word);
  }

  /** Declares, once, what the one function in an object returns for a subject. A printed program could not hold that. */
  derive(entry: Readonly<Record<string, unknown>>, subject: object, word: string): Code {
    return this.once(subject, Object.keys(entry)[0], word, (name) =>
      this.declare(js`const ${name} = ${this.use(entry)}(${this.bind(subject, "type")});`),
    );
  }

  /** Adds statements at the top level. */
  declare(code: Code): void {
    this.declarations.push(code);
  }

  /**
   * Adds a function that stack traces and profiles show as `title`, which may hold a user's name. The parentheses make
   * V8 compile it at once instead of scanning it now and parsing it again later: a sixth of a type's first use.
   */
  declareFunction(name: Code, title: string, parameters: Code, body: Code): void {
    this.declare(js`const { ${title}: ${name} } = { ${title}: (function (${parameters}) {
      ${body}
    }) };`);
  }

  /**
   * Returns the identifier of something that is declared once for a subject and a variant of it. The identifier is
   * known before `declare` runs, so a function can call itself.
   */
  once(subject: object, variant: string, word: string, declare: (name: Code) => void): Code {
    const variants = this.built.get(subject) ?? new Map<string, unknown>();
    this.built.set(subject, variants);
    const key = `${word} ${variant}`;
    let name = variants.get(key) as Code | undefined;
    if (!name) {
      name = this.name(word);
      variants.set(key, name);
      this.apart(() => declare(name as Code));
    }
    return name;
  }

  /** The text of a function that returns what `exported` builds, and the values to call it with. */
  finish(exported: Code): { parameters: string; body: string; bound: ReadonlyMap<unknown, Code> } {
    const body = indent(
      js`"use strict";
      ${this.declarations}
      return ${exported};`.text,
    );
    return { parameters: [...this.bound.values()].map((name) => name.text).join(", "), body, bound: this.bound };
  }

  /** Runs the program, and returns the object that `exported` builds, with the program's text as its `source`. */
  run<Exports extends object>(exported: Code): Exports & { source: string } {
    const { parameters, body } = this.finish(exported);
    let factory: (...values: unknown[]) => Exports;
    try {
      factory = new Function(parameters, `${body}// ${++programsRun}`) as typeof factory;
    } catch (cause) {
      // A syntax error is our bug and must surface. Hosts refuse with an EvalError, a TypeError or a plain Error.
      if (cause instanceof Error && cause.name === "SyntaxError") throw cause;
      const reason = 'this host refuses `new Function`; use the engine "auto", or call precompile at start-up';
      throw new CodeRefused("unsupported", reason, { cause });
    }
    return { ...factory(...this.bound.keys()), source: `// Parameters: ${parameters}\n${body}` };
  }
}
