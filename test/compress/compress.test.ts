import zlib from "node:zlib";
import { compress, compressAsync, decompress, decompressAsync } from "bytecast/compress";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { algorithms, failure, isPortable, join, missingAlgorithms, noise, prose, same } from "./samples.js";

const inverses = {
  gzip: zlib.gunzipSync,
  deflate: zlib.inflateSync,
  "deflate-raw": zlib.inflateRawSync,
  brotli: zlib.brotliDecompressSync,
  zstd: zlib.zstdDecompressSync,
};

describe.each([
  ["compress", compress, decompress],
  ["compressAsync", compressAsync, decompressAsync],
])("%s", (_, pack, unpack) => {
  test.each(algorithms)("writes %s that node:zlib opens, at every level", async (algorithm) => {
    const inputs = fc.tuple(fc.constantFrom(noise, prose), fc.nat(90_000), fc.nat(3));
    const levels = fc.constantFrom("fastest", "default", 1, 4, 9, algorithm === "zstd" ? 12 : 0);
    const property = fc.asyncProperty(inputs, levels, async ([make, length, shift], level) => {
      const input = make(length + shift).subarray(shift);
      const packed = await pack(input, { algorithm, level });
      expect(same(inverses[algorithm](packed), input)).toBe(true);
      const unpacked = await unpack(packed, { algorithm });
      expect(same(unpacked, input)).toBe(true);
      for (const result of [packed, unpacked]) {
        expect(result.constructor).toBe(Uint8Array);
        expect(result.buffer.byteLength).toBe(result.length);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 8, examples: [[[prose, 0, 0], "default"]] });
  });

  test.each(algorithms)("orders the named levels of %s", async (algorithm) => {
    const size = async (level) => (await pack(prose(50_000), { algorithm, level })).length;
    expect(await size("smallest")).toBeLessThanOrEqual(await size("default"));
    expect(await size("default")).toBeLessThan(await size("fastest"));
  });

  test("defaults to gzip with a fixed header", async () => {
    expect([...(await pack(prose(99))).subarray(0, 10)]).toEqual([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255]);
  });

  test('copies the input under "none"', async () => {
    const input = noise(9);
    for (const result of [await pack(input, { algorithm: "none" }), await unpack(input, { algorithm: "none" })]) {
      expect(result).toEqual(input);
      expect(result.buffer).not.toBe(input.buffer);
    }
  });

  test("takes the bytes of any view or buffer", async () => {
    const { buffer } = noise(16);
    for (const input of [new DataView(buffer, 4, 8), new Uint16Array(buffer, 4, 4), buffer.slice(4, 12)]) {
      expect(await unpack((await pack(input)).buffer)).toEqual(noise(16).slice(4, 12));
    }
    expect(await failure(() => pack("text"))).toMatchObject({ code: "type" });
  });

  test.each([
    [{ algorithm: "zlib" }, /"gzip" or "deflate".* found "zlib"/],
    [{ algorithm: "toString" }, /option algorithm/],
    [{ level: 10 }, /0 to 9, found 10/],
    [{ level: 1.5 }, /found 1.5/],
    [{ level: "best" }, /"smallest"/],
    [{ algorithm: "zstd", level: 0 }, /1 to 22/],
    [{ levle: 1 }, /"levle"; use algorithm, level/],
    ["gzip", /an object/],
  ])("refuses the options %j", async (options, message) => {
    const error = await failure(() => pack(prose(9), options));
    expect(error).toMatchObject({ name: "SchemaError", code: "option", message: expect.stringMatching(message) });
  });

  test("names an algorithm that the runtime lacks", async () => {
    expect(missingAlgorithms.includes("brotli")).toBe(isPortable);
    for (const algorithm of missingAlgorithms) {
      const expected = { code: "unsupported", message: expect.stringContaining(`this runtime has no ${algorithm}`) };
      expect(await failure(() => pack(prose(9), { algorithm }))).toMatchObject(expected);
      expect(await failure(() => unpack(prose(9), { algorithm }))).toMatchObject(expected);
    }
  });
});

describe("a large asynchronous job", () => {
  const input = join(prose(1_100_000), noise(100_001), new Uint8Array(300_000));

  test.each(["gzip", "deflate", "deflate-raw"])("is one standard %s stream of the usual size", async (algorithm) => {
    const packed = await compressAsync(input, { algorithm });
    expect(same(inverses[algorithm](packed), input)).toBe(true);
    expect(packed.length).toBeLessThan(compress(input, { algorithm }).length * 1.02);
  });

  test.each([256 * 1024, 512 * 1024, 512 * 1024 + 1])("ends properly at %i bytes, beside a cut", async (length) => {
    for (const level of [0, 1]) {
      const packed = await compressAsync(input.subarray(0, length), { level });
      expect(same(zlib.inflateRawSync(packed.subarray(10)), input.subarray(0, length))).toBe(true);
    }
  });

  test("lets the event loop turn", async () => {
    let hasTurned = false;
    setTimeout(() => (hasTurned = true));
    await compressAsync(input);
    expect(hasTurned).toBe(true);
  });
});
