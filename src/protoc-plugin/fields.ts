import { type Catalog, type DeclaredMessage, inside, locationOf, type Place, refusal } from "./catalog.js";
import { defaultLiteral } from "./defaults.js";
import { type FieldDescriptor, LABEL, PATH, TYPE } from "./descriptors.js";
import { isOpen, memberNames } from "./enums.js";
import type { Imports } from "./imports.js";
import { arrayOf, assignment, call, fits, indented, type Layout, objectOf } from "./layout.js";
import { camelCase, claim } from "./names.js";
import { documentation, quoted } from "./text.js";

/** One value of a field. */
interface Element {
  /** Its type in TypeScript. */
  readonly type: string;
  readonly wire: Layout;
  /** What a new instance starts with. A message has nothing. */
  readonly initial?: Layout;
  readonly encoding?: string;
  readonly isClosed?: boolean;
}

/** A property: its lines in the class, and its entry in `define`. */
export interface Property {
  readonly lines: string[];
  readonly wire: Layout;
}

/** By `FieldDescriptorProto.Type`. */
const SCALARS: Record<number, [type: string, wire: string, encoding?: "fixed"]> = {
  1: ["number", "f64"],
  2: ["number", "f32"],
  3: ["bigint", "i64"],
  4: ["bigint", "u64"],
  5: ["number", "i32"],
  6: ["bigint", "u64", "fixed"],
  7: ["number", "u32", "fixed"],
  8: ["boolean", "bool"],
  9: ["string", "string"],
  12: ["Uint8Array", "bytes"],
  13: ["number", "u32"],
  15: ["number", "i32", "fixed"],
  16: ["bigint", "i64", "fixed"],
  17: ["number", "vari32"],
  18: ["bigint", "vari64"],
};

const UNPACKABLE = [TYPE.string, TYPE.group, TYPE.message, TYPE.bytes];

function holdsMessage({ type }: FieldDescriptor): boolean {
  return type === TYPE.message || type === TYPE.group;
}

/** The oneof that a field is a case of. proto3's `optional` is one only in the descriptor. */
export function oneofOf(field: FieldDescriptor): number | undefined {
  return field.proto3Optional ? undefined : field.oneofIndex;
}

/** Prints the fields of one message. */
export class FieldPrinter {
  constructor(
    private readonly message: DeclaredMessage,
    private readonly catalog: Catalog,
    private readonly imports: Imports,
  ) {}

  /** A field outside any oneof. */
  field(field: FieldDescriptor, name: string): Property {
    const { lines, wire } = field.label === LABEL.repeated ? this.repeated(field, name) : this.single(field, name);
    return { lines: [...this.comments(field), ...lines], wire };
  }

  /** A oneof, as a union that its `case` narrows. */
  oneof(index: number, name: string): Property {
    const { imports, message } = this;
    const taken = new Set<string>();
    const fields = message.descriptor.fields.filter((field) => oneofOf(field) === index);
    const cases = fields.map((field) => {
      const element = this.element(field, this.placeOf(field));
      const key = quoted(claim(taken, camelCase(field.name)));
      const comments = this.comments(field);
      const line = `{ case: ${key}; value: ${element.type} }`;
      const broken = ["{", ...indented([`case: ${key};`, ...comments, `value: ${element.type};`]), "}"];
      const held = objectOf([
        ["case", call(imports.use("literal"), key)],
        ["value", element.wire],
      ]);
      const wire = arrayOf(this.tag(field, element, { inline: "true" }), call(imports.use("struct"), held));
      return {
        lines: comments.length === 0 && fits(`| ${line};`, 2) ? [line] : broken,
        entry: [field.number, wire] as const,
      };
    });
    const variants = objectOf(
      cases.map(({ entry }) => entry),
      true,
    );
    const comments = documentation(locationOf(inside(message, PATH.message.oneof, index)));
    return {
      lines: [
        ...comments,
        ...unionProperty(
          name,
          cases.map(({ lines }) => lines),
        ),
      ],
      wire: call(imports.use("optional"), call(imports.use("union"), variants)),
    };
  }

  private single(field: FieldDescriptor, name: string): Property {
    const element = this.element(field, this.placeOf(field));
    const { type, wire, initial } = element;
    const isRequired = field.label === LABEL.required && !this.requiresItself(field);
    const isImplicit = this.isProto3() && !field.proto3Optional && !holdsMessage(field);
    if (!isRequired && !isImplicit && !field.defaultValue) {
      return {
        lines: [`${name}?: ${type};`],
        wire: arrayOf(this.tag(field, element), call(this.imports.use("optional"), wire)),
      };
    }
    const options = isRequired ? { required: "true" } : { default: field.defaultValue && initial };
    const head = /^(number|bigint|boolean|string)$/.test(type) ? name : `${name}: ${type}`;
    return {
      lines: initial ? assignment(head, initial, 1) : [`${name}!: ${type};`],
      wire: arrayOf(this.tag(field, element, options), wire),
    };
  }

  private repeated(field: FieldDescriptor, name: string): Property {
    const { imports } = this;
    const place = this.placeOf(field);
    const entry = field.type === TYPE.message ? this.catalog.message(field.typeName).descriptor : undefined;
    if (entry?.options.mapEntry) {
      const [key, value] = entry.fields.map((part) => this.element(part, place));
      // One `encoding` serves keys and values alike, unless that would give it to an integer which does not have it.
      const isInteger = /^(number|bigint)$/.test(key.type);
      const keyEncoding = isInteger && key.encoding !== value.encoding ? quoted(key.encoding ?? "varint") : undefined;
      return {
        lines: assignment(name, `new Map<${key.type}, ${value.type}>()`, 1),
        wire: arrayOf(this.tag(field, value, { keyEncoding }), call(imports.use("map"), key.wire, value.wire)),
      };
    }
    const item = this.element(field, place);
    const isUsual = UNPACKABLE.includes(field.type) || (field.options.packed ?? this.isProto3());
    return {
      lines: assignment(`${name}: ${item.type}[]`, "[]", 1),
      wire: arrayOf(this.tag(field, item, isUsual ? {} : { packed: "false" }), call(imports.use("array"), item.wire)),
    };
  }

  private element(field: FieldDescriptor, place: Place): Element {
    const { imports, catalog, message } = this;
    const given = field.defaultValue;
    if (holdsMessage(field)) {
      const declared = catalog.message(field.typeName);
      const type = imports.nameOf(declared, place);
      const isLater = message.file.messages.indexOf(declared) > message.file.messages.indexOf(message);
      return {
        type,
        wire: isLater ? `() => ${type}` : type,
        encoding: field.type === TYPE.group ? "group" : undefined,
      };
    }
    if (field.type === TYPE.enum) {
      const declared = catalog.enum(field.typeName);
      const type = imports.nameOf(declared, place);
      const index = given ? declared.descriptor.members.findIndex(({ name }) => Buffer.from(name).equals(given)) : 0;
      const options = isOpen(declared) ? [objectOf([["open", "true"]])] : [];
      const wire = call(imports.use("i32Enum"), type, ...options);
      return { type, wire, initial: `${type}.${memberNames(declared)[index]}`, isClosed: !isOpen(declared) };
    }
    if (!SCALARS[field.type])
      throw refusal(place, `${field.name} has the unknown type ${field.type}; upgrade bytecast`);
    const [type, wire, encoding] = SCALARS[field.type];
    // Every type's zero is what an empty default spells.
    return { type, wire: imports.use(wire), encoding, initial: defaultLiteral(given ?? new Uint8Array(), type, place) };
  }

  private tag(
    { number }: FieldDescriptor,
    { encoding, isClosed }: Element,
    others: Record<string, Layout | undefined> = {},
  ): Layout {
    const all = { encoding: encoding && quoted(encoding), ...others, keepUnknown: isClosed ? "true" : undefined };
    const options = Object.entries(all).filter((entry): entry is [string, string] => entry[1] !== undefined);
    return call(this.imports.use("tag"), String(number), ...(options.length > 0 ? [objectOf(options)] : []));
  }

  /** protoc allows a message that requires itself, which no value satisfies. As a class it would spoil all that hold it. */
  private requiresItself(field: FieldDescriptor): boolean {
    const reached = new Set(holdsMessage(field) ? [this.catalog.message(field.typeName)] : []);
    for (const { descriptor } of reached) {
      for (const next of descriptor.fields) {
        if (next.label === LABEL.required && holdsMessage(next)) reached.add(this.catalog.message(next.typeName));
      }
    }
    return reached.has(this.message);
  }

  private isProto3(): boolean {
    return this.message.file.descriptor.syntax === "proto3";
  }

  private placeOf(field: FieldDescriptor): Place {
    return inside(this.message, PATH.message.field, this.message.descriptor.fields.indexOf(field));
  }

  private comments(field: FieldDescriptor): string[] {
    return documentation(locationOf(this.placeOf(field)), field.options.deprecated);
  }
}

/** Declares an optional property that is one of these types, each of which is some lines. */
function unionProperty(name: string, types: readonly string[][]): string[] {
  const line = `${name}?: ${types.join(" | ")};`;
  if (types.every((lines) => lines.length === 1) && fits(line, 1)) return [line];
  const lines =
    types.length === 1
      ? [`${name}?: ${types[0][0]}`, ...types[0].slice(1)]
      : [`${name}?:`, ...indented(types.flatMap(([first, ...rest]) => [`| ${first}`, ...indented(rest)]))];
  return lines.with(-1, `${lines.at(-1)};`);
}
