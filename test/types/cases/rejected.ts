import {
  array,
  bits,
  bool,
  bytes,
  codec,
  constant,
  converted,
  date,
  define,
  deserialize,
  f64,
  map,
  nested,
  nullable,
  optional,
  serialize,
  set,
  string,
  struct,
  tuple,
  typedArray,
  u8,
  u8Enum,
  u32,
  u64,
  union,
} from "bytecast";

enum Breed {
  Bulldog,
  Poodle,
}
enum Color {
  Red,
  Green,
}
class Cat {
  @u8 lives = 9;
}
class Dog {
  @string name = "";
}
class Puppy extends Dog {
  @u8 weeks = 0;
}

export class Fields {
  @u32 name!: string; // refused
  @u32 big!: bigint; // refused
  @u64 small!: number; // refused
  @f64 either!: number | string; // refused
  @string id!: number; // refused
  @string({ length: 4 }) code!: number; // refused
  @bool on!: number; // refused
  @bits(3) low!: boolean; // refused
  @date at!: string; // refused
  @bytes list!: number[]; // refused
  @bytes buffer!: Buffer; // refused
  @typedArray(Float32Array) samples!: Float64Array; // refused
  @u8Enum(Breed) color!: Color; // refused
  @u8Enum text!: string; // refused
  @u8Enum(["s", "m"]) size!: "s" | "xl"; // refused
  @nullable @u32 present!: number; // refused
  @nullable(u32) wrapped!: number; // refused
  @nullable @u32 other?: number; // refused
  @optional @u32 nothing!: number | null; // refused
  @u32 many!: number[]; // refused
  @array(u32) one!: number; // refused
  @array(u32) words!: string[]; // refused
  @array(nullable(u32)) holes!: number[]; // refused
  @array(Dog) litter!: Puppy[]; // refused
  @set(u32) items!: number[]; // refused
  @map(string, u32) keys!: Map<number, number>; // refused
  @tuple(u8, string) pair!: [string, number]; // refused
  @struct({ id: u32 }) row!: { id: number; more: string }; // refused
  @nested(Dog) cat!: Cat; // refused
  @nested(Dog) puppy!: Puppy; // refused
  @union({ 1: Cat, 2: Dog }) pet!: Dog; // refused
  @union([Cat, Dog]) listed!: Dog; // refused
  @u32 accessor tracked = ""; // refused
  @array bare!: number[]; // refused
}

export class Generic<T> {
  @u32 value!: T; // refused
}

constant(u8, "1"); // refused
string({ encoding: "utf32" }); // refused
array(u8, { length: "nul" }); // refused
array(u8, { length: string }); // refused
converted(u8, { to: (text: string) => text, from: String }); // refused
define(Cat, { lives: string }); // refused
define(Cat, { lives: [nullable, u8] }); // refused
serialize(Dog, { name: 1 }); // refused
serialize(Dog, {}); // refused
serialize(array(u8), ["1"]); // refused
serialize(Dog); // refused
codec(Dog, { endian: "middle" }); // refused
export const cat: Cat = deserialize(Dog, new Uint8Array(1)); // refused
