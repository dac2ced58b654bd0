/** An element or an attribute. Each look at a neighbour makes a new node, so nodes are told apart by `offset`. */
export interface XmlNode {
  /** Without its prefix, unless that is `xml`. */
  readonly name: string;
  readonly namespace: string;
  /** Where it starts in the text. */
  readonly offset: number;
  /** All of its own text, but for white space that only lays out its children. */
  readonly text: string;
  /** The first attribute. Namespace declarations are not among them. */
  readonly attributes: XmlNode | undefined;
  /** The first child element. */
  readonly first: XmlNode | undefined;
  readonly next: XmlNode | undefined;
}

// The cells of a row. A row is known by the index of its first cell, and 0 stands for none.
const NAME = 0;
const NAMESPACE = 1;
const OFFSET = 2;
/** Where the text stands in the source, or the complement of its index in `strings`. */
const TEXT = 3;
const TEXT_LENGTH = 4;
export const ATTRIBUTES = 5;
export const FIRST = 6;
export const NEXT = 7;
const WIDTH = 8;

type Link = typeof ATTRIBUTES | typeof FIRST | typeof NEXT;

/**
 * A parsed document, as rows of integers. With an object for each node, the collector took two thirds as long as the
 * parser did, copying them; the nodes made from these rows die young.
 */
export class Tree {
  cells = new Int32Array(WIDTH * 32);
  /** Names, namespaces, and text that the source spells differently. */
  readonly strings: string[] = [""];
  private size = WIDTH;

  constructor(readonly source: string) {}

  /** Keeps a name or a namespace, and returns its number. */
  keep(text: string): number {
    return this.strings.push(text) - 1;
  }

  add(name: number, namespace: number, offset: number): number {
    const row = this.size;
    if (row === this.cells.length) {
      const larger = new Int32Array(row * 2);
      larger.set(this.cells);
      this.cells = larger;
    }
    const { cells } = this;
    cells[row + NAME] = name;
    cells[row + NAMESPACE] = namespace;
    cells[row + OFFSET] = offset;
    this.size = row + WIDTH;
    return row;
  }

  link(row: number, link: Link, target: number): void {
    this.cells[row + link] = target;
  }

  /** Makes a stretch of the source a row's text. */
  setText(row: number, start: number, end: number): void {
    this.cells[row + TEXT] = start;
    this.cells[row + TEXT_LENGTH] = end - start;
  }

  /** Adds to a row's text. `start` is where the source is likely to spell it just so. */
  append(row: number, text: string, start: number): void {
    const { cells } = this;
    if (cells[row + TEXT] < 0) this.strings[~cells[row + TEXT]] += text;
    else if (cells[row + TEXT_LENGTH] === 0 && this.source.startsWith(text, start)) {
      this.setText(row, start, text.length + start);
    } else cells[row + TEXT] = ~this.keep(this.textOf(row) + text);
  }

  textOf(row: number): string {
    const start = this.cells[row + TEXT];
    return start < 0 ? this.strings[~start] : this.source.slice(start, start + this.cells[row + TEXT_LENGTH]);
  }

  node(row: number): XmlNode {
    return new RowNode(this, row);
  }
}

class RowNode implements XmlNode {
  declare private readonly tree: Tree;
  declare private readonly row: number;

  constructor(tree: Tree, row: number) {
    this.tree = tree;
    this.row = row;
  }

  get name(): string {
    return this.tree.strings[this.tree.cells[this.row + NAME]];
  }

  get namespace(): string {
    return this.tree.strings[this.tree.cells[this.row + NAMESPACE]];
  }

  get offset(): number {
    return this.tree.cells[this.row + OFFSET];
  }

  get text(): string {
    return this.tree.textOf(this.row);
  }

  get attributes(): XmlNode | undefined {
    return this.follow(ATTRIBUTES);
  }

  get first(): XmlNode | undefined {
    return this.follow(FIRST);
  }

  get next(): XmlNode | undefined {
    return this.follow(NEXT);
  }

  private follow(link: Link): XmlNode | undefined {
    const row = this.tree.cells[this.row + link];
    return row === 0 ? undefined : new RowNode(this.tree, row);
  }
}
