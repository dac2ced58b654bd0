import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ByteWriter, configure } from "bytecast";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { codecFor, Fact, Format, summarize } from "../../examples/wav.js";
import { ENGINES, hex, instance, thrown } from "../support/expectations.js";
import { ROOT } from "../support/tsc.js";

/** Two stereo frames, with an unknown chunk of odd size before them and a tag after the file. */
function makeFile(magic: string) {
  const text = (letters: string) => Buffer.from(letters, "latin1");
  const writer = new ByteWriter({ endian: magic === "RIFX" ? "big" : "little" });
  writer.raw(text(magic)).u32(64).raw(text("WAVE"));
  writer.raw(text("fmt ")).u32(16).u16(1).u16(2).u32(8000).u32(16000).u16(2).u16(8);
  writer.raw(text("fact")).u32(4).u32(2);
  writer.raw(text("a\0\xe9 ")).u32(3).raw(text("odd")).u8(0x20);
  return writer.raw(text("data")).u32(4).raw(hex("01020304")).raw(text("TAG")).toBytes();
}

/** Ends in three samples with no pad byte. The file's size is 15 without that byte. */
function makeUnpadded(magic: string, size: number, trailer = "", dataSize = 3) {
  const writer = new ByteWriter({ endian: magic === "RIFX" ? "big" : "little" });
  writer.raw(Buffer.from(magic)).u32(size).raw(Buffer.from("WAVEdata")).u32(dataSize);
  return writer.raw(hex("010203")).raw(Buffer.from(trailer)).toBytes();
}

describe.each(ENGINES)("on the %s engine", (engine) => {
  beforeAll(() => configure({ engine }));

  test.each(["RIFF", "RIFX"])("a %s file is read, and rewritten byte for byte", (magic) => {
    const file = makeFile(magic);
    const waves = codecFor(file);
    const wave = waves.deserialize(file);
    const extension = new Uint8Array(0);
    const format = {
      encoding: 1,
      channels: 2,
      sampleRate: 8000,
      bytesPerSecond: 16000,
      bytesPerFrame: 2,
      bitsPerSample: 8,
    };
    expect(waves.engine).toBe(engine);
    expect(wave.contents.chunks.map(({ id, body, pad }) => [id, body, pad])).toStrictEqual([
      ["fmt ", instance(Format, { ...format, extension }), undefined],
      ["fact", instance(Fact, { frames: 2, extension }), undefined],
      ["a\0\xe9 ", hex("6f6464"), 0x20],
      ["data", hex("01020304"), undefined],
    ]);
    expect(summarize(wave)).toContain(`${magic}, 8-bit PCM, 8000 Hz, 2 channels\nchunks: "fmt " (16 bytes), `);
    expect(waves.serialize(wave)).toEqual(file);
  });

  test.each([
    ["a cut file", makeFile("RIFF").subarray(0, 70), "truncated", "Riff.contents", 8],
    ["another container", makeFile("RF64"), "constant", "Riff.magic", 0],
    ["another form", makeFile("RIFX").with(8, 0x41), "constant", "Rifx.contents.form", 8],
    ["a chunk that overruns the file", makeFile("RIFF").with(64, 6), "truncated", "Riff.contents.chunks[3].body", 68],
  ])("%s is refused", (_, file, code, path, offset) => {
    expect(thrown(() => codecFor(file).deserialize(file))).toMatchObject({ code, path, offset });
  });

  test.each(["RIFF", "RIFX"])("a %s file may omit its last pad byte", (magic) => {
    for (const [file, rewritten] of [
      [makeUnpadded(magic, 15), makeUnpadded(magic, 15)],
      [makeUnpadded(magic, 15, "TAG"), makeUnpadded(magic, 15, "TAG")],
      [makeUnpadded(magic, 16), makeUnpadded(magic, 16, "\0")],
    ]) {
      const wave = codecFor(file).deserialize(file);
      expect(wave.contents.chunks).toMatchObject([{ id: "data", size: 3, body: hex("010203") }]);
      expect(codecFor(file).serialize(wave)).toEqual(rewritten);
    }
  });

  test.each([
    ["its last sample", makeUnpadded("RIFF", 16, "", 4)],
    ["its last sample, which its size does not count", makeUnpadded("RIFF", 15, "", 4)],
    ["a sample and the pad", makeUnpadded("RIFF", 16).subarray(0, -1)],
    ["a sample before an omitted pad", makeUnpadded("RIFF", 15).subarray(0, -1)],
    ["part of its size", makeUnpadded("RIFF", 15).subarray(0, 7)],
  ])("a file that lacks %s is refused", (_, file) => {
    expect(thrown(() => codecFor(file).deserialize(file)).code).toBe("truncated");
  });

  test("a chunk's size and pad byte follow its body", () => {
    const file = makeFile("RIFF");
    const { serialize, deserialize } = codecFor(file);
    const wave = deserialize(file);
    wave.contents.chunks[3].body = hex("01");
    expect(deserialize(serialize(wave)).contents.chunks[3]).toMatchObject({ size: 1, body: hex("01"), pad: 0 });
  });
});

describe("the command", () => {
  const folder = mkdtempSync(join(tmpdir(), "bytecast-"));
  afterAll(() => rmSync(folder, { recursive: true }));

  function run(name: string, file: Uint8Array) {
    const [input, output] = [join(folder, `${name}.wav`), join(folder, `${name}-copy.wav`)];
    writeFileSync(input, file);
    const command = ["--import", "tsx", "examples/wav.ts", input, output];
    return { ...spawnSync(process.execPath, command, { cwd: ROOT, encoding: "utf8" }), output };
  }

  test("prints the format and writes the copy", () => {
    const { status, stdout, output } = run("whole", makeFile("RIFX"));
    expect([status, stdout.split("\n")[0]]).toEqual([0, "RIFX, 8-bit PCM, 8000 Hz, 2 channels"]);
    expect(new Uint8Array(readFileSync(output))).toEqual(makeFile("RIFX"));
  });

  test.each([
    [15, "byte for byte (23 bytes)", ""],
    [16, "with the pad byte that its size counts (24 bytes)", "\0"],
  ])("reads a file of size %i with no last pad byte", (size, words, pad) => {
    const { status, stdout, output } = run(`unpadded-${size}`, makeUnpadded("RIFF", size));
    expect([status, stdout.split("\n")[2]]).toEqual([0, `rewritten ${words}`]);
    expect(new Uint8Array(readFileSync(output))).toEqual(makeUnpadded("RIFF", size, pad));
  });

  test("refuses a cut file in one line, and writes nothing", () => {
    const { status, stderr, output } = run("cut", makeFile("RIFF").subarray(0, 20));
    expect([status, existsSync(output)]).toEqual([1, false]);
    expect(stderr).toBe("DecodeError: Riff.contents: expected 64 bytes, found 12 (at byte 8)\n");
  });
});
