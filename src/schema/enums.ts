import type { EnumOptions } from "../../decorators/enums.js";
import { DecodeError, EncodeError, SchemaError, show } from "../errors.js";
import { typeError } from "./integers.js";
import type { EnumMember, EnumSchema, IntegerSchema } from "./model.js";
import { BOOLEAN, checkOptions } from "./options.js";

function fits(base: IntegerSchema, value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= base.min && (value as number) <= base.max;
}

function listMembers(source: unknown, path: string): EnumMember[] {
  const refuse = (reason: string) => new SchemaError("declaration", reason, { path });
  if (typeof source !== "object" || source === null) {
    throw refuse(`expected an enum or a list of strings, found ${show(source)}; define the enum before the class`);
  }
  const entries: [string, unknown][] = Array.isArray(source)
    ? Array.from(source, (name) => [name, name])
    : Object.entries(source).filter(([name, value]) => {
        // TypeScript adds an entry from each number back to its name.
        const forward = typeof value === "string" ? Reflect.get(source, value) : undefined;
        return typeof forward !== "number" || String(forward) !== name;
      });
  if (entries.length === 0) throw refuse("the enum has no members; add one");
  const kind = Array.isArray(source) || typeof entries[0][1] !== "number" ? "string" : "number";
  return entries.map(([name, value], position) => {
    if (typeof value !== kind) throw refuse(`expected every member of the enum to be a ${kind}, found ${show(value)}`);
    return Object.freeze({
      name,
      value: value as string | number,
      number: kind === "number" ? +(value as number) : position,
    });
  });
}

/** Describes an enum. `given` is absent for a bare decorator. */
export function enumSchema(
  given: { source: unknown } | undefined,
  base: IntegerSchema,
  options: unknown,
  path: string,
): EnumSchema {
  const { flags = false, open } = checkOptions<EnumOptions>(options, { flags: BOOLEAN, open: BOOLEAN }, path);
  const members = given ? listMembers(given.source, path) : [];
  const textual = typeof members[0]?.value === "string";
  if (textual && (flags || open)) {
    throw new SchemaError("declaration", "flags and open need a numeric enum; remove the option", { path });
  }
  const numberByValue = new Map<unknown, number>();
  const valueByNumber = new Map<number, string | number>();
  let mask = 0n;
  for (const { name, value, number } of members) {
    if (!fits(base, number)) {
      const reason = `the member ${name} is ${number}, which ${base.name} cannot hold; use an integer type that can`;
      throw new SchemaError("declaration", reason, { path });
    }
    if (!numberByValue.has(value)) numberByValue.set(value, number);
    valueByNumber.set(number, value);
    mask |= BigInt(number);
  }
  const admits = open || !given ? "any" : flags ? "flags" : "members";
  const source = given?.source as object | undefined;
  Object.freeze(members);
  return { kind: "enum", base, source, members, admits, flags, textual, numberByValue, valueByNumber, mask };
}

/** The least and the greatest of the members' numbers, if none between them is missing. */
export function unbrokenRange({ valueByNumber }: EnumSchema): [first: number, last: number] | undefined {
  const numbers = [...valueByNumber.keys()].sort((a, b) => a - b);
  const [first, last] = [numbers[0], numbers[numbers.length - 1]];
  return last - first + 1 === numbers.length ? [first, last] : undefined;
}

function admitsNumber(schema: EnumSchema, value: unknown): value is number {
  return fits(schema.base, value) && (schema.admits === "any" || (BigInt(value) & ~schema.mask) === 0n);
}

function expectation({ admits, base, members }: EnumSchema, key: "value" | "number"): string {
  if (admits === "any") return `expected a safe integer that fits ${base.name}`;
  const shown = members.slice(0, 8).map((member) => show(member[key]));
  const list = `${shown.join(", ")}${members.length > shown.length ? ", …" : ""}`;
  return `expected ${admits === "flags" ? "a combination" : "one"} of ${list}`;
}

/** The error for a value that the enum does not admit. */
export function enumError(schema: EnumSchema, value: unknown): EncodeError {
  const expected = expectation(schema, "value");
  if (typeof value !== (schema.textual ? "string" : "number")) return typeError(expected, value);
  return new EncodeError(schema.admits === "any" ? "range" : "enum", `${expected}, found ${show(value)}`);
}

/** The error for a number in the input that the enum does not admit. */
export function unknownMember(schema: EnumSchema, number: number | bigint, offset: number): DecodeError {
  const reason = `${expectation(schema, "number")}, found ${number}`;
  return new DecodeError(schema.admits === "any" ? "range" : "enum", reason, { offset });
}

/** Checks an enum's value and returns the number that travels. */
export function enumToNumber(schema: EnumSchema, value: unknown): number {
  const number = schema.numberByValue.get(value);
  if (number !== undefined) return number;
  if (schema.admits !== "members" && admitsNumber(schema, value)) return value;
  throw enumError(schema, value);
}

/** Checks a number from the input and returns the enum's value. */
export function enumFromNumber(schema: EnumSchema, wire: number | bigint, offset: number): string | number {
  const number = Number(wire);
  const value = schema.valueByNumber.get(number);
  if (value !== undefined) return value;
  if (schema.admits !== "members" && admitsNumber(schema, number)) return number;
  throw unknownMember(schema, wire, offset);
}
