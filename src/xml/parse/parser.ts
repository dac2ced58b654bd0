import type { Source } from "../../bytes/text-source.js";
import { DecodeError, show } from "../../errors.js";
import type { XmlNode } from "../runtime/node.js";
import { isBlank, isSpace } from "../text/characters.js";
import { Attributes } from "./attributes.js";
import { Feeder, Pieces } from "./feeder.js";
import { standalone } from "./fragments.js";
import { invalid, Names, type Spelling } from "./names.js";
import type { Outline } from "./outline.js";
import { syntaxError } from "./syntax-errors.js";
import { FIRST, NEXT, Tree } from "./tree.js";

/**
 * An element with an ASCII name, no attributes, and text that stands for itself. It is well-formed wherever content
 * may stand, and taking it out leaves the rest as well or as ill formed as it was, so saxes need not see it. Most
 * elements of a data file are such: with saxes reading them too, decoding took 1.6 times as long.
 */
const PLAIN_LEAF = /<([A-Za-z_][\w.-]*)>[\t\n\x20-\x25\x27-\x3b\x3d\x3f-\ud7ff]*<\/\1>/g;

/** Markup of a prolog in which a definition is only text, or else the start of a definition. */
const DEFINITIONS = /<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|"[^"]*"|'[^']*'|<!(ENTITY|ATTLIST)/gs;

/** Each outermost element of inner markup repeats the URIs that it uses. They may add up to this many documents. */
const MOST_GROWTH = 64;

/** An element that has not ended. One object serves each level of a document. */
class OpenElement {
  row = 0;
  /** Absent if no reader will look inside it. */
  outline: Outline | undefined = undefined;
  /** Where its namespace declarations start. */
  mark = 0;
  /** Where its start tag ends. */
  start = 0;
  /** The last child that was kept. */
  last = 0;
  /** How many levels lie in its tallest unknown child, or 0. */
  height = 0;
  readonly text = new Pieces();
}

function outlineIn({ outline }: OpenElement, spelling: Spelling): Outline | undefined {
  if (spelling.parent !== outline) {
    spelling.parent = outline;
    spelling.outline = outline?.child(spelling.lower);
  }
  return spelling.outline;
}

/**
 * Turns the events of saxes into a tree, with its namespaces resolved. Of an element's unknown children it keeps only
 * the bare names that an error could need: the first, and each that nests deeper than all before it.
 */
export class Parser {
  private readonly feeder = new Feeder();
  private readonly tree: Tree;
  private readonly names: Names;
  private readonly attributes: Attributes;
  /** How much of the text has been read, and how much of that saxes has not seen. */
  private read = 0;
  private bypassed = 0;
  /** The first `level` of these have not ended. */
  private readonly open: OpenElement[] = [];
  private level = 0;
  /** Where the last tag ended, and where the next one's namespace declarations will start. */
  private tagEnd = -1;
  private mark: number;
  /** The text since the last tag, and whether any of it was CDATA. */
  private readonly run = new Pieces();
  private quoted = false;
  /** How many characters of URIs inner markup has taken. */
  private borrowed = 0;

  constructor(
    private readonly source: Source,
    private readonly outline: Outline,
    private readonly maxLevel: number,
    private readonly tooDeep: (offset: number) => unknown,
  ) {
    this.tree = new Tree(source.text, 32);
    this.names = new Names(this.tree);
    this.attributes = new Attributes(this.tree, this.names);
    this.mark = this.names.mark;
    // saxes would refuse white space before the declaration.
    while (isSpace(source.text.charCodeAt(this.read))) this.read++;
    this.bypassed = this.read;
  }

  /** Parses the whole document, and returns its root. */
  parse(): XmlNode {
    const { feeder, source } = this;
    const { saxes } = feeder;
    // Each handler is a new property of the parser. With an eighth, V8 turns that into a slow dictionary.
    saxes.on("attribute", ({ name, value }) => {
      feeder.forgetAttribute();
      this.attributes.add(name, feeder.whole(value), this.position() - 1, this.mark);
    });
    saxes.on("opentag", ({ name }) => this.openTag(name, this.position()));
    saxes.on("closetag", () => this.closeTag(this.position()));
    saxes.on("text", (text) => this.addText(text));
    saxes.on("cdata", (text) => {
      this.addText(text);
      this.quoted = true;
    });
    saxes.on("doctype", () => this.doctype());
    saxes.on("processinginstruction", ({ target }) => this.instruction(target));
    let ended = false;
    try {
      this.readPlainLeaves();
      this.feed(source.text.length);
      const needed = Number(source.cut !== undefined && this.allows(source.cut));
      if (source.fault)
        throw new DecodeError(source.fault.code, source.fault.reason, { offset: source.text.length, needed });
      ended = true;
      saxes.close();
    } catch (error) {
      // Only saxes throws a plain Error.
      if (!(error instanceof Error) || error.name !== "Error") throw error;
      // It ends an element before it compares the names.
      if (error.message === "unexpected close tag.") this.level++;
      const stretch = { from: Math.max(this.tagEnd, 0), to: ended ? source.text.length : this.position(), ended };
      throw syntaxError(error.message, source.text, stretch, this.openElements().at(-1));
    }
    return this.tree.node(this.open[0].row);
  }

  /** After an error, the elements that lead to it. */
  openElements(): XmlNode[] {
    return this.open.slice(0, this.level).map(({ row }) => this.tree.node(row));
  }

  /** Says whether the document could go on with some text. Nothing can be parsed afterwards. */
  private allows(text: string): boolean {
    try {
      this.feeder.saxes.write(text);
      return true;
    } catch {
      return false;
    }
  }

  private position(): number {
    return this.bypassed + this.feeder.saxes.position;
  }

  private feed(end: number): void {
    this.feeder.write(this.source.text, this.read, end);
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
      if (start !== this.tagEnd || this.level === 0) continue;
      const end = pattern.lastIndex;
      this.addLeaf(name, index, end);
      this.bypassed += end - start;
      this.read = end;
    }
  }

  /** Does for a plain leaf all that `openTag` and `closeTag` would. */
  private addLeaf(name: string, offset: number, end: number): void {
    const { tree, names } = this;
    if (this.level >= this.maxLevel) throw this.tooDeep(offset);
    const parent = this.open[this.level - 1];
    const spelling = names.spelling(name, offset + 1, offset);
    const row = tree.add(spelling.number, names.namespace(names.binding("")), offset);
    tree.setStretch(row, offset + name.length + 2, end - name.length - 3);
    this.tagEnd = end;
    this.adopt(parent, row, outlineIn(parent, spelling), 0);
  }

  private doctype(): void {
    // These two would change what the document says. The rest of a DTD only validates it, and is never fetched.
    for (const { 1: found, index } of this.source.text.slice(0, this.position()).matchAll(DEFINITIONS)) {
      if (!found) continue;
      const reason = `expected no entity or attribute definitions, found <!${found}; write the values in place`;
      throw new DecodeError("unsupported", reason, { offset: index });
    }
  }

  private instruction(target: string): void {
    if (!target.includes(":")) return;
    const reason = `expected a processing instruction whose name has no colon, found ${show(target)}; rename it`;
    throw invalid(reason, this.position() - 1);
  }

  private addText(text: string): void {
    if (this.level > 0 && this.open[this.level - 1].outline) this.run.add(this.feeder.whole(text));
  }

  private openTag(name: string, end: number): void {
    const { open, level, tree, names } = this;
    const bare = end - name.length - 2;
    const offset = tree.source.charCodeAt(bare) === 0x3c ? bare : tree.source.lastIndexOf("<", end - 1);
    if (level >= this.maxLevel) throw this.tooDeep(offset);
    const spelling = names.spelling(name, offset + 1, offset);
    const row = tree.add(spelling.number, names.namespace(names.bindingOf(spelling, offset)), offset);
    if (level === open.length) open.push(new OpenElement());
    const element = open[level];
    if (level > 0) {
      const parent = open[level - 1];
      this.endRun(parent, false);
      element.outline = outlineIn(parent, spelling);
    } else element.outline = this.outline;
    element.row = row;
    element.start = end;
    element.mark = this.mark;
    element.last = element.height = 0;
    this.mark = names.mark;
    this.tagEnd = end;
    this.level++;
    this.attributes.attach(row, element.outline);
  }

  private closeTag(end: number): void {
    const { open, tree } = this;
    const element = open[--this.level];
    const { row } = element;
    this.endRun(element, element.last === 0);
    const text = element.text.take();
    if (text !== "") tree.setText(row, text, this.tagEnd);
    if (element.outline?.verbatim) this.keepMarkup(element, end);
    this.tagEnd = end;
    this.mark = element.mark;
    this.names.leave(element.mark);
    if (this.level > 0) this.adopt(open[this.level - 1], row, element.outline, element.height);
  }

  private keepMarkup({ row, start }: OpenElement, end: number): void {
    const { tree, names } = this;
    const { source } = tree;
    if (start === end) return;
    const markup = standalone(source.slice(start, source.lastIndexOf("<", end - 1)), (prefix) => {
      const uri = names.uriOf(prefix);
      this.borrowed += uri.length;
      if (this.borrowed <= MOST_GROWTH * source.length) return uri;
      const reason = `expected inner markup to repeat its namespaces in at most ${MOST_GROWTH} times the document's size`;
      throw new DecodeError("limit", `${reason}, found more; put one element around it`, { offset: start });
    });
    tree.markup = (tree.markup ?? new Map()).set(row, markup);
  }

  /** Links an element that has ended to its parent, or else drops it. */
  private adopt(parent: OpenElement, row: number, outline: Outline | undefined, height: number): void {
    const { tree } = this;
    if (!outline) {
      if (height < parent.height) {
        tree.size = row;
        return;
      }
      parent.height = height + 1;
    }
    tree.cells[parent.last === 0 ? parent.row + FIRST : parent.last + NEXT] = row;
    parent.last = row;
  }

  private endRun(element: OpenElement, isLeaf: boolean): void {
    const run = this.run.take();
    if (run !== "" && (isLeaf || this.quoted || !isBlank(run))) element.text.add(run);
    this.quoted = false;
  }
}
