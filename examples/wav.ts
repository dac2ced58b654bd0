// Prints a WAV file's format, and rewrites it:  npx tsx examples/wav.ts input.wav [output.wav]
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  array,
  bytes,
  type Codec,
  codec,
  computed,
  constant,
  sized,
  string,
  u8,
  u16,
  u32,
  union,
  when,
} from "bytecast";

// Unlike a string of fixed length, this keeps a NUL and whatever follows it.
const fourCharacters = sized(string({ length: "rest", encoding: "latin1" }), { length: 4 });
const remainder = bytes({ length: "rest" });

/** The body of the `fmt ` chunk. */
export class Format {
  @u16 encoding!: number;
  @u16 channels!: number;
  @u32 sampleRate!: number;
  @u32 bytesPerSecond!: number;
  @u16 bytesPerFrame!: number;
  @u16 bitsPerSample!: number;
  @remainder extension!: Uint8Array;
}

/** The body of the `fact` chunk. */
export class Fact {
  @u32 frames!: number;
  @remainder extension!: Uint8Array;
}

/** The id chooses the body. The samples, and any chunk not listed here, stay as bytes. */
export class Chunk {
  @fourCharacters id!: string;
  @computed @u32 size?: number;

  @sized(union({ "fmt ": Format, fact: Fact }, { field: "id", otherwise: remainder }), { length: { field: "size" } })
  body!: Format | Fact | Uint8Array;

  // A field, not @padding, so that a byte other than zero survives. It is null where a file leaves it out.
  @when((chunk) => chunk.size % 2 === 1) @computed((chunk: Chunk) => chunk.pad ?? 0) @u8 pad?: number | null;
}

/** What the file's byte count covers. */
export class Contents {
  @constant(fourCharacters, "WAVE") form!: "WAVE";
  @array(Chunk, { length: "rest" }) chunks!: Chunk[];
}

/** A whole file. Its subclasses fix the magic, which names the byte order. */
export abstract class Wave {
  @fourCharacters magic!: string;
  @sized(Contents, { length: u32 }) contents!: Contents;
  /** Some programs append tags. */
  @remainder trailer!: Uint8Array;
}

class Riff extends Wave {
  @constant(fourCharacters, "RIFF") override magic = "RIFF";
}

class Rifx extends Wave {
  @constant(fourCharacters, "RIFX") override magic = "RIFX";
}

/** Returns the codec for a file that starts with these bytes. Many programs leave out the last chunk's pad byte. */
export function codecFor(start: Uint8Array): Pick<Codec<Wave>, "engine" | "serialize" | "deserialize"> {
  const isBig = String.fromCharCode(...start.subarray(0, 4)) === "RIFX";
  const waves: Codec<Wave> = isBig ? codec(Rifx, { endian: "big" }) : codec(Riff);
  const sizes = codec(u32, { endian: isBig ? "big" : "little" });
  const endOf = (file: Uint8Array) => (file.length < 8 ? 8 : 8 + sizes.deserialize(file.subarray(4, 8)));

  /** Puts `pad` in place of the bytes from `from` to `to`, where the contents end, and corrects their count. */
  function spliced(file: Uint8Array, from: number, to: number, ...pad: number[]) {
    const result = new Uint8Array(Buffer.concat([file.subarray(0, from), Uint8Array.from(pad), file.subarray(to)]));
    sizes.serializeInto(from + pad.length - 8, result, 4);
    return result;
  }

  return {
    engine: waves.engine,
    deserialize(file: Uint8Array) {
      const end = endOf(file);
      // Whole chunks have even sizes, so an odd count leaves the pad out. An even one may count a pad that is not there.
      const padAt = end % 2 === 1 ? end : end - 1;
      if (end % 2 === 1 ? file.length < end : file.length !== padAt || end === 8) return waves.deserialize(file);
      const wave = waves.deserialize(spliced(file, padAt, padAt, 0));
      const last = wave.contents.chunks.at(-1);
      if (last?.pad === undefined) return waves.deserialize(file);
      if (padAt === end) last.pad = null;
      return wave;
    },
    serialize(wave) {
      const file = waves.serialize(wave);
      const { pad, body } = wave.contents.chunks.at(-1) ?? {};
      const isOdd = body instanceof Uint8Array ? body.length % 2 : Number(body?.extension.length) % 2;
      return pad === null && isOdd ? spliced(file, endOf(file) - 1, endOf(file)) : file;
    },
  };
}

const ENCODINGS: Record<number, string> = { 1: "PCM", 3: "float", 6: "A-law", 7: "mu-law", 65534: "extensible" };

/** Describes a file's format and lists its chunks. */
export function summarize({ magic, contents: { chunks } }: Wave): string {
  const list = `chunks: ${chunks.map(({ id, size }) => `${JSON.stringify(id)} (${size} bytes)`).join(", ") || "none"}`;
  const format = chunks.map(({ body }) => body).find((body) => body instanceof Format);
  if (!format) return `${magic}, no format\n${list}`;
  const encoding = ENCODINGS[format.encoding] ?? `encoding ${format.encoding}`;
  const channels = format.channels === 1 ? "1 channel" : `${format.channels} channels`;
  return `${magic}, ${format.bitsPerSample}-bit ${encoding}, ${format.sampleRate} Hz, ${channels}\n${list}`;
}

function main([input, output]: string[]): void {
  if (input === undefined) throw new Error("usage: npx tsx examples/wav.ts input.wav [output.wav]");
  const file = readFileSync(input);
  const { serialize, deserialize } = codecFor(file);
  const wave = deserialize(file);
  console.log(summarize(wave));
  const rewritten = serialize(wave);
  if (!file.equals(rewritten.subarray(0, file.length))) throw new Error("the rewritten bytes differ from the input");
  const how = rewritten.length > file.length ? "with the pad byte that its size counts" : "byte for byte";
  console.log(`rewritten ${how} (${rewritten.length} bytes)`);
  if (output !== undefined) writeFileSync(output, rewritten);
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  try {
    main(process.argv.slice(2));
  } catch (error) {
    console.error(String(error));
    process.exitCode = 1;
  }
}
