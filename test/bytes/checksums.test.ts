import zlib from "node:zlib";
import { expect, test } from "vitest";
import { adler32, crc32 } from "../../src/bytes/checksums.js";
import { noise } from "../compress/samples.js";

test.each([
  ["noise", noise(20_003)],
  ["the largest sums", new Uint8Array(300_000).fill(255)],
])("agrees with zlib on %s, in two parts", (_, bytes) => {
  for (const at of [0, 1, 7, 8, 9, 4000, bytes.length]) {
    const [first, second] = [bytes.subarray(0, at), bytes.subarray(at)];
    expect(crc32(second, crc32(first, 0))).toBe(zlib.gzipSync(bytes).subarray(-8).readUInt32LE());
    expect(adler32(second, adler32(first, 1))).toBe(zlib.deflateSync(bytes).subarray(-4).readUInt32BE());
  }
});
