import { EncodeError } from "../errors.js";
import type { Context } from "./context.js";
import { type Enclosing, getField, setEntry, soFar } from "./instances.js";
import type { Field, FieldReference, Formula, ObjectSchema } from "./model.js";
import { isFilledIn, withoutLayout } from "./model.js";

// Only the positional format fills in `@computed` and `@checksum` fields. The others carry what the value holds.

/** Says whether a field may be left out of a value, although its type has no absence of its own. */
export function mayBeLeftOut(field: Field): boolean {
  const { kind } = withoutLayout(field.type);
  return isFilledIn(field) && kind !== "presence" && kind !== "constant";
}

/** What to do about a field that a document lacks. */
export function missingCure(mayBeOptional: boolean): string {
  return `add it, or ${mayBeOptional ? "make the field optional or give it" : "give the field"} a @defaultValue`;
}

function leftOutReason({ name }: Field): string {
  const cure = "give it a value, as deserialize(type, serialize(type, value)) does";
  return `${name} is left out, and only the positional format fills it in; ${cure}`;
}

/** Refuses to leave out a computed field that could not be made optional, because it names a union's variant. */
export function checkGiven(field: Field, value: unknown): void {
  if (value == null && mayBeLeftOut(field)) throw new EncodeError("type", leftOutReason(field));
}

function objectWithLeftOut({ type }: Field): ObjectSchema | undefined {
  const inner = withoutLayout(type);
  return inner.kind === "object" && !inner.shared && inner.fields.some(mayBeLeftOut) ? inner : undefined;
}

/** Says whether `hideLeftOut` can have anything to do. */
export function hasLeftOut({ fields }: ObjectSchema): boolean {
  return fields.some((field) => mayBeLeftOut(field) || objectWithLeftOut(field));
}

/** Makes the fields that are left out throw when they are read, so that no function decides on a guess. */
export function hideLeftOut(schema: ObjectSchema, partial: object): object {
  for (const field of schema.fields) {
    const { name } = field;
    if (!Object.hasOwn(partial, name)) break;
    const value = Reflect.get(partial, name);
    const inner = objectWithLeftOut(field);
    if (value != null && inner) {
      const values = inner.fields.map((each) => getField(value, each));
      if (values.some((each) => each == null))
        setEntry(partial as Record<string, unknown>, name, hideLeftOut(inner, soFar(inner, values)));
    } else if (value == null && !field.when && mayBeLeftOut(field)) {
      const get = () => {
        throw new Error(leftOutReason(field));
      };
      Object.defineProperty(partial, name, { get });
    }
  }
  return partial;
}

/** The fields so far, as a user's function gets them. */
export function givenSoFar({ schema, earlier }: Enclosing): object {
  return hideLeftOut(schema, soFar(schema, earlier));
}

/** As `lookUp`, among fields that may be left out. */
export function lookUpGiven(
  source: FieldReference | Formula,
  enclosing: Enclosing,
  offset?: number,
  context?: Context,
): unknown {
  if (source.kind === "field") return enclosing.earlier[source.index];
  return source.evaluate(givenSoFar(enclosing), offset, enclosing.parent, context);
}
