import type { ByteReader } from "../../bytes/reader.js";
import { complete, DecodeError } from "../../errors.js";
import { CUT_TAG, skipField } from "./wire.js";

/**
 * Finishes an error in the root message that begins at `start`. No more input could mend a cut within a field that is
 * all there. Finding that out afterwards costs sound messages nothing.
 */
export function judgeCut(error: unknown, reader: ByteReader, start: number): unknown {
  if (!(error instanceof DecodeError && error.incomplete)) return error;
  let at = start;
  try {
    while (at < error.offset) at = skipField(reader, at, reader.end, 0, Infinity);
  } catch {
    // The root's own field is the one that is cut.
    return error;
  }
  // Between two fields, the fault is either the next one's tag or the very end of the last one.
  return at === error.offset && error.reason === CUT_TAG ? error : complete(error);
}
