import { interpretWrite } from "../binary/interpret/write.js";
import { bitWidthOf, holdsAt } from "../binary/plan/layout.js";
import { borrowWriter, returnWriter } from "../bytes/scratch.js";
import { EncodeError } from "../errors.js";
import { DEFAULT_LIMITS } from "../runtime/limits.js";
import { type Field, isFilledIn, type ObjectSchema, type Schema } from "../runtime/model.js";
import { UNANNOTATED } from "../schema/fields.js";
import { holdsShared, usesContext } from "../schema/graph.js";
import { given } from "./nodes.js";

// Whatever is loaded must be savable again. These ask today's writer whether it takes one part of a value.

const SETTINGS = { endian: "little", zeroCopy: false, pool: false, ...DEFAULT_LIMITS, maxDepth: Infinity } as const;

/** Gives the error with which the writer refuses a value, if it does. */
export function refusalOf(type: Schema, value: unknown): EncodeError | undefined {
  const writer = borrowWriter();
  try {
    interpretWrite(type, SETTINGS, writer, value, 0);
    return undefined;
  } catch (error) {
    if (error instanceof EncodeError) return error;
    throw error;
  } finally {
    returnWriter(writer);
  }
}

/** Takes any value and writes nothing. The fields after it still see the value. */
const UNWRITTEN: Schema = { kind: "converted", inner: given(0), to: () => 0, from: () => undefined };

const trials = new WeakMap<Field, ObjectSchema>();

/** Makes an object that writes just the field at `index`. Its value is `{ values }`, with those of the fields up to that one. */
function trialOf(owner: ObjectSchema, index: number): ObjectSchema {
  const fields = owner.fields.slice(0, index + 1).map((field, at): Field => {
    // The writer fills a computed count in, so the stored one must not bind it.
    const get = (holder: object) => (field.computed === true ? undefined : Reflect.get(holder, "values")[at]);
    const access = { get, set: () => {} };
    return at === index ? { ...field, access } : { ...field, ...UNANNOTATED, type: UNWRITTEN, access };
  });
  const layout = { extensible: false, shared: false, align: 1, padTo: undefined };
  return { ...owner, ...layout, class: owner.create ? undefined : owner.class, create: undefined, fields };
}

/**
 * Says whether the writer refuses a field's value, which is the last of `values`, beside the others before it. A field that
 * can be written only with the whole message is never refused here.
 */
export function refusesField(owner: ObjectSchema, values: readonly unknown[]): boolean {
  const field = owner.fields[values.length - 1];
  const { type } = field;
  if (isFilledIn(field) || bitWidthOf(type) > 0 || holdsAt(type) || holdsShared(type) || usesContext(owner))
    return false;
  if (!trials.has(field)) trials.set(field, trialOf(owner, values.length - 1));
  const refusal = refusalOf(trials.get(field) as ObjectSchema, { values });
  // An error in one of the program's own functions says nothing about the value.
  return refusal !== undefined && refusal.code !== "callback";
}
