import { zeroFor } from "../binary/plan/backfill.js";
import { copyValue } from "../runtime/equality.js";
import { canBeMissing, missingValue } from "../runtime/instances.js";
import type { Field, Schema } from "../runtime/model.js";
import { isFilledIn, withoutBounds, withoutLayout } from "../runtime/model.js";
import { repeatable } from "../runtime/origins.js";
import { normalizer } from "../runtime/values.js";
import { UNANNOTATED } from "../schema/fields.js";
import { dependenciesOf } from "../schema/graph.js";
import type { Place } from "./changes.js";
import { given, thenConverted } from "./nodes.js";
import type { Resolution } from "./resolution.js";

/** Makes a value afresh for each object. `offset` is the place in the input, for an error. */
type Maker = (offset: number) => unknown;

/** What protobuf gives for a field of this type that a message lacks, if it has such a value. */
function protobufZero(schema: Schema): Maker | undefined {
  const type = withoutLayout(schema);
  switch (type.kind) {
    case "integer":
      return () => (type.big ? 0n : 0);
    case "float":
      return () => 0;
    case "bool":
      return () => false;
    case "string":
    case "interned":
      return () => "";
    case "bytes":
      return () => new Uint8Array(0);
    case "enum": {
      const zero = type.valueByNumber.get(0) ?? (type.admits === "members" ? undefined : 0);
      return zero === undefined ? undefined : () => zero;
    }
    case "array":
      return () => [];
    case "set":
      return () => new Set();
    case "map":
      return () => new Map();
    case "record":
      return () => ({});
    case "typedArray":
      return () => new type.arrayClass(0);
    case "logical": {
      const zero = type.base && protobufZero(type.protobuf.type);
      return zero && ((offset) => type.protobuf.from(zero(offset), offset));
    }
    case "converted": {
      const zero = protobufZero(type.inner);
      return zero && ((offset) => type.from(zero(offset), offset));
    }
    case "constant":
    case "presence":
    case "date":
    case "tuple":
    case "object":
    case "union":
    case "keyedUnion":
      return undefined;
  }
}

/** Makes protobuf's value for a type that has one. */
export const zeroMaker = repeatable((type: Schema) => protobufZero(type) as Maker);

/** Makes copies of one value. */
export const copyMaker = repeatable(
  (value: unknown): Maker =>
    () =>
      copyValue(value),
);

/** Makes a conversion that gives a value of its own, whatever was read. */
export const supplier = repeatable((make: Maker) => (_: unknown, offset: number) => make(offset));

/** Makes the value of a field that `canBeMissing`. */
export function missingMaker(field: Field): NonNullable<Field["makeDefault"]> {
  return field.makeDefault ?? (copyMaker(missingValue(field)) as () => unknown);
}

const zeroOf = (type: Schema) => protobufZero(type) && zeroMaker(type);

/** The value that a field with a `@tag` has when a protobuf message lacks it. A required field has none. */
function protobufDefault({ type, annotations }: Field): Maker | undefined {
  if (!annotations.has("tag")) return undefined;
  const { required, default: declared } = Object(Object(annotations.get("tag")).options);
  if (required) return undefined;
  if (declared === undefined) return zeroOf(type);
  return copyMaker(normalizer(type)?.(declared) ?? declared);
}

/** A node that takes no bytes. The compiler spells a primitive into the code, where any other value needs a call. */
function primitiveOrMade(value: unknown, make: Maker): Schema {
  return Object(value) === value ? made(make) : given(make(0));
}

function made(make: Maker): Schema {
  return thenConverted(given(0), supplier(make));
}

function addedType(field: Field, resolution: Resolution, place: Place): Schema | undefined {
  const type = withoutLayout(field.type);
  if (type.kind === "constant") {
    if (field.when) resolution.doubt(place, "the new constant has a condition");
    return primitiveOrMade(type.value, copyMaker(type.value));
  }
  if (canBeMissing(field)) {
    const isTied = dependenciesOf(field.type).some((each) => each.kind === "formula" || !each.fills);
    if (isTied && field.makeDefault && !field.when)
      resolution.doubt(place, "the default of the new field must agree with other fields");
    if (field.makeDefault && resolution.rules.isPrinted) return made(field.makeDefault);
    return primitiveOrMade(field.annotations.get("defaultValue"), missingMaker(field));
  }
  if (!resolution.rules.mayRecast) return undefined;
  if (isFilledIn(field)) {
    // Only the writer can work the value out, so this one holds its place until then.
    resolution.require("rewrite");
    return made(zeroOf(withoutBounds(type)) ?? copyMaker(zeroFor(field)));
  }
  const make = protobufDefault(field);
  // Protobuf ignores a length, so its empty value may not suit the positional layout.
  if (make && "length" in type && type.length.kind !== "prefix") resolution.require("check");
  return make && made(make);
}

/** Makes a field that reads nothing, and gives what today's field has when the stored object lacks it, if anything. */
export function addedField(field: Field, resolution: Resolution, place: Place): Field | undefined {
  const type = addedType(field, resolution, place);
  return type && { ...field, type, ...UNANNOTATED };
}
