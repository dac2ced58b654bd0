// biome-ignore-all lint/complexity/noBannedTypes: only `Function` covers classes with a private constructor

type Absence = null | undefined;

/** A primitive field may be narrower than its wire type (`1 | 2`). An object field must hold whatever is decoded. */
type Holds<Field, Value> = [Field] extends [string]
  ? [Value] extends [string]
    ? [Field & Value] extends [never]
      ? false
      : true
    : false
  : [Field] extends [number | bigint | boolean | ArrayBufferView]
    ? [Field] extends [Value]
      ? true
      : false
    : [Field, Value] extends [readonly (infer FieldItem)[], (infer Item)[]]
      ? [Value] extends [Field]
        ? true
        : Item[] extends Value
          ? Suits<FieldItem, Item>
          : false
      : [Field, Value] extends [object, Field]
        ? true
        : [Field, Value] extends [Value, Field]
          ? true
          : false;

type Suits<Field, Value> = unknown extends Field
  ? true
  : [Extract<Value, Absence>] extends [Field]
    ? [NonNullable<Value>] extends [never]
      ? true
      : Holds<NonNullable<Field>, NonNullable<Value>>
    : false;

/** Vanishes when the field suits. Otherwise it asks for a property whose name explains the error. */
type Verdict<Field, Value> = Suits<Field, Value> extends true ? unknown : { "the field's type must suit": Value };

/** A decorator, standard or legacy, for a field that can hold `Value`. */
export interface FieldMark<Value> {
  <Field>(
    target: unknown,
    context: { access: { get(owner: never): Field }; static: false } & Verdict<Field, Value>,
  ): void;
  <Owner extends object, Key extends string>(
    target: Owner & (Key extends keyof Owner ? Verdict<Owner[Key], Value> : unknown),
    key: Key,
    property?: PropertyDescriptor,
  ): void;
}

/** How a `T` travels. It is both a field decorator and an argument to other types. */
export interface WireType<T> extends FieldMark<T> {
  /** For the type checker only. */
  readonly "~value": T;
}

/** A decorator that adds a fact to a field of any type. */
export type Annotation = FieldMark<never>;

/** A decorator that stacks on a type, or wraps one. `Added` is the absence that it allows. */
export interface Modifier<Added> extends FieldMark<Added> {
  <Inner extends Type>(inner: Inner): WireType<Infer<Inner> | Added>;
  /** For the type checker only. */
  readonly "~adds": Added;
}

/** A wire type, a class, or a function that returns either. */
export type Type = Function;

/** The value that a type stands for. */
export type Infer<T> = T extends { readonly "~value": infer Value }
  ? Value
  : T extends () => infer Later
    ? Infer<Later>
    : T extends { prototype: infer Instance }
      ? Instance
      : never;

/** Fields without decorator syntax. A list stands for stacked decorators: `{ id: [tag(1), u32] }`. */
export type Fields = Readonly<Record<string, Type | readonly Type[]>>;

type Stacked<Mark> = Mark extends { readonly "~value": infer Value }
  ? Value
  : Mark extends { readonly "~adds": infer Added }
    ? Added
    : Mark extends Annotation
      ? Mark extends () => unknown
        ? Infer<Mark>
        : never
      : Infer<Mark>;

type InferField<Entry> = Entry extends readonly (infer Mark)[] ? Stacked<Mark> : Infer<Entry>;

type Flatten<T> = { [Key in keyof T]: T[Key] } & {};

/** The plain object that a list of fields stands for. */
export type InferFields<F> = Flatten<
  { -readonly [Key in keyof F as undefined extends InferField<F[Key]> ? never : Key]: InferField<F[Key]> } & {
    -readonly [Key in keyof F as undefined extends InferField<F[Key]> ? Key : never]?: InferField<F[Key]>;
  }
>;

/** A `T` as data alone: methods are not needed, and collections may be read-only. */
export type Plain<T> = T extends string | number | bigint | boolean | Absence | Date | ArrayBufferView | Function
  ? T
  : T extends ReadonlyMap<infer Key, infer Value>
    ? ReadonlyMap<Plain<Key>, Plain<Value>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<Plain<Item>>
      : T extends readonly unknown[]
        ? { readonly [Index in keyof T]: Plain<T[Index]> }
        : { [Key in keyof T as T[Key] extends Function ? never : Key]: Plain<T[Key]> };

/** Where a length comes from: a prefix of an integer type, a fixed number, an earlier field, or all that is left. */
export type Length = WireType<number> | WireType<bigint> | number | { field: string } | "rest";

/** The options of a type that has a length. */
export interface LengthOptions {
  /** Defaults to a `varu32` prefix. */
  length?: Length;
}
