import { XmlWriteInterpreter } from "../interpret/write.js";
import { entitiesIn } from "../parse/entities.js";
import { DECLARATION } from "../runtime/markup.js";
import { attributeOf } from "../runtime/matching.js";
import type { Body, Plan, Shape } from "../runtime/model.js";
import type { XmlSettings } from "../runtime/options.js";
import { applyRenames } from "../runtime/renames.js";
import { hasOwnElement } from "../runtime/shapes.js";
import { fillGaps } from "../runtime/versions.js";
import { Merger } from "./merge.js";
import { type Element, elementsOf, type Note } from "./nodes.js";
import { type KeptDocument, ORIGIN, type RootOrigin } from "./origins.js";
import { Prefixes } from "./prefixes.js";
import { indentOf, rowsOf } from "./rows.js";
import { sourceOf } from "./sources.js";
import { MARK } from "./tags.js";

/** A document's elements, by where they start in its text. */
type Elements = ReadonlyMap<number, Element>;

/** Each document is taken apart at most twice: for writing it back, and for moving its objects into others. */
const takenApart = new WeakMap<KeptDocument, { atHome?: Elements; elsewhere?: Elements }>();

/** Away from home, where its DOCTYPE is not written, a document's elements are spelled without its entities. */
function takeApart({ text, root, shapes }: KeptDocument, isAtHome: boolean): Elements {
  const entities = entitiesIn(text, root);
  const spelled = elementsOf(text, root, entities);
  // Entities hold no markup, so replacing them leaves the same elements in the same order.
  const found = entities && !isAtHome ? elementsOf(entities.expandMarkup(text.slice(root)), 0) : spelled;
  const starts = [...spelled.keys()];
  const elements = new Map([...found.values()].map((element, index) => [starts[index], element]));
  for (const [start, element] of elements) {
    element.shape = shapes.get(start);
    if (element.content?.reused) applyRenames(element, element.content, false);
  }
  return elements;
}

/** `home` is the text of the document that is being written back. */
function elementAt(document: KeptDocument, offset: number, home: string | undefined): Element {
  const known = takenApart.get(document) ?? {};
  takenApart.set(document, known);
  const where = document.text === home ? "atHome" : "elsewhere";
  known[where] ??= takeApart(document, where === "atHome");
  return known[where].get(offset) as Element;
}

/** Writes as the interpreter does, and marks each element with its index in `written`. */
class MarkingWriter extends XmlWriteInterpreter {
  readonly written: (Note & { readonly shape: Shape })[] = [];
  private conversions = 0;

  constructor(
    maxDepth: number,
    private readonly home: string | undefined,
  ) {
    super(maxDepth);
  }

  /** The merger knows more of the order of an object's text than the writer does, if it has the object's old element. */
  protected override joinMixed(owner: object, body: Body, markups: readonly string[]): string {
    return ORIGIN.get(owner) ? markups.join("") : super.joinMixed(owner, body, markups);
  }

  override element(shape: Shape, value: unknown, indent: string): string {
    if (hasOwnElement(shape)) {
      const from = shape.kind === "object" ? ORIGIN.get(value) : undefined;
      const origin = from && elementAt(from.document, from.offset, this.home);
      const index = this.written.push({ shape, value, origin, isConverted: this.conversions > 0 }) - 1;
      return super.element(
        { ...shape, tag: { ...shape.tag, open: `${shape.tag.open} ${MARK}="${index}"` } },
        value,
        indent,
      );
    }
    // Bounds hand on the very objects that they get.
    const step = shape.kind === "converted" && !shape.schema.bounds ? 1 : 0;
    this.conversions += step;
    const markup = super.element(shape, value, indent);
    this.conversions -= step;
    return markup;
  }
}

/** What stood before a root, with a declaration that is true of what is written now. */
function prologOf({ source, offset }: Element): string {
  const prolog = source.slice(0, offset).replace(/^\s+(?=<\?xml\s)/, "");
  return prolog.replace(/^(<\?xml\s[^>]*?encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i, "$1utf-8");
}

/** Writes a whole document, and puts back all that its values were read with. */
export function writeKept(plan: Plan, settings: XmlSettings, value: unknown, origin: RootOrigin | undefined): string {
  const document = origin?.document;
  const writer = new MarkingWriter(settings.maxDepth, document?.text);
  const elements = elementsOf(fillGaps(writer.element(plan.root, value, ""), plan.versioned, origin?.versions), 0);
  for (const element of elements.values()) {
    const mark = attributeOf(element, MARK);
    if (!mark) continue;
    const note = writer.written[Number(mark.text)];
    element.shape = note.shape;
    element.note = note;
  }
  const fresh = elements.get(0) as Element;
  const root = document && elementAt(document, document.root, document.text);
  const [firstRow] = root ? rowsOf(root).rows : [];
  const [, lineEnd = "\n", step = "  "] = /^(\r?\n)(.*)/.exec(firstRow ? indentOf(firstRow) : "") ?? [];
  const merger = new Merger(step, root?.source);
  const indent = settings.indent ? lineEnd : "";
  const markup = merger.element(fresh, sourceOf(fresh, root), { scope: new Prefixes(), home: undefined }, indent);
  if (!root) return DECLARATION + indent + markup;
  return (document.hasMark ? "\ufeff" : "") + prologOf(root) + markup + root.source.slice(root.end);
}
