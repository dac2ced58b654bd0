import type {
  BytesSchema,
  KeyedUnionSchema,
  LayoutSchema,
  ListSchema,
  MapSchema,
  Schema,
  TypedArraySchema,
  UnionSchema,
} from "./model.js";

// What every consumer asks of a type's kind. A new kind must join a family here, or `tsc` fails.

type Family = "scalar" | "block" | "list" | "map" | "members" | "union" | "presence" | "view" | "layout";

function familyOf({ kind }: Schema): Family {
  switch (kind) {
    case "integer":
    case "float":
    case "bool":
    case "string":
    case "interned":
    case "date":
    case "enum":
      return "scalar";
    case "bytes":
    case "typedArray":
      return "block";
    case "array":
    case "set":
      return "list";
    case "map":
    case "record":
      return "map";
    case "object":
    case "tuple":
      return "members";
    case "union":
    case "keyedUnion":
      return "union";
    case "presence":
      return "presence";
    case "converted":
    case "logical":
    case "constant":
      return "view";
    case "endian":
    case "sized":
    case "shared":
    case "at":
      return "layout";
    default:
      // A module that release 0.2.0 generated passes its own nodes, which have other names for these two kinds.
      return (kind satisfies never) === "placed" ? "layout" : "union";
  }
}

/** Says whether a type is a number, a bool, a string or an enum. */
export function hasPrimitiveKind(schema: Schema): boolean {
  return familyOf(schema) === "scalar" && schema.kind !== "date";
}

/** Says whether a type is `bytes` or a typed array, whose value is a block of memory. */
export function isBlock(schema: Schema): schema is BytesSchema | TypedArraySchema {
  return familyOf(schema) === "block";
}

/** Says whether a type is an array or a set. */
export function isList(schema: Schema): schema is ListSchema {
  return familyOf(schema) === "list";
}

/** Says whether a type is a map or a record. */
export function isMap(schema: Schema): schema is MapSchema {
  return familyOf(schema) === "map";
}

/** Says whether a type is an array, a set, a map or a record. */
export function isCollection(schema: Schema): schema is ListSchema | MapSchema {
  return isList(schema) || isMap(schema);
}

/** Says whether a type is a union, with a tag of its own or a key. */
export function isUnion(schema: Schema): schema is UnionSchema | KeyedUnionSchema {
  return familyOf(schema) === "union";
}

/** Says whether a type only wraps another, to say where its bytes lie in the positional format. */
export function isLayout(schema: Schema): schema is LayoutSchema {
  return familyOf(schema) === "layout";
}
