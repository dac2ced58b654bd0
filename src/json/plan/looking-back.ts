import { SchemaError } from "../../errors.js";
import { soFar } from "../../runtime/instances.js";
import type { ChoiceSchema, Field, FieldReference, ObjectSchema, Schema } from "../../runtime/model.js";
import { fieldSegment } from "../../runtime/paths.js";
import { chosenType } from "../../runtime/unions.js";
import { children, holdsShared } from "../../schema/graph.js";
import type { Mapping, Progress } from "../runtime/state.js";

// All that depends on the earlier fields of an object, in both directions. Only a read passes an `offset`.

/** Says whether a type has a variant that an earlier field names. */
export function hasChoice(schema: Schema): boolean {
  return schema.kind === "choice" || (schema.kind !== "object" && children(schema).some(hasChoice));
}

/** Says whether a write must keep the values of an object's fields. */
export function looksBack({ fields }: ObjectSchema): boolean {
  return fields.some((field: Field) => field.when || hasChoice(field.type));
}

/** Runs the `@when` of the field at `index`. */
export function meetsCondition(schema: ObjectSchema, index: number, state: Progress, offset?: number): unknown {
  return schema.fields[index].when?.(soFar(schema, state.earlier.slice(0, index)), offset);
}

/** A variant that an earlier field names needs no mark of its own. */
export function choice(schema: ChoiceSchema, cases: ReadonlyMap<Schema, Mapping>): Mapping {
  const chosen = (state: Progress, offset?: number) =>
    cases.get(chosenType(schema, state.earlier[(schema.field as FieldReference).index], offset)) as Mapping;
  return {
    write: (value, state) => chosen(state).write(value, state),
    read: (node, offset, state) => chosen(state, offset).read(node, offset, state),
  };
}

/** Refuses a condition that could see a shared object before its fields are read. */
export function checkConditions({ fields }: ObjectSchema, owner: string): void {
  const first = fields.findIndex(({ type }) => holdsShared(type));
  const late = first < 0 ? undefined : fields.slice(first + 1).find(({ when }) => when);
  if (!late) return;
  const reason = `a shared object's fields may be read last, so a condition cannot see ${fields[first].name}`;
  throw new SchemaError("layout", `${reason}; move this field before it`, { path: owner + fieldSegment(late.name) });
}
