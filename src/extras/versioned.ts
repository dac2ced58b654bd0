import type { Type } from "../../decorators/typing.js";
import type { CodecOptions } from "../binary/runtime/options.js";
import type { ReadCursor } from "../bytes/read-cursor.js";
import { readUtf8 } from "../bytes/text-read.js";
import { readVaru32 } from "../bytes/varint.js";
import { assembleCodec, type Routines, readWith } from "../codec/assemble.js";
import type { Codec } from "../codec/contract.js";
import { DecodeError } from "../errors.js";
import { finishing } from "../evolve/finishing.js";
import { type Body, CLASS_NAME, digitsOf, withHeader } from "../evolve/framing.js";
import { knownReader, withOwnEndian } from "../evolve/readers.js";
import type { Finish } from "../evolve/resolution.js";
import { assemble, type Facts } from "../generated/assemble.js";
import { withJsonAllowance } from "../runtime/limits.js";

// Makes a versioned codec of the code that cli/print-versioned.ts wrote. Modules outlive a release, so what that code uses of this file
// must stay as it is.

/** A version that a generated codec reads. */
export interface PrintedVersion {
  readonly fingerprint: string;
  /** Its `classNames`. They are present where two classes of one shape could have swapped their places in a union. */
  readonly names?: string;
  /** Absent if today's code reads it. */
  readonly body?: (current: Codec<unknown>) => Body;
}

/** Lists the names of the classes in a description, which its fingerprint leaves out. */
export function classNames(text: string): string {
  return String(text.match(CLASS_NAME));
}

const bodyOf = (reader: Pick<Codec<unknown>, "read">): Body => ({ read: (input) => readWith(reader, input) });

/** Makes the `body` of a version from the routine that reads its bytes as today's values. */
export function resolvedBody(read: Body["read"], facts: Facts, finish: Finish): PrintedVersion["body"] {
  return (current) => {
    const reader = assemble({ read } as Routines, facts);
    return finish === "nothing" ? bodyOf(reader) : { read: finishing(reader, current, finish === "rewrite") };
  };
}

/** Makes the `body` of a version that has no code of its own, and is resolved when a message first needs it. */
export function interpretedBody(text: string, typeOf: () => Type, options: CodecOptions): PrintedVersion["body"] {
  return () => {
    const { own, settings } = withOwnEndian(typeOf(), options);
    return bodyOf(knownReader(text, own, { ...settings, engine: "interpreted" }));
  };
}

/** Makes a versioned codec of today's routines. Today's version is the last of `versions`. */
export function versionedOf(routines: Routines, facts: Facts, versions: readonly PrintedVersion[]): Codec<unknown> {
  const current = assemble(routines, { ...facts, magic: undefined });
  const own = { write: routines.write, read: withJsonAllowance(routines.read, facts.maxItems) };
  const today = versions[versions.length - 1].fingerprint;
  const bodies = new Map<PrintedVersion, Body>();

  function versionAt(reader: ReadCursor): PrintedVersion {
    const offset = reader.take(8);
    const fingerprint = digitsOf(reader.view.getInt32(offset)) + digitsOf(reader.view.getInt32(offset + 4));
    const listed = versions.filter((version) => version.fingerprint === fingerprint);
    const length = readVaru32(reader, reader.offset);
    const isNamed = length > 0 && listed[0]?.names !== undefined;
    const start = reader.take(length);
    const names = isNamed && classNames(readUtf8(reader, start, start + length));
    const version = listed.findLast((each) => !isNamed || each.names === names);
    if (version) return version;
    const reason = isNamed
      ? `the message has the known fingerprint ${fingerprint}, but names other classes than its snapshot`
      : `expected the fingerprint ${today} or a known one, found ${fingerprint}`;
    const cure = "add that version to the snapshots and compile again, or check that versioned wrote the message";
    throw new DecodeError("schema", `${reason}; ${cure}`, { offset });
  }

  function bodyAt(reader: ReadCursor): Body {
    const version = versionAt(reader);
    if (!bodies.has(version)) bodies.set(version, version.body?.(current) ?? own);
    return bodies.get(version) as Body;
  }

  const framed = withHeader(own, today, Uint8Array.of(0), { read: bodyAt }, true);
  return assembleCodec({ ...framed, source: current.source }, facts.root, undefined, facts);
}
