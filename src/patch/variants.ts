import { writeZeros } from "../bytes/blocks.js";
import { DecodeError } from "../errors.js";
import type { PresenceSchema, Schema, UnionSchema } from "../runtime/model.js";
import { variantIndex } from "../runtime/unions.js";
import { isAbsent } from "../runtime/values.js";
import { mix, SEED } from "./digest.js";
import { misfit } from "./leaves.js";
import type { Differ, Part, Whole } from "./part.js";

const [WITHIN, REPLACED] = [0, 1];

/** Patches a union or a value that may be absent: within its variant if that stays, and otherwise whole. */
export function variantsDiffer(
  schema: UnionSchema | PresenceSchema,
  whole: Whole,
  partOf: (schema: Schema) => Part,
): Differ {
  const isUnion = schema.kind === "union";
  const parts = isUnion ? schema.variants.map(({ type }) => partOf(type)) : [undefined, partOf(schema.inner)];
  const tags = isUnion ? schema.variants.map(({ tag }) => tag) : [0, 1];
  const indexOf = (value: unknown) => (isUnion ? variantIndex(schema, value) : isAbsent(schema, value) ? 0 : 1);

  return {
    digest(value) {
      const index = indexOf(value);
      return mix(mix(SEED, tags[index]), parts[index]?.digest(value) ?? 0);
    },

    changes(before, after) {
      try {
        const index = indexOf(before);
        return index === indexOf(after) ? (parts[index]?.changes(before, after) ?? 0) : -1;
      } catch (error) {
        return misfit(error);
      }
    },

    diff(writer, start, before, after) {
      const index = indexOf(before);
      const at = writeZeros(writer, start, 1);
      if (index !== indexOf(after)) {
        writer.buffer[start] = REPLACED;
        return whole.write(writer, after, at);
      }
      const end = parts[index]?.diff(writer, at, before, after) ?? at;
      return end === at ? start : end;
    },

    patch(reader, before, journal) {
      const { offset } = reader;
      const byte = reader.u8();
      if (byte === REPLACED) return whole.read(reader);
      const part = parts[indexOf(before)];
      if (byte === WITHIN && part) return part.patch(reader, before, journal);
      const expected = part
        ? "0 for a change or 1 for a new value"
        : "1 for a new value, since there is none to change";
      throw new DecodeError("invalid", `expected ${expected}, found ${byte}`, { offset });
    },

    variantOf: (value) => parts[indexOf(value)],
  };
}
