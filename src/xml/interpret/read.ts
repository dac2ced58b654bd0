import { addEntry, addItem, checkNewKey, emptyEntries, emptyList, finishList } from "../../runtime/collections.js";
import type { Enclosing } from "../../runtime/instances.js";
import { canBeMissing, instanceFrom, missingValue } from "../../runtime/instances.js";
import { givenSoFar, lookUpGiven } from "../../runtime/left-out.js";
import { countItems, tooDeep } from "../../runtime/limits.js";
import { itemSegment, keySegment, valueSegment, within } from "../../runtime/paths.js";
import { chosenType } from "../../runtime/unions.js";
import { linksToItself, offersParent } from "../../schema/graph.js";
import { mayBeOptional } from "../../schema/layout-free.js";
import {
  findChildren,
  isNil,
  markupOf,
  missing,
  nothingIn,
  textOf,
  unwanted,
  variantOf,
  withText,
} from "../runtime/elements.js";
import { attributeNamed, matches } from "../runtime/matching.js";
import type { Body, Content, ListShape, MapShape, Member, Name, ScalarShape, Shape } from "../runtime/model.js";
import type { XmlNode } from "../runtime/node.js";
import type { XmlSettings } from "../runtime/options.js";
import { isMixed } from "../runtime/shapes.js";
import { rememberOrder } from "../runtime/text-order.js";
import type { Scalar } from "../text/scalar.js";

/**
 * One walk over a parsed document, which switches on the shape of each element. Both engines read with it: parsing takes
 * most of the time, so that generated code read only about 1.3 times as fast.
 */
export class XmlReadInterpreter {
  private depth = 0;
  private enclosing: Enclosing | undefined;
  /** The current object so far, if one in its current field wants it as a parent. */
  private offered: object | undefined;

  itemsLeft: number;

  constructor(private readonly settings: XmlSettings) {
    this.itemsLeft = settings.maxItems;
  }

  element(shape: Shape, element: XmlNode): unknown {
    const { offset } = element;
    switch (shape.kind) {
      case "scalar":
        return this.parse(shape.scalar, (shape.scalar.embed ? markupOf : textOf)(element, this.settings), offset);
      case "nullable":
        return shape.ownsNil && isNil(element) ? shape.schema.absent : this.element(shape.inner, element);
      case "list":
        return this.list(shape, shape.content ? this.children(element, shape.content)[0] : element);
      case "map":
        return this.map(shape, this.children(element, shape.content)[0]);
      case "tuple": {
        const children = this.children(element, shape.content);
        return shape.items.map((item, index) => {
          try {
            return this.required(item, children[index], element);
          } catch (error) {
            throw within(error, itemSegment(index));
          }
        });
      }
      case "object":
        return this.object(shape.body, element);
      case "union":
        return this.element(shape.variants[variantOf(element, shape)], element);
      case "keyedUnion": {
        const key = lookUpGiven(shape.schema.field, this.enclosing as Enclosing, offset);
        const type = chosenType(shape.schema, key, offset);
        return this.element(shape.cases.get(type) as Shape, element);
      }
      case "converted":
        return shape.schema.from(this.element(shape.inner, element), offset);
    }
  }

  /** Counts items that start at `offset` against `maxItems`. */
  charge(count: number, offset: number): void {
    countItems(this, count, this.settings.maxItems, offset);
  }

  private parse(scalar: Scalar, text: string, offset: number): unknown {
    if (scalar.count && this.settings.maxItems < Infinity) this.charge(scalar.count(text, this.itemsLeft), offset);
    return scalar.parse(text, offset);
  }

  protected children(element: XmlNode, content: Content): (XmlNode | undefined)[] {
    return findChildren(element, content, this.settings, this.depth);
  }

  private required(shape: Shape, child: XmlNode | undefined, parent: XmlNode): unknown {
    return this.element(shape, child ?? missing(parent, shape.tag, "element"));
  }

  private list({ schema, item }: ListShape, first: XmlNode | undefined): unknown {
    const list = emptyList(schema);
    let index = 0;
    for (let child = first; child; child = child.next) {
      if (!matches(child, item.tag)) continue;
      this.charge(1, child.offset);
      try {
        addItem(list, this.element(item, child), child.offset);
      } catch (error) {
        throw within(error, itemSegment(index));
      }
      index++;
    }
    return finishList(schema, list);
  }

  private map(shape: MapShape, first: XmlNode | undefined): unknown {
    const entries = emptyEntries(shape.schema);
    let index = 0;
    for (let child = first; child; child = child.next) {
      if (!matches(child, shape.entry)) continue;
      this.charge(1, child.offset);
      let key: unknown;
      let isKey = true;
      try {
        const [keyElement, valueElement] = shape.entryContent
          ? this.children(child, shape.entryContent)
          : [child, child];
        key = shape.entryContent
          ? this.required(shape.key, keyElement, child)
          : this.parse((shape.key as ScalarShape).scalar, child.name, child.offset);
        checkNewKey(entries, key, child.offset);
        isKey = false;
        addEntry(entries, key, this.required(shape.value, valueElement, child), index);
      } catch (error) {
        throw within(error, isKey ? keySegment(index) : valueSegment(key, index));
      }
      index++;
    }
    return entries;
  }

  private member(member: Member, node: XmlNode | undefined, parent: XmlNode): unknown {
    if (!node && member.implied !== undefined) return member.implied;
    if (!node && canBeMissing(member.field)) return missingValue(member.field, parent.offset);
    if (member.place === "element") {
      const child = member.repeats ? (node ?? nothingIn(parent)) : node;
      return this.element(member.shape, child ?? this.missingField(parent, member.shape.tag, "element"));
    }
    const { text, offset } =
      node ?? (member.place === "text" ? parent : this.missingField(parent, member.tag, "attribute"));
    return this.parse(member.scalar, text, offset);
  }

  private missingField(parent: XmlNode, name: Name, kind: "element" | "attribute"): never {
    const { schema, earlier } = this.enclosing as Enclosing;
    return missing(parent, name, kind, mayBeOptional(schema, earlier.length));
  }

  private object({ schema, members, content, looksBack }: Body, element: XmlNode): object {
    const { offset } = element;
    if (++this.depth > this.settings.maxDepth) throw tooDeep(this.settings.maxDepth, offset);
    if (this.settings.maxItems < Infinity && linksToItself(schema)) this.charge(1, offset);
    const children = this.children(element, content);
    const { enclosing: outer, offered: parent } = this;
    const values: unknown[] = [];
    const enclosing = { schema, earlier: values, parent };
    this.enclosing = enclosing;
    let nextChild = 0;
    for (const member of members) {
      const { field } = member;
      try {
        let node: XmlNode | undefined;
        if (member.place === "element") node = children[nextChild++];
        else node = member.place === "text" ? withText(element, member.scalar) : attributeNamed(element, member.tag);
        this.offered = looksBack && offersParent(field.type) ? givenSoFar(enclosing) : undefined;
        if (!field.when || field.when(givenSoFar(enclosing), offset, parent))
          values.push(this.member(member, node, element));
        else if (node) throw unwanted(node);
        else values.push(missingValue(field, offset));
      } catch (error) {
        throw within(error, member.segment);
      }
    }
    this.enclosing = outer;
    this.offered = parent;
    this.depth--;
    const instance = instanceFrom(schema, values, offset);
    if (isMixed(content)) rememberOrder(instance, element, content);
    schema.afterDecode?.(instance, offset);
    return instance;
  }
}

/** Returns the value of a root element, by walking its shape. */
export function interpretRead(root: Shape, settings: XmlSettings, element: XmlNode): unknown {
  return new XmlReadInterpreter(settings).element(root, element);
}
