import type { EnumOptions } from "../../decorators/enums.js";
import type { IntegerType } from "../bytes/integers.js";
import { SchemaError, show } from "../errors.js";
import { BOOLEAN, checkOptions } from "../options.js";
import { fitsBase } from "../runtime/enums.js";
import type { EnumMember, EnumSchema } from "../runtime/model.js";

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
  base: IntegerType,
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
    if (!fitsBase(base, number)) {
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
