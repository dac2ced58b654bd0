import type { StructOptions } from "./classes.js";
import { fieldDecorator } from "./metadata.js";
import { shared } from "./shared.js";
import type { Fields, Infer, InferFields, Length, LengthOptions, Type, WireType } from "./typing.js";

/** An Array. */
export function array<Item extends Type>(item: Item, options?: LengthOptions): WireType<Infer<Item>[]> {
  return shared({ kind: "array", inner: item, options }, [item, options]);
}

/** A Set. */
export function set<Item extends Type>(item: Item, options?: LengthOptions): WireType<Set<Infer<Item>>> {
  return shared({ kind: "set", inner: item, options }, [item, options]);
}

/** A Map. */
export function map<Key extends Type, Value extends Type>(
  key: Key,
  value: Value,
  options?: LengthOptions,
): WireType<Map<Infer<Key>, Infer<Value>>> {
  return shared({ kind: "map", key, value, options }, [key, value, options]);
}

/** A plain object with any string keys. */
export function record<Value extends Type>(value: Value): WireType<Record<string, Infer<Value>>> {
  return shared({ kind: "record", inner: value }, [value]);
}

/** A typed array, copied as one block. Its length counts elements. */
export function typedArray<Instance extends ArrayBufferView>(
  arrayClass: { readonly prototype: Instance; readonly BYTES_PER_ELEMENT: number },
  options?: LengthOptions,
): WireType<Instance> {
  return shared({ kind: "typedArray", inner: arrayClass, options }, [arrayClass, options]);
}

/** An Array with one item of each type. */
export function tuple<Items extends Type[]>(
  ...items: Items
): WireType<{ [Index in keyof Items]: Infer<Items[Index]> }> {
  return shared({ kind: "tuple", items }, items);
}

/** A plain object with the given fields, in the order of their keys. */
export function struct<const F extends Fields>(fields: F, options?: StructOptions): WireType<InferFields<F>> {
  return fieldDecorator({ kind: "struct", fields, options });
}

/** An instance of another class. Pass `() => Class` for one that is not defined yet. */
export function nested<Inner extends Type>(inner: Inner): WireType<Infer<Inner>> {
  return fieldDecorator({ kind: "nested", inner });
}

/** How a union names its variant. */
export interface UnionOptions<Otherwise extends Type = Type> {
  /** The integer type of the tag. Defaults to `varu32`. */
  tag?: WireType<number> | WireType<bigint>;
  /** An earlier field whose value is the variant's key. No tag is written. */
  field?: string;
  /** With `field`: the type for any other value of that field. */
  otherwise?: Otherwise;
}

/** One of several classes, each under its tag. With `field`, the variants may be of any type. */
export function union<Variants extends Readonly<Record<string | number, Type>>, Otherwise extends Type = never>(
  variants: Variants,
  options?: UnionOptions<Otherwise>,
): WireType<Infer<Variants[keyof Variants]> | Infer<Otherwise>> {
  return fieldDecorator({ kind: "union", variants, options });
}

/** Any value that travels as another type: `to` makes the wire value, and `from` reverses it. */
export function converted<Wire extends Type, Value>(
  wire: Wire,
  conversion: { to: (value: Value) => Infer<Wire>; from: (wire: Infer<Wire>) => Value },
): WireType<Value> {
  return fieldDecorator({ kind: "converted", inner: wire, conversion });
}

/** A value that never varies, such as a magic number. It is checked on read, and may be left undefined on write. */
export function constant<Inner extends Type>(inner: Inner, value: NoInfer<Infer<Inner>>): WireType<Infer<Inner>> {
  return fieldDecorator({ kind: "constant", inner, value });
}

/** A value inside a byte count, which it must fill. */
export function sized<Inner extends Type>(inner: Inner, options?: { length?: Length }): WireType<Infer<Inner>> {
  return fieldDecorator({ kind: "sized", inner, options });
}
