import { ByteWriter } from "../bytes/writer.js";
import { EncodeError } from "../errors.js";
import { enumToNumber } from "../runtime/enums.js";
import { getField } from "../runtime/instances.js";
import type { ObjectSchema, Schema } from "../runtime/model.js";
import { withoutLayout } from "../runtime/model.js";
import { check, constantToWrite } from "../runtime/values.js";
import { digestBigint, digestBytes, digestFloat, digestText } from "./digest.js";
import type { Differ, Whole } from "./part.js";

// The types whose values are replaced whole.

/** Checks a value and gives the primitive that travels, with that primitive's hash. */
type Scalar = [wire: (value: unknown) => unknown, hash: (wire: never) => number];

function scalarOf(schema: Schema): Scalar | undefined {
  const type = withoutLayout(schema);
  const checked = (value: unknown) => {
    check(type as Parameters<typeof check>[0], value);
    return value;
  };
  switch (type.kind) {
    case "integer":
      // Adding 0 turns -0 into 0.
      return type.big ? [checked, digestBigint] : [(value) => (checked(value) as number) + 0, (wire) => wire | 0];
    case "float":
      return [type.bits === 32 ? (value) => Math.fround(checked(value) as number) : checked, digestFloat];
    case "bool":
      return [checked, Number];
    case "string":
    case "interned":
      return [checked, digestText];
    case "enum":
      return [(value) => enumToNumber(type, value) + 0, digestFloat];
    case "constant":
      return [(value) => constantToWrite(type, value), () => 0];
    case "logical": {
      const inner = scalarOf(type.binary.type);
      return inner && [(value) => inner[0](type.binary.to(value, true)), inner[1]];
    }
    default:
      return undefined;
  }
}

/** A larger writer is let go, so that one huge value leaves nothing behind. */
const KEPT_CAPACITY = 1 << 20;

let idle: ByteWriter | undefined;

/** Lends a writer other than the one that `diff` holds. A call that starts inside another gets a fresh one. */
export function withScratch<Result>(use: (writer: ByteWriter) => Result): Result {
  const writer = idle ?? new ByteWriter();
  idle = undefined;
  const result = use(writer);
  if (writer.capacity <= KEPT_CAPACITY) idle = writer;
  return result;
}

function sameHalves({ view }: ByteWriter, middle: number, end: number): boolean {
  if (end !== 2 * middle) return false;
  let at = 0;
  while (at + 4 <= middle && view.getInt32(at) === view.getInt32(middle + at)) at += 4;
  while (at < middle && view.getUint8(at) === view.getUint8(middle + at)) at++;
  return at === middle;
}

/** Counts a value that does not fit as a change. Writing it then reports the fault, with its path. */
export function misfit(error: unknown): number {
  if (error instanceof EncodeError) return -1;
  throw error;
}

/** Compares values by the primitive that travels, or else by their bytes. */
export function leafDiffer(schema: Schema, whole: Whole): Differ {
  const [wire, hash] = scalarOf(schema) ?? [];
  const isSame = (before: unknown, after: unknown) =>
    wire
      ? Object.is(wire(before), wire(after))
      : withScratch((writer) => {
          const middle = whole.write(writer, before, 0);
          return sameHalves(writer, middle, whole.write(writer, after, middle));
        });
  const changes = (before: unknown, after: unknown) => {
    try {
      return Object.is(before, after) || isSame(before, after) ? 0 : 1;
    } catch (error) {
      return misfit(error);
    }
  };
  const digestOfBytes = (value: unknown) =>
    withScratch((writer) => {
      const size = whole.write(writer, value, 0);
      return digestBytes(writer.view, size);
    });
  const type = withoutLayout(schema);
  return {
    digest: wire && hash ? (value) => hash(wire(value) as never) : digestOfBytes,
    changes,
    diff: (writer, at, before, after) => (changes(before, after) === 0 ? at : whole.write(writer, after, at)),
    patch: (reader) => whole.read(reader),
    ...(type.kind === "object" && refilling(type, whole)),
  };
}

/** An object that travels whole keeps its identity all the same. */
function refilling(schema: ObjectSchema, whole: Whole): Pick<Differ, "patch" | "mapInside"> {
  return {
    patch(reader, before, journal) {
      const { offset } = reader;
      const [owner, fresh] = [before, whole.read(reader)] as object[];
      for (const field of schema.fields) journal.set(owner, field, getField(owner, field), getField(fresh, field));
      journal.changed(schema, owner, offset);
      return owner;
    },
    mapInside() {},
  };
}
