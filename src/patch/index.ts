import type { Infer, Plain, Type } from "../../decorators/typing.js";
import { codec } from "../binary/index.js";
import { writeZeros } from "../bytes/blocks.js";
import { asBytes, type ByteSource } from "../bytes/input.js";
import type { ByteReader } from "../bytes/reader.js";
import { borrowReader, borrowWriter, returnReader, returnWriter, takeBytes } from "../bytes/scratch.js";
import { DecodeError, EncodeError } from "../errors.js";
import { rooted, rootName } from "../runtime/paths.js";
import { schemaOf } from "../schema/resolve.js";
import { COMPILER } from "./compile.js";
import { digestBytes } from "./digest.js";
import { INTERPRETER } from "./interpret.js";
import { Journal } from "./journal.js";
import type { Part } from "./part.js";
import { planPatches } from "./plan.js";
import { separate } from "./separate.js";

const VERSION = 1;

/** The version comes first, and the check last. */
const CHECK_SIZE = 4;

interface Patcher {
  readonly part: Part;
  readonly root: string;
  /** The targets that are known to hold no object twice. Patches keep them so. */
  readonly separated: WeakSet<object>;
}

const patchers = new WeakMap<object, Patcher>();

/** A type's positional codec has checked its layout and settled the engine, so the patcher is kept under that. */
function patcherOf(type: Type): Patcher {
  const positional = codec(type);
  let patcher = patchers.get(positional);
  if (!patcher) {
    const schema = schemaOf(type);
    const part = planPatches(schema, positional.engine === "compiled" ? COMPILER : INTERPRETER);
    patcher = { part, root: rootName(schema), separated: new WeakSet() };
    patchers.set(positional, patcher);
  }
  return patcher;
}

/** Returns a patch that turns `before` into `after`. It holds only what would travel differently. */
export function diff<T extends Type>(
  type: T,
  before: NoInfer<Infer<T> | Plain<Infer<T>>>,
  after: NoInfer<Infer<T> | Plain<Infer<T>>>,
): Uint8Array<ArrayBuffer> {
  const { part, root } = patcherOf(type);
  const writer = borrowWriter(true);
  try {
    const digest = part.digest(before);
    writer.buffer[0] = VERSION;
    const at = part.diff(writer, 1, before, after);
    const end = writeZeros(writer, at, CHECK_SIZE);
    writer.view.setInt32(at, digest ^ digestBytes(writer.view, at), true);
    return takeBytes(writer, end);
  } catch (error) {
    throw rooted(error, root, EncodeError);
  } finally {
    returnWriter(writer);
  }
}

const CURE = "send the whole value again";

function digestOfTarget({ part, root }: Patcher, target: unknown): number {
  try {
    return part.digest(target);
  } catch (error) {
    const cause = rooted(error, root, EncodeError);
    if (!(cause instanceof EncodeError)) throw cause;
    const reason = `expected the value that the patch was made from, found one that does not fit its type`;
    throw new DecodeError("baseline", `${reason} (${cause.reason}); ${CURE}`, { path: cause.path, cause });
  }
}

/** Checks that a patch is whole and is meant for the target, and leaves the reader with just its changes. */
function open(patcher: Patcher, target: unknown, reader: ByteReader): void {
  reader.take(1 + CHECK_SIZE);
  const { buffer, view } = reader;
  if (buffer[0] !== VERSION) {
    const reason = `expected a patch of version ${VERSION}, found ${buffer[0]}`;
    throw new DecodeError("version", `${reason}; check that these bytes are from diff, or upgrade bytecast`);
  }
  reader.offset = 1;
  reader.end -= CHECK_SIZE;
  const expected = view.getInt32(reader.end, true) ^ digestBytes(view, reader.end);
  if (digestOfTarget(patcher, target) === expected) return;
  const reason = "the patch is not for this value: it is repeated, out of order or damaged, or the value was changed";
  throw new DecodeError("baseline", `${reason}; ${CURE}`, { offset: reader.end });
}

/**
 * Updates `target` in place and returns it. A root that cannot change in place, such as a number or another variant, is
 * returned as a new value. After an error, `target` is as it was.
 */
export function apply<T extends Type>(type: T, target: NoInfer<Infer<T>>, patch: ByteSource): Infer<T> {
  const patcher = patcherOf(type);
  const { part, root, separated } = patcher;
  const reader = borrowReader(asBytes(patch));
  const journal = Journal.borrow();
  try {
    open(patcher, target, reader);
    if (reader.remaining === 0) return target;
    const isNew = typeof target === "object" && target !== null && !separated.has(target);
    if (isNew) separate(part, target, journal);
    const result = part.patch(reader, target, journal);
    const { offset, remaining } = reader;
    if (remaining > 0) {
      const reason = `expected the changes to end here, found ${remaining} more bytes`;
      throw new DecodeError("trailing", `${reason}; check that both sides use the same type`, { offset });
    }
    journal.runHooks();
    if (isNew) separated.add(target);
    return result as Infer<T>;
  } catch (error) {
    journal.undo();
    throw rooted(error, root, DecodeError);
  } finally {
    journal.close();
    returnReader(reader);
  }
}
