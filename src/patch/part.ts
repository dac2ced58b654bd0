import type { ByteReader } from "../bytes/reader.js";
import type { ByteWriter } from "../bytes/writer.js";
import type { Field, Schema } from "../runtime/model.js";
import type { Journal } from "./journal.js";

/** Writes and reads the whole values of a type, in the positional format. */
export interface Whole {
  write(writer: ByteWriter, value: unknown, at: number): number;
  read(reader: ByteReader): unknown;
}

/** Finds and applies the changes to values of one type. `before` has always passed `digest`. */
export interface Differ {
  /** Hashes a value by what would travel, or throws an `EncodeError`. */
  digest(value: unknown): number;
  /** Gives 0 for values that would travel alike, and otherwise a bit for each field that differs. A misfit differs. */
  changes(before: unknown, after: unknown): number;
  /** Writes what changed at `at`, and returns the end offset, which is `at` if nothing did. */
  diff(writer: ByteWriter, at: number, before: unknown, after: unknown): number;
  /** Reads a change and makes it. Returns `before` itself, or the value that must take its place. */
  patch(reader: ByteReader, before: unknown, journal: Journal): unknown;
  /** For what is changed in place: swaps each value directly inside for what `visit` gives. */
  mapInside?(value: unknown, visit: (part: Part, inner: unknown) => unknown, journal: Journal): void;
  /** For a union or a presence: the part that this value belongs to, if it is not absent. */
  variantOf?(value: unknown): Part | undefined;
}

/** All that patches need of one type. */
export interface Part extends Whole, Differ {}

/** A field of an object, or an item of a tuple. */
export interface Member {
  readonly field: Field;
  readonly segment: string;
  readonly part: Part;
}

/** The passes over a list, which are hot enough to be worth a copy for each type of item. */
export interface Loops {
  digest(items: readonly unknown[]): number;
  /** Counts the pairs that are alike from these two indexes on, up to `most`. */
  run(before: readonly unknown[], from: number, after: readonly unknown[], to: number, most: number): number;
}

/** The types whose values have a fixed list of members. */
export type Composite = Extract<Schema, { kind: "object" | "tuple" }>;

/** What differs between the compiler and the interpreter. */
export interface PatchEngine {
  whole(schema: Schema): Whole;
  members(schema: Composite, members: readonly Member[]): Differ;
  loops(item: Part): Loops;
}
