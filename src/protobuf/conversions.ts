import { BytecastError, DecodeError, EncodeError, SchemaError } from "../errors.js";
import { addItem, duplicate, itemsOf, writtenAlike } from "../schema/collections.js";
import { checkChar, checkGuid, parseDecimal } from "../schema/dotnet.js";
import { enumToNumber } from "../schema/enums.js";
import { logical } from "../schema/graph.js";
import type { ConstantSchema, DotnetSchema, ListSchema, MapSchema, Schema } from "../schema/model.js";
import { itemSegment, keySegment, within } from "../schema/paths.js";
import { STRING } from "../schema/scalars.js";
import { check, checkConstant, constantToWrite, type TestedSchema } from "../schema/values.js";
import type { Conversion } from "./model.js";

// The types that protobuf lacks travel as types that it has. Expressed as conversions, they need no case in an engine.

/** Applies `outer` first on write, and last on read. */
export function chain(outer: Conversion | undefined, inner: Conversion | undefined): Conversion | undefined {
  if (!outer || !inner) return outer ?? inner;
  return {
    to: (value) => inner.to(outer.to(value)),
    from: (wire, offset) => outer.from(inner.from(wire, offset), offset),
  };
}

const DOTNET_TEXT = {
  decimal: { validate: parseDecimal, zero: "0" },
  guid: { validate: checkGuid, zero: "00000000-0000-0000-0000-000000000000" },
  char: { validate: checkChar, zero: "\0" },
};

/** A decimal, a GUID or a character travels as its text. An absent one is .NET's default for the type. */
export function dotnetText(name: Exclude<DotnetSchema["name"], "ticks">): Conversion {
  const { validate, zero } = DOTNET_TEXT[name];
  return {
    to(value) {
      check(STRING, value);
      validate(value as string);
      return value;
    },
    from(wire, offset) {
      if (wire === "") return zero;
      try {
        validate(wire as string);
      } catch (error) {
        throw error instanceof EncodeError ? new DecodeError(error.code, error.reason, { offset }) : error;
      }
      return wire;
    },
  };
}

/** A constant travels as any other value does. It is tried now, so that it cannot fail in the middle of a message. */
export function constantValue(schema: ConstantSchema, path: string): Conversion {
  const type = logical(schema.inner);
  try {
    if (type.kind === "enum") enumToNumber(type, schema.value);
    else if (type.kind === "dotnet" && type.name !== "ticks") dotnetText(type.name).to(schema.value);
    else check(type as TestedSchema, schema.value);
    if (type.kind === "float" && type.bits === 32) checkConstant(schema, Math.fround(schema.value as number), 0);
  } catch (cause) {
    if (!(cause instanceof BytecastError)) throw cause;
    throw new SchemaError("declaration", `the constant does not suit its type: ${cause.reason}`, { path, cause });
  }
  return {
    to: (value) => constantToWrite(schema, value),
    from(wire, offset) {
      checkConstant(schema, wire, offset);
      return wire;
    },
  };
}

/** A Set travels as an Array. */
function setAsArray(schema: ListSchema): Conversion {
  return {
    to: (value) => itemsOf(schema, value),
    from(wire, offset) {
      const items = new Set();
      try {
        for (const item of wire as unknown[]) addItem(items, item, offset);
      } catch (error) {
        throw within(error, itemSegment(items.size));
      }
      return items;
    },
  };
}

function rekey(entries: Map<unknown, unknown>, convert: (key: unknown) => unknown, clash: (key: unknown) => Error) {
  const result = new Map<unknown, unknown>();
  try {
    for (const [key, value] of entries) {
      if (result.size === result.set(convert(key), value).size) throw clash(key);
    }
  } catch (error) {
    throw within(error, keySegment(result.size));
  }
  return result;
}

/** Converts all of a Map's keys at once. A reader keeps the last of two equal keys, so a write must not make any. */
export function convertedKeys(schema: MapSchema, keys: Conversion): Conversion {
  return {
    to(value) {
      check(schema, value);
      return rekey(value as Map<unknown, unknown>, keys.to, writtenAlike);
    },
    from: (wire, offset) =>
      rekey(
        wire as Map<unknown, unknown>,
        (key) => keys.from(key, offset),
        (key) => duplicate(key, offset),
      ),
  };
}

/** Strips the conversions from a type, and returns them as one with what they convert to. */
export function unwrap(schema: Schema, path: string): [Conversion | undefined, ReturnType<typeof logical>] {
  const type = logical(schema);
  if (type.kind === "dotnet" && type.name !== "ticks") return [dotnetText(type.name), STRING];
  if (type.kind === "set") return [setAsArray(type), { ...type, kind: "array" }];
  if (type.kind !== "converted" && type.kind !== "constant") return [undefined, type];
  const [inner, rest] = unwrap(type.inner, path);
  return [chain(type.kind === "constant" ? constantValue(type, path) : type, inner), rest];
}
