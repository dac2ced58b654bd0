import { lineage } from "../../decorators/records.js";
import { SchemaError } from "../errors.js";
import { isList } from "../runtime/kinds.js";
import {
  type Field,
  isFilledIn,
  type ListSchema,
  type ObjectSchema,
  type Schema,
  withoutBounds,
} from "../runtime/model.js";
import { fieldSegment } from "../runtime/paths.js";
import { children, reachable } from "../schema/graph.js";
import { isContainer } from "./runtime/containers.js";
import { type Identities, type IdentityField, listIdentity } from "./runtime/identities.js";
import { changeBit } from "./runtime/members.js";

/** The field of a class or struct that has `@identity`. */
export function identityFieldOf({ fields }: ObjectSchema): Field | undefined {
  return fields.find(({ annotations }) => annotations.has("identity"));
}

/** Says whether a type's values are primitives that are equal exactly when they are written alike. */
function canIdentify(schema: Schema): boolean {
  const type = withoutBounds(schema);
  if (type.kind === "logical")
    return type.name === "asNumber" || type.base?.kind === "string" || type.base?.kind === "integer";
  return ["integer", "string", "interned", "enum"].includes(type.kind);
}

function checkDeclaration(schema: ObjectSchema): void {
  const [field, another] = schema.fields.filter(({ annotations }) => annotations.has("identity"));
  const refuse = ({ name }: Field, reason: string) =>
    new SchemaError("declaration", reason, { path: (schema.name || "value") + fieldSegment(name) });
  if (another) throw refuse(another, `only one field can have @identity, and ${field.name} has it; remove one`);
  if (!field) return;
  if (!canIdentify(field.type))
    throw refuse(
      field,
      "@identity needs an integer, a string, a uuid or an enum that is never absent; mark another field",
    );
  if (field.when || isFilledIn(field))
    throw refuse(field, "@identity needs a value that the object always holds; remove @when, @computed or @checksum");
}

/** Lists the classes and structs that a value of a type can itself be. */
function objectsOf(type: Schema): ObjectSchema[] {
  if (type.kind === "object") return [type];
  return isContainer(type) || type.kind === "converted" ? [] : children(type).flatMap(objectsOf);
}

/** Finds the types in a root from which one of `targets` can be reached without a conversion, and the targets too. */
export function typesLeadingTo(root: Schema, targets: Iterable<Schema>): Set<Schema> {
  const found = new Set(targets);
  if (found.size === 0) return found;
  const parents = new Map<Schema, Schema[]>();
  for (const parent of reachable(root)) {
    for (const child of parent.kind === "converted" && !parent.bounds ? [] : children(parent))
      if (!parents.get(child)?.push(parent)) parents.set(child, [parent]);
  }
  for (const type of found) for (const parent of parents.get(type) ?? []) found.add(parent);
  return found;
}

/** What `listIdentity` is given for one list. */
export type IdentityPlan = Parameters<typeof listIdentity>;

function identityOf(list: ListSchema): IdentityPlan | undefined {
  const classes = new Map<Schema, IdentityField>();
  const origins: object[] = [];
  // An object that is sent whole reports any change as the first field's.
  let bits = changeBit(0);
  for (const schema of objectsOf(list.item)) {
    const field = identityFieldOf(schema);
    if (!field) continue;
    const origin = (schema.class && lineage(schema.class).find(({ fields }) => fields.has(field.name))) ?? schema;
    if (!origins.includes(origin)) origins.push(origin);
    classes.set(schema, { field, family: origins.indexOf(origin) });
    bits |= changeBit(schema.fields.indexOf(field));
  }
  return classes.size > 0 ? [list, classes, ~bits] : undefined;
}

/** Checks every `@identity` that a type can reach, and works out how the items of each list are told apart. */
export function planIdentities(root: Schema): IdentityPlan[] {
  return reachable(root).flatMap((schema) => {
    if (schema.kind === "object") checkDeclaration(schema);
    const plan = isList(schema) && identityOf(schema);
    return plan ? [plan] : [];
  });
}

/** Builds the identities of the lists in a type. */
export function identitiesOf(root: Schema, plans: readonly IdentityPlan[]): Identities {
  const lists = new Map(plans.map((plan) => [plan[0], listIdentity(...plan)]));
  return { lists, holders: typesLeadingTo(root, lists.keys()) };
}
