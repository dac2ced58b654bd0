import type { Type } from "../../../decorators/typing.js";
import type { EnumSchema } from "../../runtime/model.js";
import { withoutLayout } from "../../runtime/model.js";
import { variantName } from "../../runtime/unions.js";
import { schemaOf } from "../../schema/resolve.js";
import { Planner } from "../plan/planner.js";
import {
  type Case,
  DELIMITED,
  type Element,
  type IntegerElement,
  type Member,
  type Message,
  messagesFrom,
  type Oneof,
  wireTypeOf,
} from "../runtime/model.js";
import { constantCase, folded, identifier, KEYWORDS, pascalCase, Scope } from "./names.js";

function integerName({ type, encoding }: IntegerElement): string {
  const names = { varint: type.signed ? "int" : "uint", zigzag: "sint", fixed: type.signed ? "sfixed" : "fixed" };
  return names[encoding] + (type.big ? 64 : 32);
}

function block(head: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [`${head} {}`] : [`${head} {`, ...lines.map((line) => `  ${line}`), "}"];
}

/** A case is named after the selector's member, or else its class or literal, or else its number. */
function caseName({ selector, type: union }: Oneof, { number, element }: Case, oneofName: string): string {
  const type = selector && withoutLayout(selector.field.type);
  const member = type?.kind === "enum" ? type.members.find((entry) => entry.number === number)?.name : undefined;
  const variant = union.kind === "union" ? union.variants.find(({ tag }) => tag === number) : undefined;
  const name =
    member ?? (variant && variantName(variant)) ?? (element.kind === "message" ? element.message.schema.name : "");
  if (name === "") return `${oneofName}${number}`;
  return /[a-z]/.test(name) ? name[0].toLowerCase() + name.slice(1) : name.toLowerCase();
}

/** Prints one file. Enums and nameless structs are named after the first field that holds them. */
class Printer {
  /** In protobuf an enum's members are its siblings, so they share this scope with the types. */
  private readonly scope = new Scope(KEYWORDS);
  private readonly names = new Map<unknown, string>();
  private readonly enums: [name: string, type: EnumSchema][] = [];
  private usesTimestamp = false;

  file(roots: readonly Message[]): string {
    const messages = messagesFrom(roots);
    for (const message of messages) {
      if (message.schema.name) this.names.set(message, this.scope.claim(identifier(message.schema.name, "Message")));
    }
    for (const root of roots) this.nameOf(root, "Message");
    const blocks = messages.map((message) => this.message(message));
    for (const [name, type] of this.enums) blocks.push(this.enum(name, type));
    const imports = this.usesTimestamp ? [['import "google/protobuf/timestamp.proto";']] : [];
    return `${[['syntax = "proto3";'], ...imports, ...blocks].map((lines) => lines.join("\n")).join("\n\n")}\n`;
  }

  private nameOf(subject: unknown, wanted: string): string {
    const name = this.names.get(subject) ?? this.scope.claim(identifier(pascalCase(wanted), "Type"));
    this.names.set(subject, name);
    return name;
  }

  private message(message: Message): string[] {
    const scope = new Scope([], folded);
    // A map brings a nested message with it, which takes a name in this scope and hides any type of that name.
    const entries = new Set<string>();
    const names = message.members.map(({ shape }, index) => {
      if (shape.kind === "selector" || shape.kind === "literal") return "";
      const wanted = identifier(message.schema.fields[index].name, "field");
      const name = scope.claim(wanted, (free) => shape.kind !== "map" || !scope.has(`${free}Entry`));
      if (shape.kind === "map") entries.add(scope.claim(`${pascalCase(name)}Entry`));
      return name;
    });
    const lines = message.members.flatMap((member, index) => this.member(member, names[index], scope, entries));
    return block(`message ${this.nameOf(message, "Message")}`, lines);
  }

  private member({ presence, shape }: Member, name: string, scope: Scope, entries: ReadonlySet<string>): string[] {
    const typeOf = (element: Element, fieldName = name) => {
      const type = this.element(element, fieldName);
      return entries.has(type) ? `.${type}` : type;
    };
    switch (shape.kind) {
      case "single":
        return [`${presence ? "optional " : ""}${typeOf(shape.element)} ${name} = ${shape.number};`];
      case "list": {
        const option = shape.packed || wireTypeOf(shape.element) === DELIMITED ? "" : " [packed = false]";
        return [`repeated ${typeOf(shape.element)} ${name} = ${shape.number}${option};`];
      }
      case "map": {
        const [key, value] = shape.entry.members.map((member) => typeOf(member.shape.element));
        return [`map<${key}, ${value}> ${name} = ${shape.number};`];
      }
      case "oneof": {
        const lines = shape.cases.map((entry) => {
          const fieldName = scope.claim(identifier(caseName(shape, entry, name), "field"));
          return `${typeOf(entry.element, fieldName)} ${fieldName} = ${entry.number};`;
        });
        return block(`oneof ${name}`, lines);
      }
      case "selector":
      case "literal":
        return [];
    }
  }

  private element(element: Element, fieldName: string): string {
    switch (element.kind) {
      case "integer":
        return integerName(element);
      case "enum": {
        const { type } = element;
        if (!element.named) return integerName(element.carrier);
        if (!this.names.has(type.source)) this.enums.push([this.nameOf(type.source, fieldName), type]);
        return this.nameOf(type.source, fieldName);
      }
      case "float":
        return element.type.bits === 32 ? "float" : "double";
      case "bool":
      case "string":
      case "bytes":
        return element.kind;
      case "timestamp":
        this.usesTimestamp = true;
        return "google.protobuf.Timestamp";
      case "message":
        return this.nameOf(element.message, fieldName);
    }
  }

  private enum(name: string, { members, valueByNumber }: EnumSchema): string[] {
    const prefix = `${constantCase(name)}_`;
    // proto3 wants a first member that is 0.
    const listed = valueByNumber.has(0) ? members : [{ name: `${prefix}UNSPECIFIED`, number: 0 }, ...members];
    const ordered = [...listed.filter(({ number }) => number === 0), ...listed.filter(({ number }) => number !== 0)];
    const plain = ordered.map((member) => identifier(member.name, prefix));
    const clashes = plain.some((word) => this.scope.has(word));
    // protoc also compares the members without the enum's name in front.
    const stem = (word: string) =>
      (folded(word).startsWith(folded(name)) && folded(word).slice(folded(name).length)) || folded(word);
    const siblings = new Scope([], stem);
    const lines = ordered.map(({ number }, index) => {
      const wanted = clashes && !plain[index].startsWith(prefix) ? prefix + plain[index] : plain[index];
      return `${siblings.claim(this.scope.claim(wanted, (free) => !siblings.has(free)))} = ${number};`;
    });
    const aliases = valueByNumber.size < members.length ? ["option allow_alias = true;"] : [];
    return block(`enum ${name}`, [...aliases, ...lines]);
  }
}

/** Returns the proto3 file that describes these classes or structs, and every type that they hold. */
export function toProto(...types: Type[]): string {
  const planner = new Planner();
  return new Printer().file(types.map((type) => planner.root(schemaOf(type))));
}
