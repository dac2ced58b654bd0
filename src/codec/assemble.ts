import { asBytes, DETACHED, detachedInput, trailing } from "../bytes/input.js";
import { hasMemory, isBytes } from "../bytes/primitives.js";
import type { ReadCursor } from "../bytes/read-cursor.js";
import type { ByteReader } from "../bytes/reader.js";
import {
  borrowReader,
  borrowWriter,
  returnReader,
  returnWriter,
  takeBytes,
  takePooled,
  written,
} from "../bytes/scratch.js";
import { mayStartWith, unwrapAdvice } from "../bytes/signatures.js";
import { copyBytes, POOLING_PAYS } from "../bytes/tuning.js";
import type { WriteCursor } from "../bytes/write-cursor.js";
import { complete, DecodeError, EncodeError, reworded, SchemaError, show } from "../errors.js";
import { rooted } from "../runtime/paths.js";
import type { Codec } from "./contract.js";
import { type Source, withSource } from "./source.js";

/** What an engine makes for one type. Its errors carry no root: see `within`. */
export interface Routines {
  /** Writes a value at `at`, making room, and returns the end offset. It may ignore or change `writer.offset`. */
  write(writer: WriteCursor, value: unknown, at: number): number;
  /** Reads a value from `reader.offset`, no further than `reader.end`, and leaves `reader.offset` after it. */
  read(reader: ReadCursor): unknown;
  /** The bytes that every message starts with, if there are any. */
  magic?: Uint8Array | undefined;
  /** The generated text, or `""` for an interpreter. */
  source: Source;
  /** Compiles the parts of a large type that no value has reached yet, if the host allows it. */
  compileRest?(): void;
}

function badTarget(target: unknown, offset: unknown): SchemaError {
  if (isBytes(target) && !hasMemory(target))
    return new SchemaError("option", `expected a Uint8Array to write into, ${DETACHED}`);
  const reason = isBytes(target)
    ? `expected an offset from 0 to ${target.length}, found ${show(offset)}`
    : `expected a Uint8Array to write into, found ${show(target)}`;
  return new SchemaError("option", reason);
}

function noRoom(size: number, room: number): EncodeError {
  return new EncodeError("capacity", `expected room for ${size} bytes, found ${room}; size the target with sizeOf`);
}

function checkCursor(cursor: WriteCursor | ReadCursor, method: "grow" | "take", name: string): void {
  if (typeof cursor === "object" && cursor !== null && method in cursor) return;
  throw new SchemaError("option", `expected a ${name}, found ${show(cursor)}`);
}

/** A conversion can detach the input in the middle of a message. */
export function isLost(reader: ReadCursor): boolean {
  return reader.source.length < reader.length;
}

/** Finishes an error in the message at `start`, with what that looks like if it is one of our wrappers. */
export function readError(
  thrown: unknown,
  root: string,
  reader: ReadCursor,
  start: number,
  magic: Uint8Array | undefined,
): unknown {
  if (isLost(reader)) return rooted(detachedInput(), root, DecodeError);
  const error = rooted(thrown, root, DecodeError);
  const input = reader.buffer.subarray(start, reader.end);
  if (magic && !mayStartWith(input, magic)) complete(error);
  // A codec with no root is itself a wrapper, and has its own advice.
  const advice = root !== "" && unwrapAdvice(input);
  return advice && error instanceof DecodeError ? reworded(error, `${error.reason}; ${advice}`) : error;
}

/** Reads at a cursor with a codec that `assembleCodec` made, which uses none of the methods of a `ByteReader`. */
export function readWith<T>(codec: Pick<Codec<T>, "read">, cursor: ReadCursor): T {
  return codec.read(cursor as ByteReader);
}

/** Builds the public face of an engine's routines. `root` starts the path of every error. */
export function assembleCodec<T>(
  routines: Routines,
  root: string,
  _plan?: unknown,
  settings = { pool: false },
): Codec<T> {
  return assembleTaking(routines, root, settings.pool && POOLING_PAYS ? takePooled : takeBytes);
}

/** The same, given how `serialize` takes its result from the writer. */
export function assembleTaking<T>(routines: Routines, root: string, take: typeof takeBytes): Codec<T> {
  const { write, read, source, magic } = routines;
  const codec: Omit<Codec<T>, "source"> = {
    engine: source === "" ? "interpreted" : "compiled",

    serialize(value) {
      const writer = borrowWriter(true);
      try {
        return take(writer, write(writer, value, 0));
      } catch (error) {
        throw rooted(error, root, EncodeError);
      } finally {
        returnWriter(writer);
      }
    },

    // Writing elsewhere first keeps the target whole after an error, and lets the value hold views of the target.
    serializeInto(value, target, offset = 0) {
      if (!isBytes(target) || !hasMemory(target) || !Number.isInteger(offset) || offset < 0 || offset > target.length) {
        throw badTarget(target, offset);
      }
      const writer = borrowWriter();
      try {
        const size = write(writer, value, 0);
        if (size > target.length - offset) throw noRoom(size, target.length - offset);
        copyBytes(written(writer, size), target, offset);
        return offset + size;
      } catch (error) {
        throw rooted(error, root, EncodeError);
      } finally {
        returnWriter(writer);
      }
    },

    sizeOf(value) {
      const writer = borrowWriter();
      try {
        return write(writer, value, 0);
      } catch (error) {
        throw rooted(error, root, EncodeError);
      } finally {
        returnWriter(writer);
      }
    },

    deserialize(input) {
      const reader = borrowReader(asBytes(input));
      try {
        const value = read(reader);
        if (isLost(reader)) throw detachedInput();
        if (reader.offset !== reader.end) throw trailing(reader.offset, reader.end);
        return value as T;
      } catch (error) {
        reader.end = reader.length;
        throw readError(error, root, reader, 0, magic);
      } finally {
        returnReader(reader);
      }
    },

    write(writer, value) {
      checkCursor(writer, "grow", "ByteWriter");
      const { offset } = writer;
      try {
        writer.offset = write(writer, value, offset);
      } catch (error) {
        writer.offset = offset;
        throw rooted(error, root, EncodeError);
      }
    },

    read(reader) {
      checkCursor(reader, "take", "ByteReader");
      const { offset, end } = reader;
      try {
        reader.take(0);
        const value = read(reader);
        if (isLost(reader)) throw detachedInput();
        return value as T;
      } catch (error) {
        reader.offset = offset;
        reader.end = end;
        throw readError(error, root, reader, offset, magic);
      }
    },
  };
  return withSource(codec, source);
}
