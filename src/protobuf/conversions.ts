import { addItem, duplicate, itemsOf, writtenAlike } from "../schema/collections.js";
import { checkDotnet, checkDotnetInput } from "../schema/dotnet.js";
import { logical } from "../schema/graph.js";
import type { ConstantSchema, DotnetSchema, ListSchema, MapSchema, Schema } from "../schema/model.js";
import { itemSegment, keySegment, within } from "../schema/paths.js";
import { STRING } from "../schema/scalars.js";
import { check, checkConstant, constantToWrite } from "../schema/values.js";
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

const DOTNET_ZEROS = { decimal: "0", guid: "00000000-0000-0000-0000-000000000000", char: "\0" };

/** A decimal, a GUID or a character travels as its text. An absent one is .NET's default for the type. */
function dotnetText(name: Exclude<DotnetSchema["name"], "ticks">): Conversion {
  const spelled = (text: string) => (name === "guid" ? text.toLowerCase() : text);
  return {
    to(value) {
      check(STRING, value);
      checkDotnet(name, value);
      return spelled(value as string);
    },
    from: (wire, offset) =>
      wire === "" ? DOTNET_ZEROS[name] : spelled(checkDotnetInput(name, wire as string, offset)),
  };
}

/** A constant travels as any other value does. */
function constantValue(schema: ConstantSchema): Conversion {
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
export function unwrap(schema: Schema): [Conversion | undefined, ReturnType<typeof logical>] {
  const type = logical(schema);
  if (type.kind === "dotnet" && type.name !== "ticks") return [dotnetText(type.name), STRING];
  if (type.kind === "set") return [setAsArray(type), { ...type, kind: "array" }];
  if (type.kind !== "converted" && type.kind !== "constant") return [undefined, type];
  const [inner, rest] = unwrap(type.inner);
  return [chain(type.kind === "constant" ? constantValue(type) : type, inner), rest];
}
