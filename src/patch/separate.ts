import { ByteReader } from "../bytes/reader.js";
import type { Journal } from "./journal.js";
import { withScratch } from "./leaves.js";
import type { Part } from "./part.js";

/** Gives each further mention of an object its own copy, so that a change in one place cannot show in another. */
export function separate(root: Part, target: unknown, journal: Journal): void {
  const seen = new Set<unknown>();

  function visit(part: Part | undefined, value: unknown): unknown {
    if (part?.variantOf) return visit(part.variantOf(value), value);
    if (!part?.mapInside) return value;
    if (seen.size < seen.add(value).size) {
      part.mapInside(value, visit, journal);
      return value;
    }
    return withScratch((writer) => {
      const size = part.write(writer, value, 0);
      return part.read(new ByteReader(writer.buffer.subarray(0, size)));
    });
  }

  visit(root, target);
}
