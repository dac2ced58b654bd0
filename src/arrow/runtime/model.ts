import type { TypedArrayClass } from "../../bytes/blocks.js";
import type { IntegerType } from "../../bytes/integers.js";
import type { FloatType } from "../../bytes/primitives.js";
import type * as model from "../../runtime/model.js";
import type { ArrowField } from "../ipc/fields.js";

/** A type in Arrow's terms. It is a tree: a class that is used twice has columns in both places. */
export type Column = ScalarColumn | ListColumn | MapColumn | TupleColumn | ObjectColumn | UnionColumn | Wrapper;

/** The kinds that have no field of their own in a table, and so use their inner column's. */
type Wrapper = PresenceColumn | ConvertedColumn;

/** The field of a table that a column fills. */
export interface Stored {
  /** The field's place in a batch. */
  readonly index: number;
  readonly nullable: boolean;
}

export type ScalarColumn = NumberColumn | EnumColumn | PlainColumn;

export interface NumberColumn extends Stored {
  readonly kind: "number";
  readonly schema: IntegerType | FloatType;
  readonly arrayClass: TypedArrayClass;
}

/** An enum that admits only its members. The others are numbers. */
export interface EnumColumn extends Stored {
  readonly kind: "enum";
  readonly schema: model.EnumSchema;
  /** Where each value's name is in the dictionary. */
  readonly indexByValue: ReadonlyMap<unknown, number>;
  /** The value for each name, and for each string value that is no name. */
  readonly valueByName: ReadonlyMap<string, string | number>;
}

export interface PlainColumn extends Stored {
  readonly kind: "bool" | "string" | "bytes" | "date";
  readonly schema: model.BoolSchema | model.StringSchema | model.BytesSchema | model.DateSchema;
  /** For a string: how to read it from 16 bytes, which is how Arrow's own extension type holds a UUID. */
  readonly fromSixteenBytes?: (bytes: Uint8Array, offset: number) => unknown;
}

export interface PresenceColumn {
  readonly kind: "presence";
  readonly schema: model.PresenceSchema;
  readonly inner: Column;
}

/** A conversion, a logical type, a constant, or a check of a length. */
export interface ConvertedColumn {
  readonly kind: "converted";
  readonly inner: Column;
  to(value: unknown): unknown;
  from(wire: unknown, offset: number): unknown;
}

export interface ListColumn extends Stored {
  readonly kind: "list";
  readonly schema: model.ListSchema | model.TypedArraySchema;
  readonly item: Column;
}

/** A list of structs that have a key and a value. */
export interface MapColumn extends Stored {
  readonly kind: "map";
  readonly schema: model.MapSchema;
  readonly key: Column;
  readonly value: Column;
}

/** A struct whose fields are named by their positions. */
export interface TupleColumn extends Stored {
  readonly kind: "tuple";
  readonly schema: model.TupleSchema;
  readonly items: readonly Column[];
}

/** A field of a class or struct. */
export interface FieldColumn {
  readonly field: model.Field;
  /** Its name in a table. */
  readonly name: string;
  readonly column: Column;
  /** Gives the value of a field that the table lacks, if it may. */
  readonly missing: ((offset: number) => unknown) | undefined;
  readonly mayBeOptional: boolean;
  /** The class that holds its values in the result of `columns`, if they are numbers or bigints. */
  readonly arrayClass: TypedArrayClass | undefined;
  /** Says whether a name differs from its own, or from an earlier one, only by letter case or separators. */
  resembles(name: string): boolean;
}

export interface ObjectColumn extends Stored {
  readonly kind: "object";
  readonly schema: model.ObjectSchema;
  readonly fields: readonly FieldColumn[];
  /** A row's is 1. */
  readonly depth: number;
  /** A field depends on those before it. */
  readonly looksBack: boolean;
  readonly wantsParent: boolean;
  /** The names of the fields that the type says it once had. */
  readonly removed: readonly string[];
  /** For each field, finds its index among the names of a table's, or -1. */
  match(names: readonly string[]): number[];
}

/** A struct with a field for each variant, of which one has a value. Polars and Parquet have no other union. */
export interface UnionColumn extends Stored {
  readonly kind: "union";
  readonly schema: model.UnionSchema | model.KeyedUnionSchema;
  readonly names: readonly string[];
  readonly variants: readonly Column[];
}

/** A type of row in Arrow's terms. */
export interface Plan {
  readonly row: ObjectColumn;
  /** The row as a struct, whose children are the table's fields. It has the index 0, though no batch holds it. */
  readonly field: ArrowField;
  readonly objects: readonly ObjectColumn[];
}

/** Says whether a null stands for one of a column's own values. */
export function takesNull(column: Column): boolean {
  return column.kind === "presence" || (column.kind === "converted" && takesNull(column.inner));
}
