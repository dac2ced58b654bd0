import { readFileSync } from "node:fs";
import zlib from "node:zlib";
import type { Algorithm } from "bytecast/compress";

/** Vitest runs these tests once with each back end. */
export const isPortable = process.env.BACKEND === "portable";

export const missingAlgorithms: Algorithm[] = isPortable ? ["brotli", "zstd"] : "zstdCompress" in zlib ? [] : ["zstd"];

/** The algorithms that compress, as far as this back end has them. */
export const algorithms = (["gzip", "deflate", "deflate-raw", "brotli", "zstd"] as const).filter(
  (algorithm) => !missingAlgorithms.includes(algorithm),
);

export const engines = ["compiled", "interpreted"] as const;

export function fixture(path: string) {
  return new Uint8Array(readFileSync(new URL(`../${path}`, import.meta.url)));
}

/** Bytes that do not compress. */
export function noise(length: number, seed = 1) {
  const bytes = new Uint8Array(length);
  for (let index = 0, state = seed * 7919; index < length; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    bytes[index] = state >>> 8;
  }
  return bytes;
}

/** Bytes that compress about as text does. */
export function prose(length: number, seed = 1) {
  const words = ["the ", "quick ", "stream ", "of ", "bytes, ", "frames\n", "and ", "checksums. "];
  const choices = noise(Math.ceil(length / 3), seed);
  const text = new Uint8Array(length);
  for (let at = 0, turn = 0; at < length; turn++) {
    const word = words[choices[turn] & 7];
    for (let index = 0; index < word.length && at < length; index++) text[at++] = word.charCodeAt(index);
  }
  return text;
}

export function join(...parts: ArrayLike<number>[]) {
  return new Uint8Array(Buffer.concat(parts.map((part) => new Uint8Array(part))));
}

export function flip(bytes: Uint8Array, index: number, mask = 0xff) {
  const copy = new Uint8Array(bytes);
  copy[index < 0 ? copy.length + index : index] ^= mask;
  return copy;
}

/** Far quicker than `toEqual` on long arrays. */
export function same(a: Uint8Array, b: Uint8Array) {
  return Buffer.compare(a, b) === 0;
}

/** Cuts bytes into chunks of the given lengths, in rotation. It reuses one buffer, as a careless source might. */
export function* cut(bytes: Uint8Array, ...lengths: number[]) {
  const buffer = new Uint8Array(Math.max(...lengths));
  for (let start = 0, turn = 0; start < bytes.length; turn++) {
    const chunk = bytes.subarray(start, start + lengths[turn % lengths.length]);
    start += chunk.length;
    buffer.fill(0xaa).set(chunk);
    yield buffer.subarray(0, chunk.length);
  }
}

export async function toArray<T>(source: AsyncIterable<T>) {
  const items: T[] = [];
  for await (const item of source) items.push(item);
  return items;
}

export async function toBytes(source: AsyncIterable<Uint8Array>) {
  return new Uint8Array(Buffer.concat(await toArray(source)));
}

/** Returns what a call throws or rejects with. */
export async function failure(call: () => unknown) {
  try {
    await call();
  } catch (error) {
    return error as Error & { code: string; offset: number; path: string };
  }
  throw new Error("expected the call to fail");
}

/** What a reader may be given by mistake, and how its message must go on after "this looks like". */
export const WRAPPED = [
  ["a saved file", fixture("golden/file/v1-records-none.bin"), /saved file.*loadAll/],
  ["an envelope", fixture("golden/envelope/v1-none.bin"), /envelope.*compressed\(codec\)/],
  ["gzip", fixture("golden/frames/notes.bin.gz"), /gzip.*decompress.*compression/],
  ["zlib", new Uint8Array(zlib.deflateSync(fixture("golden/frames/notes.bin"))), /(zlib|deflate).*decompress/],
  ["zstd", Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 2, 0x11, 0, 0, 0x68, 0x69), /zstd.*decompress.*compression/],
] as const;
