import { SaxesParser } from "saxes";
import { DecodeError, show } from "../../errors.js";
import { isBlank, isSpace, XSI } from "../text/characters.js";
import type { Source } from "./source.js";
import { syntaxError } from "./syntax-errors.js";
import { ATTRIBUTES, FIRST, NEXT, Tree, type XmlNode } from "./tree.js";

// saxes can resolve namespaces too, but that nearly doubles its time, and searches the ancestors of every element.
const OPTIONS = { xmlns: false, position: false, defaultXMLVersion: "1.0", forceXMLVersion: true } as const;

/**
 * An element with an ASCII name, no attributes, and text that stands for itself. It is well-formed wherever content
 * may stand, and taking it out leaves the rest as well or as ill formed as it was, so saxes need not see it. Most
 * elements of a data file are such: with saxes reading them too, decoding took 1.6 times as long.
 */
const PLAIN_LEAF = /<([A-Za-z_][\w.-]*)>[\t\n\x20-\x25\x27-\x3b\x3d\x3f-\ud7ff]*<\/\1>/g;

/** A prefix, and the number of the namespace that it stands for now. 0 is no namespace. */
interface Prefix {
  readonly text: string;
  namespace: number;
}

/** A name as the document spells it. */
interface Spelling {
  readonly text: string;
  readonly prefix: Prefix;
  /** The number of the part after the prefix. */
  readonly local: number;
  /** The name that came next last time. Documents repeat, and comparing costs less than hashing. */
  successor: Spelling | undefined;
}

interface Attribute {
  readonly name: string;
  readonly value: string;
  readonly offset: number;
  readonly valueOffset: number;
}

function invalid(reason: string, offset: number): DecodeError {
  return new DecodeError("invalid", reason, { offset });
}

/** Turns the events of saxes into a tree, with its namespaces resolved. */
export class Parser {
  private readonly saxes = new SaxesParser(OPTIONS);
  private readonly tree: Tree;
  /** How much of the text has been read, and how much of that saxes has not seen. */
  private read = 0;
  private bypassed = 0;
  /** The rows of the elements that have not ended, outermost first. */
  private readonly open: number[] = [];
  /** The element that ended last, while no other has started since. */
  private previous = 0;
  private attributes: Attribute[] = [];
  /** Where the last tag ended. */
  private tagEnd = -1;
  /** The text since the last tag, and whether any of it was CDATA. */
  private run = "";
  private quoted = false;
  private readonly spellings = new Map<string, Spelling>();
  private lastSpelling: Spelling | undefined;
  private readonly prefixes = new Map<string, Prefix>();
  private readonly namespaces = new Map([["", 0]]);
  /** What each declaration in scope replaced. */
  private readonly shadowed: { level: number; prefix: Prefix; namespace: number }[] = [];

  constructor(
    private readonly source: Source,
    private readonly maxLevel: number,
    private readonly tooDeep: (offset: number) => unknown,
  ) {
    this.tree = new Tree(source.text);
    // saxes would refuse white space before the declaration.
    while (isSpace(source.text.charCodeAt(this.read))) this.read++;
    this.bypassed = this.read;
  }

  /** Parses the whole document, and returns its root. */
  parse(): XmlNode {
    const { saxes, source } = this;
    let ended = false;
    // Each handler is a new property of the parser. With an eighth, V8 turns that into a slow dictionary.
    saxes.on("attribute", ({ name, value }) => this.attribute(name, value));
    saxes.on("opentag", ({ name }) => this.openTag(name, this.position()));
    saxes.on("closetag", () => this.closeTag(this.position()));
    saxes.on("text", (text) => {
      this.run += text;
    });
    saxes.on("cdata", (text) => {
      this.run += text;
      this.quoted = true;
    });
    saxes.on("doctype", (text) => this.doctype(text));
    saxes.on("error", ({ message }) => {
      // saxes ends an element before it compares the names.
      if (message === "unexpected close tag.") this.open.push(this.previous);
      const stretch = { from: Math.max(this.tagEnd, 0), to: ended ? source.text.length : this.position(), ended };
      throw syntaxError(message, source.text, stretch, this.openElements().at(-1));
    });
    this.readPlainLeaves();
    this.feed(source.text.length);
    if (source.fault) throw new DecodeError(source.fault.code, source.fault.reason, { offset: source.text.length });
    ended = true;
    saxes.close();
    return this.tree.node(this.previous);
  }

  /** After an error, the elements that lead to it. */
  openElements(): XmlNode[] {
    return this.open.map((row) => this.tree.node(row));
  }

  private position(): number {
    return this.bypassed + this.saxes.position;
  }

  private feed(end: number): void {
    this.saxes.write(this.source.text.slice(this.read, end));
    this.read = end;
  }

  /** Reads as far as the last plain leaf, and feeds saxes all that lies between them. */
  private readPlainLeaves(): void {
    const { text } = this.source;
    const pattern = new RegExp(PLAIN_LEAF);
    for (let leaf = pattern.exec(text); leaf; leaf = pattern.exec(text)) {
      const { 1: name, index } = leaf;
      let start = index;
      while (start > this.read && isSpace(text.charCodeAt(start - 1))) start--;
      if (start > this.read) this.feed(start);
      // Unless it follows a tag inside the root, it may lie in a comment, in CDATA or after text.
      if (start !== this.tagEnd || this.open.length === 0) continue;
      const [textStart, end] = [index + name.length + 2, pattern.lastIndex];
      this.tree.setText(this.openTag(name, textStart), textStart, end - name.length - 3);
      this.closeTag(end);
      this.bypassed += end - start;
      this.read = end;
    }
  }

  private doctype(text: string): void {
    // These two would change what the document says. The rest of a DTD only validates it, and is never fetched.
    const [found] = /<!(ENTITY|ATTLIST)/.exec(text) ?? [];
    if (!found) return;
    const reason = `expected no entity or attribute definitions, found ${found}; write the values in place`;
    throw new DecodeError("unsupported", reason, { offset: this.source.text.indexOf(found) });
  }

  private attribute(name: string, value: string): void {
    const { text } = this.source;
    const closingQuote = this.position() - 1;
    const openingQuote = text.lastIndexOf(text[closingQuote], closingQuote - 1);
    this.attributes.push({ name, value, offset: text.lastIndexOf(name, openingQuote), valueOffset: openingQuote + 1 });
  }

  private openTag(name: string, end: number): number {
    const { open, tree, attributes } = this;
    const bare = end - name.length - 2;
    const offset = tree.source.charCodeAt(bare) === 0x3c ? bare : tree.source.lastIndexOf("<", end - 1);
    if (open.length >= this.maxLevel) throw this.tooDeep(offset);
    const ordinary = attributes.length > 0 ? attributes.filter((attribute) => !this.declares(attribute)) : attributes;
    const spelling = this.spelling(name, offset);
    const row = tree.add(spelling.local, this.namespaceOf(spelling, offset), offset);
    if (open.length > 0) {
      const parent = open[open.length - 1];
      this.endRun(parent, false);
      if (this.previous === 0) tree.link(parent, FIRST, row);
      else tree.link(this.previous, NEXT, row);
    } else this.run = "";
    this.tagEnd = end;
    this.previous = 0;
    open.push(row);
    if (attributes.length > 0) this.addAttributes(row, ordinary);
    return row;
  }

  private closeTag(end: number): void {
    const { open, shadowed } = this;
    const row = open.pop() as number;
    this.endRun(row, this.previous === 0);
    this.previous = row;
    this.tagEnd = end;
    while (shadowed.length > 0 && shadowed[shadowed.length - 1].level >= open.length) {
      const [{ prefix, namespace }] = shadowed.splice(-1);
      prefix.namespace = namespace;
    }
  }

  private endRun(row: number, isLeaf: boolean): void {
    const { run } = this;
    if (run !== "" && (isLeaf || this.quoted || !isBlank(run))) this.tree.append(row, run, this.tagEnd);
    this.run = "";
    this.quoted = false;
  }

  private prefix(text: string): Prefix {
    const prefix = this.prefixes.get(text) ?? { text, namespace: 0 };
    this.prefixes.set(text, prefix);
    return prefix;
  }

  /** Takes a namespace declaration into scope, or says that the attribute is none. */
  private declares({ name, value }: Attribute): boolean {
    if (name !== "xmlns" && !/^xmlns:[^:]+$/.test(name)) return false;
    const prefix = this.prefix(name.slice(6));
    this.shadowed.push({ level: this.open.length, prefix, namespace: prefix.namespace });
    prefix.namespace = this.namespaces.get(value) ?? this.tree.keep(value);
    this.namespaces.set(value, prefix.namespace);
    return true;
  }

  private spelling(text: string, offset: number): Spelling {
    const last = this.lastSpelling;
    let spelling = last?.successor;
    if (spelling === undefined || spelling.text !== text) {
      spelling = this.spellings.get(text) ?? this.newSpelling(text, offset);
      if (last) last.successor = spelling;
    }
    this.lastSpelling = spelling;
    return spelling;
  }

  private newSpelling(text: string, offset: number): Spelling {
    const parts = text.split(":");
    if (parts.length > 2 || parts.includes("")) {
      throw invalid(`expected a name, or a prefix and a name, found ${show(text)}`, offset);
    }
    const [prefix, local] = parts.length === 1 || parts[0] === "xml" ? ["", text] : parts;
    const spelling = { text, prefix: this.prefix(prefix), local: this.tree.keep(local), successor: undefined };
    this.spellings.set(text, spelling);
    return spelling;
  }

  private namespaceOf({ text, prefix }: Spelling, offset: number): number {
    if (prefix.namespace !== 0 || prefix.text === "") return prefix.namespace;
    const cure = `add xmlns:${prefix.text}="${prefix.text === "xsi" ? XSI : "…"}" to the root`;
    throw invalid(`expected a declared prefix, found ${show(text)}; ${cure}`, offset);
  }

  private addAttributes(element: number, attributes: readonly Attribute[]): void {
    const { tree } = this;
    let qualified: Set<string> | undefined;
    let last = 0;
    for (const { name, value, offset, valueOffset } of attributes) {
      const spelling = this.spelling(name, offset);
      const namespace = spelling.prefix.text === "" ? 0 : this.namespaceOf(spelling, offset);
      if (namespace !== 0 && attributes.length > 1) {
        // saxes compares only the spellings, and two prefixes can stand for one namespace.
        qualified ??= new Set();
        if (qualified.size === qualified.add(`${namespace} ${tree.strings[spelling.local]}`).size) {
          throw invalid(`expected each attribute once, found ${name} again under another prefix`, offset);
        }
      }
      const row = tree.add(spelling.local, namespace, offset);
      tree.append(row, value, valueOffset);
      if (last === 0) tree.link(element, ATTRIBUTES, row);
      else tree.link(last, NEXT, row);
      last = row;
    }
    this.attributes = [];
  }
}
