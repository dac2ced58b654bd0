import { backend } from "#backend";
import { adler32 } from "../bytes/checksums.js";
import { EMPTY } from "../bytes/chunks.js";
import { DecodeError, SchemaError } from "../errors.js";
import type { Coder, Method } from "./backends/backend.js";
import type { Algorithm } from "./options.js";

/** What a format puts around its compressed data. */
export interface Wrapper {
  header: Uint8Array;
  /** The checksum of no bytes. */
  seed: number;
  checksum(bytes: Uint8Array, previous: number): number;
  footer(checksum: number, length: number): Uint8Array;
}

/** Spells out a number modulo 2^32, low byte first. */
export function littleEndian32(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);
}

const BARE: Wrapper = { header: EMPTY, seed: 0, checksum: () => 0, footer: () => EMPTY };

/** Each algorithm's wrapper. */
export const WRAPPERS: Record<Algorithm, Wrapper> = {
  // RFC 1952, with no name, time or operating system, so that equal inputs give equal files.
  gzip: {
    header: Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255),
    seed: 0,
    checksum: backend.crc32,
    footer: (checksum, length) => Uint8Array.of(...littleEndian32(checksum), ...littleEndian32(length)),
  },
  // RFC 1950
  deflate: {
    header: Uint8Array.of(0x78, 0x9c),
    seed: 1,
    checksum: adler32,
    footer: (checksum) => littleEndian32(checksum).reverse(),
  },
  "deflate-raw": BARE,
  brotli: BARE,
  zstd: BARE,
  none: BARE,
};

/** Each algorithm's number in envelopes and files is its position here. Only ever append. */
export const ALGORITHM_NUMBERS: readonly Algorithm[] = ["none", "deflate-raw", "deflate", "gzip", "brotli", "zstd"];

const METHODS: Record<Exclude<Algorithm, "none">, Method> = {
  gzip: "deflate",
  deflate: "deflate",
  "deflate-raw": "deflate",
  brotli: "brotli",
  zstd: "zstd",
};

function findCoder(algorithm: Algorithm, refuse: (reason: string) => Error): Coder | undefined {
  if (algorithm === "none") return undefined;
  const coder = backend.coders[METHODS[algorithm]];
  if (coder) return coder;
  const needs = algorithm === "zstd" ? "Node 22.15 or later, Bun or Deno" : "Node or Bun";
  throw refuse(`this runtime has no ${algorithm}, which needs ${needs}; "gzip" works everywhere`);
}

/** Returns the coder that writes an algorithm, or undefined for `"none"`. */
export function coderToWrite(algorithm: Algorithm): Coder | undefined {
  return findCoder(algorithm, (reason) => new SchemaError("unsupported", reason));
}

/** Returns the coder that reads an algorithm, or undefined for `"none"`. */
export function coderToRead(algorithm: Algorithm): Coder | undefined {
  return findCoder(algorithm, (reason) => new DecodeError("unsupported", reason));
}
