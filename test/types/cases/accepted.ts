import {
  type Annotation,
  array,
  bigEndian,
  bits,
  bool,
  bytes,
  type Codec,
  codec,
  constant,
  converted,
  date,
  defaultValue,
  define,
  deserialize,
  dotnet,
  enumOf,
  f32,
  f64,
  flag,
  type Infer,
  i64,
  interned,
  littleEndian,
  map,
  nested,
  nullable,
  optional,
  type Plain,
  padding,
  record,
  serializable,
  serialize,
  set,
  sized,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u16,
  u32,
  u64,
  u64Enum,
  union,
  varu32,
  type WireType,
  when,
} from "bytecast";

/** Each is assignable to the other, and the first has not decayed to `any`. */
type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;
declare function same<A, B>(...proof: Same<A, B> extends true ? [] : [never]): void;

enum Breed {
  Bulldog,
  Poodle,
}
enum Mood {
  Calm = "calm",
  Wild = "wild",
}
const Level = { Low: 1, High: 2 } as const;
type UserId = number & { readonly brand: "user" };
type Email = string & { readonly brand: "email" };

class Animal {
  @string name!: string;
  speak(): string {
    return this.name;
  }
}
class Cat extends Animal {
  @u8 lives = 9;
}
class Dog extends Animal {
  @u8Enum(Breed) breed!: Breed;
  @nullable @f32 weight!: number | null;
  @array(() => Dog) puppies!: Dog[];
}

export class Scalars {
  @u32 id!: number;
  @u64 big!: bigint;
  @bool on!: boolean;
  @flag lit = false;
  @bits(7) rest = 0;
  @date at!: Date;
  @interned city!: string;
  @string({ length: 4, encoding: "ascii" }) code!: string;
  @string({ length: bigEndian(u16) }) text!: string;
  @bytes data!: Uint8Array;
  @bytes({ length: u64 }) made = new Uint8Array(0);
  @typedArray(Float32Array) samples!: Float32Array;
  @typedArray(Uint16Array) pixels = new Uint16Array(0);
  @dotnet.decimal price!: string;
  @dotnet.ticks since!: Date;
  @constant(string({ length: 4 }), "RIFF") readonly magic = "RIFF";
  @sized(Dog, { length: u16 }) boxed!: Dog;
  @converted(string, { to: (url: URL) => url.href, from: (href) => new URL(href) }) url!: URL;
  @u32 anything: unknown;
}

export class Members {
  @u32 readonly fixed!: number;
  @u32 private hidden = 0;
  @string protected guarded = "";
  @u32 accessor tracked = 0;
  @optional @u32 maybe?: number;
  @u32 @optional reversed?: number;
  @optional(string) wrapped?: string;
  @optional @nullable @u8 both?: number | null;
  @nullable(Dog) pet: Dog | null = null;
  @bigEndian @u16 port!: number;
  @littleEndian(u16) word!: number;
  @padding(2) @u8 padded!: number;
  @when((soFar) => soFar.port > 1) @u8 extra?: number;
  @when((soFar: Members) => soFar.port > 1) @defaultValue(0) @u8 filled!: number;
  sum(): number {
    return this.hidden;
  }
}

export class Narrower {
  @u8 version!: 1 | 2;
  @string method!: "GET" | "PUT";
  @bool sure!: true;
  @u32 user!: UserId;
  @string email!: Email;
  @u8 rawBreed!: Breed;
  @string rawMood!: Mood;
  @array(u32) users!: readonly UserId[];
  @array(array(nullable(u32))) grid!: (UserId | null)[][];
  @array(f64, { length: 2 }) point!: [number, number];
  @set(string) emails!: ReadonlySet<Email>;
  @map(u32, Dog) owned!: Map<UserId, Dog>;
  @record(u32) byName!: Record<string, UserId>;
  @tuple(u32, string) pair!: readonly [UserId, string];
  @struct({ kind: u8 }) header!: { kind: 1 | 2 };
}

export class Enums {
  @u8Enum bare!: Breed;
  @u64Enum(Breed) wide!: Breed;
  @u8Enum(Breed) asNumber!: number;
  @u8Enum(Mood) mood!: Mood;
  @u8Enum(["s", "m"]) size!: "s" | "m";
  @u8Enum(["s", "m"]) asString!: string;
  @enumOf(Level, varu32) level!: 1 | 2;
  @enumOf(Breed, bits(8), { flags: true }) mixed!: Breed;
  @nullable @u8Enum(Breed) unknown!: Breed | null;
}

export class Unions {
  @union({ 1: Cat, 2: () => Dog }) pet!: Cat | Dog;
  @union({ 1: Cat, 2: Dog }, { tag: u8 }) animal!: Animal;
  @array(union({ 1: Cat, 2: Dog })) animals!: Animal[];
  @union([Cat, () => Dog]) listed!: Cat | Dog;
  @string kind!: string;
  @union({ n: u32, s: string }, { field: "kind" }) scalar!: number | string;
  @union({ cat: Cat }, { field: "kind", otherwise: bytes }) body!: Cat | Uint8Array;
}

@serializable
export class Box<Id extends number, Content> {
  @u32 id!: Id;
  @string label!: string;
  @padding(1) @(nested(Dog) as Annotation) content!: Content;
  @optional @nested(() => Box) inner?: Box<Id, Content>;
  @array(() => Box) others!: Box<Id, Content>[];
}

@serializable({ endian: "big", construct: () => Single.make() })
export class Single {
  @u8 value = 0;
  private constructor() {}
  static make(): Single {
    return new Single();
  }
}

@serializable({ extensible: true })
export abstract class Shape {
  @u8 sides!: number;
}

const Row = struct({
  id: u32,
  note: optional(string),
  port: [bigEndian, u16],
  score: [nullable, padding(1), f64],
  late: [when((soFar) => soFar.id > 0), i64],
  pet: Dog,
  later: [nullable, () => Cat],
  cells: array(tuple(u8, u8Enum(["a", "b"]))),
});
same<
  Infer<typeof Row>,
  {
    id: number;
    port: number;
    score: number | null;
    pet: Dog;
    later: Cat | null;
    cells: [number, "a" | "b"][];
    note?: string | undefined;
    late?: bigint | undefined;
  }
>();
same<Infer<typeof Single>, Single>();
same<Infer<typeof Shape>, Shape>();
same<Infer<() => typeof Dog>, Dog>();
same<Plain<Cat>, { name: string; lives: number }>();

interface Tree {
  label: string;
  children: Tree[];
}
const Tree: WireType<Tree> = struct({ label: string, children: array(() => Tree) });
export const trees: Codec<Tree> = codec(Tree);

type Json = string | number | Json[] | { [key: string]: Json };
const json = converted(string, { to: (value: Json) => JSON.stringify(value), from: (text): Json => JSON.parse(text) });
serialize(json, [1, { a: ["b"] }]);

class Point {
  x = 0;
  label: string | null = null;
  extra = 0;
  private secret = 0;
  reveal(): number {
    return this.secret;
  }
}
const Defined = define(Point, {
  x: f64,
  label: [nullable, string],
  extra: [when(() => true), defaultValue(0), u8],
  secret: u8,
});
same<typeof Defined, typeof Point>();

const encoded: Uint8Array = serialize(new Dog(), { endian: "big" });
serialize(Dog, { name: "Rex", breed: Breed.Poodle, weight: null, puppies: [] });
serialize(array(u8), Object.freeze([1, 2]));
serialize(map(string, Cat), new Map([["Tom", { name: "Tom", lives: 1 }]]));
const dog = deserialize(Dog, encoded);
same<typeof dog, Dog>();
const breeds = codec(array(u8Enum(Breed))).deserialize(new DataView(new ArrayBuffer(1)));
same<typeof breeds, Breed[]>();

export function load<T>(type: WireType<T>, input: Uint8Array): T {
  return deserialize(type, input);
}
export function loadInstance<T>(type: new () => T, input: Uint8Array): T {
  return deserialize(type, input);
}
