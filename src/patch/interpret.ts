import { interpretRead } from "../binary/interpret/read.js";
import { interpretWrite } from "../binary/interpret/write.js";
import type { BinarySettings } from "../binary/runtime/options.js";
import { writeZeros } from "../bytes/blocks.js";
import { getField } from "../runtime/instances.js";
import { DEFAULT_LIMITS } from "../runtime/limits.js";
import { itemSegment, within } from "../runtime/paths.js";
import { mix, SEED } from "./digest.js";
import { changeBit, checkComposite, fitsComposite, unknownMember } from "./members.js";
import type { Composite, Differ, Member, PatchEngine } from "./part.js";

/** How whole values travel in a patch. */
export const SETTINGS: BinarySettings = {
  endian: "little",
  zeroCopy: false,
  ...DEFAULT_LIMITS,
  pool: false,
};

function membersDiffer(schema: Composite, members: readonly Member[]): Differ {
  const maskSize = Math.ceil(members.length / 8);

  function each(visit: (member: Member, index: number) => void): void {
    let index = 0;
    try {
      for (; index < members.length; index++) visit(members[index], index);
    } catch (error) {
      throw within(error, members[index].segment);
    }
  }

  return {
    digest(value) {
      checkComposite(schema, value);
      let hash = SEED;
      each(({ field, part }) => {
        hash = mix(hash, part.digest(getField(value, field)));
      });
      return hash;
    },

    changes(before, after) {
      if (!fitsComposite(schema, after)) return -1;
      let mask = 0;
      each(({ field, part }, index) => {
        if (part.changes(getField(before as object, field), getField(after, field)) !== 0) mask |= changeBit(index);
      });
      return mask;
    },

    diff(writer, start, before, after) {
      checkComposite(schema, after);
      let at = writeZeros(writer, start, maskSize);
      each(({ field, part }, index) => {
        const end = part.diff(writer, at, getField(before as object, field), getField(after, field));
        if (end > at) writer.buffer[start + (index >> 3)] |= 1 << (index & 7);
        at = end;
      });
      return at === start + maskSize ? start : at;
    },

    patch(reader, before, journal) {
      const start = reader.take(maskSize);
      const spare = members.length % 8;
      if (spare > 0 && reader.buffer[start + maskSize - 1] >> spare !== 0) throw unknownMember(members.length, start);
      each(({ field, part }, index) => {
        if ((reader.buffer[start + (index >> 3)] & (1 << (index & 7))) === 0) return;
        const old = getField(before as object, field);
        const value = part.patch(reader, old, journal);
        if (!Object.is(value, old)) journal.set(before as object, field, old, value);
      });
      if (schema.kind === "object") journal.changed(schema, before as object, start);
      return before;
    },
  };
}

/** The engine that needs no `new Function`, and the compiler's oracle. */
export const INTERPRETER: PatchEngine = {
  whole: (schema) => ({
    write: (writer, value, at) => interpretWrite(schema, SETTINGS, writer, value, at),
    read: (reader) => interpretRead(schema, SETTINGS, reader),
  }),

  members: membersDiffer,

  loops: (item) => ({
    digest(items) {
      let hash = mix(SEED, items.length);
      let index = 0;
      try {
        for (; index < items.length; index++) hash = mix(hash, item.digest(items[index]));
      } catch (error) {
        throw within(error, itemSegment(index));
      }
      return hash;
    },

    run(before, from, after, to, most) {
      let count = 0;
      while (count < most && item.changes(before[from + count], after[to + count]) === 0) count++;
      return count;
    },
  }),
};
