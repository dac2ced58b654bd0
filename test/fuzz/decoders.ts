import { Buffer } from "node:buffer";
import { rmSync, writeFileSync } from "node:fs";
import { type Codec, DecodeError, deserializeInto, SchemaError, struct, type Type, u8 } from "bytecast";
import { codec as arrowCodec } from "bytecast/arrow";
import { compress, compressed, decompress, decompressAsync } from "bytecast/compress";
import { describe, fingerprint, fromDescription, versioned } from "bytecast/evolve";
import { load, loadAll } from "bytecast/file";
import { fromProtoJson, toProtoJson } from "bytecast/protobuf";
import { decodeStream, decompressStream, unbase64Stream } from "bytecast/stream";
import { crc32 } from "../../src/bytes/checksums.js";
import { slices } from "../../src/bytes/chunks.js";
import { exportRecords } from "../../src/cli/export.js";
import { inspect } from "../../src/cli/inspect.js";
import { verbatim } from "../compress/codecs.js";
import type { Recipe } from "./amplify.js";
import { arrowReader, arrowRecipe } from "./arrow.js";
import { anotherVersion } from "./descriptions.js";
import { logReading } from "./logs.js";
import { join, varint } from "./mutate-bytes.js";
import { attempt } from "./outcomes.js";
import { patchDecoders } from "./patches.js";
import type { Random } from "./random.js";
import type { Format, Subject } from "./subjects.js";

// Everything that reads untrusted bytes has an entry in `DECODERS`, which the `growth` target holds to docs/limits.md.

/** The limits that a careful program would set. */
export const MAX_ITEMS = 100_000;
const maxItems = MAX_ITEMS;
const maxOutputLength = 2 ** 25;

/** A random type, with its codec on one engine under `MAX_ITEMS`, and the path of a file that may be written. */
export interface Setting extends Subject {
  codec: Codec<unknown>;
  random: Random;
  path: string;
}

/** A decoder that is ready for one type. It gets every input of a round, so what it keeps adds up. */
export interface Reading {
  /** Decodes an input, or throws a `DecodeError`. It is awaited. */
  read(input: Uint8Array): unknown;
  /** Sound contents to enlarge and to mutate. By default they are the type's messages. */
  seeds?: Uint8Array[];
  /** Puts contents in a sound container, with its lengths and checksums. Costs count for each byte of the contents. */
  pack?(content: Uint8Array): Uint8Array;
  /** Draws a family of contents to enlarge, where repeating pieces of the seeds would not find the costly ones. */
  recipe?(): Recipe;
  /** Makes contents that differ for each number, where mutating the seeds would not reach a cache. */
  message?(serial: number): Uint8Array;
}

export interface Decoder {
  /** The formats whose random types it takes. */
  formats: Format[];
  /** Gives nothing for a type that it cannot read, and another is drawn. */
  open(setting: Setting): Reading | undefined | Promise<Reading | undefined>;
  /** The part of the usual number of messages that it gets, if each is slow. */
  share?: number;
}

const POSITIONAL: Format[] = ["positional", "layouts"];
const ALL: Format[] = [...POSITIONAL, "protobuf", "xml", "json"];

const direct = ({ codec }: Setting): Reading => ({ read: codec.deserialize });
const frame = (message: Uint8Array) => join([varint(message.length), message]);
const gzip = (bytes: Uint8Array) => compress(bytes, { level: "fastest" });
const littleEndian = (value: number) => Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);

async function drain(values: AsyncIterable<unknown>): Promise<void> {
  for await (const _ of values);
}

/** Half of the rounds enlarge one message inside a sound frame, and the others the sequence of frames. */
function framed({ seeds, random }: Setting, pack = (frames: Uint8Array) => frames): Omit<Reading, "read"> {
  return random.oneIn(2) ? { pack: (message) => pack(frame(message)) } : { seeds: seeds.map(frame), pack };
}

function decompressing(read: (input: Uint8Array, options: object) => unknown): Decoder {
  const open = ({ seeds, random }: Setting): Reading | undefined => {
    const algorithm = random.pick(["gzip", "deflate", "deflate-raw", "brotli", "zstd"] as const);
    if (attempt(() => compress(seeds[0], { algorithm })).error) return undefined;
    return {
      seeds: [...seeds, new Uint8Array()].map((seed) => compress(seed, { algorithm, level: "fastest" })),
      read: (input) => read(input, { algorithm, maxOutputLength }),
    };
  };
  return { formats: ["positional"], open, share: 0.2 };
}

function packets({ codec, seeds, random }: Setting, options: object): Reading {
  const size = random.pick([1500, 65_536, 2 ** 20]);
  const read = (input: Uint8Array) =>
    drain(decodeStream(codec, slices(input, size), { framing: "none", ...options })).catch((error) => {
      // A type that does not mark its own end may show that only on some input.
      throw error instanceof SchemaError && error.code === "layout" ? new DecodeError("unsupported", "") : error;
    });
  return { seeds, read };
}

/** Makes a gzipped file that describes its type, as docs/spec/files.md specifies it. */
function savedFile(type: Type, hasRecords: boolean): (content: Uint8Array) => Uint8Array {
  const header = Uint8Array.of(0x89, 0x42, 0x43, 0x46, 2, +hasRecords, 3, 0);
  const description = new TextEncoder().encode(JSON.stringify(describe(type)));
  return (content) => {
    const blocks = [description, ...slices(gzip(content), 2 ** 20), []];
    let checksum = 0;
    return join(
      [header, ...blocks.map((data) => join([littleEndian(data.length), data]))].flatMap((part) => {
        checksum = crc32(part, checksum);
        return [part, littleEndian(checksum)];
      }),
    );
  };
}

/** A decoder of files. `read` finds each input at the setting's path. */
function ofFiles(
  read: (setting: Setting, hasRecords: boolean) => unknown,
  accepts = (_: Type) => true,
  needsRecords = false,
): Decoder {
  const open = (setting: Setting): Reading | undefined => {
    if (!accepts(setting.type)) return undefined;
    const hasRecords = needsRecords || setting.random.oneIn(2);
    const pack = savedFile(setting.type, hasRecords);
    return {
      ...(hasRecords ? framed(setting, pack) : { pack }),
      read(input) {
        // Writing over a file makes some file systems flush it.
        rmSync(setting.path, { force: true });
        writeFileSync(setting.path, input);
        return read(setting, hasRecords);
      },
    };
  };
  return { formats: POSITIONAL, open, share: 0.1 };
}

/** Runs `bytecast inspect` with its default limits, and drops what it prints. */
function inspecting(options: Record<string, boolean>): Decoder {
  async function run({ path }: Setting): Promise<void> {
    const { write } = process.stdout;
    process.stdout.write = ((_: string, done: () => void) => done()) as never;
    await inspect.run([path], options).finally(() => Object.assign(process.stdout, { write }));
  }
  // A command reads one file and ends, so it has nothing to keep from one input to the next.
  return { ...ofFiles(run, (type) => "value" in attempt(() => fromDescription(describe(type)))), share: 0 };
}

/** Runs `bytecast export` with its default limits, on the types that have a form in columns. */
function exporting(extension: string): Decoder {
  const run = ({ path }: Setting) => exportRecords.run([path], { output: path + extension });
  const hasColumns = (type: Type) =>
    "value" in attempt(() => arrowCodec(struct({ value: fromDescription(describe(type)) })));
  return { ...ofFiles(run, hasColumns, true), share: 0 };
}

export const DECODERS: Record<string, Decoder> = {
  positional: { formats: ["positional"], open: direct },
  layouts: { formats: ["layouts"], open: direct },
  protobuf: { formats: ["protobuf"], open: direct },
  xml: { formats: ["xml"], open: direct, share: 0.2 },
  json: { formats: ["json"], open: direct, share: 0.5 },
  arrow: {
    formats: ["arrow"],
    open: (setting) => ({
      read: arrowReader(setting, { engine: setting.codec.engine, maxItems, maxOutputLength }, setting.random),
      recipe: () => arrowRecipe(setting, setting.random),
    }),
    share: 0.2,
  },
  protoJson: {
    formats: ["protobuf"],
    open({ type, codec, seeds }) {
      const texts = seeds.map((seed) => attempt(() => toProtoJson(type, codec.deserialize(seed))).value);
      if (texts.includes(undefined)) return undefined;
      return {
        seeds: texts.map((text) => Buffer.from(text as string)),
        read: (input) => fromProtoJson(type, Buffer.from(input).toString(), { maxItems, ignoreUnknown: true }),
      };
    },
    share: 0.5,
  },
  refill: {
    formats: POSITIONAL,
    open({ type, codec: { engine } }) {
      const [Holder, target] = [struct({ value: type }), {}];
      return { read: (input) => deserializeInto(Holder, input, target as never, { engine, maxItems }) };
    },
  },
  versioned: {
    formats: POSITIONAL,
    open({ type, codec: { engine } }) {
      const [Old, Today] = [struct({ gone: u8, value: type }), struct({ value: type })];
      const { deserialize } = versioned(Today, { known: [describe(Old)], skipUnknown: true, engine, maxItems });
      const header = [...Buffer.from(fingerprint(Old), "hex"), 0, 7];
      return { pack: (message) => join([header, message]), read: deserialize };
    },
  },
  embedded: {
    formats: POSITIONAL,
    open({ type, seeds, random, codec: { engine } }) {
      const { deserialize } = versioned(struct({ value: type }), { embed: true, skipUnknown: true, engine, maxItems });
      const message = (serial: number) => anotherVersion(type, serial, random.pick(seeds), random);
      return { seeds: [message(0), message(1)], message, read: deserialize };
    },
    share: 0.1,
  },
  ...patchDecoders(maxItems),
  envelope: {
    formats: ALL,
    open: ({ codec, random }) => ({
      pack: compressed(verbatim, { level: "fastest", filter: random.pick([undefined, "delta16"] as const) }).serialize,
      read: compressed(codec, { maxOutputLength }).deserialize,
    }),
    share: 0.2,
  },
  decompress: decompressing(decompress),
  decompressAsync: decompressing(decompressAsync),
  decompressStream: decompressing((input, options) => drain(decompressStream(slices(input, 1500), options))),
  unbase64Stream: {
    formats: ["positional"],
    open: ({ seeds }) => ({
      seeds: seeds.map((seed) => Buffer.from(Buffer.from(seed).toString("base64"))),
      read: (input) => drain(unbase64Stream(slices(input, 1500))),
    }),
    share: 0.2,
  },
  frames: {
    formats: ALL,
    open: (setting) => ({
      ...framed(setting),
      read: (input) => drain(decodeStream(setting.codec, slices(input, 1500))),
    }),
    share: 0.2,
  },
  packets: { formats: POSITIONAL, open: (setting) => packets(setting, {}), share: 0.2 },
  resync: { formats: POSITIONAL, open: (setting) => packets(setting, { resync() {} }), share: 0.05 },
  files: ofFiles(({ path, type, codec: { engine } }, hasRecords) =>
    hasRecords ? drain(loadAll(path, type, { engine, maxItems })) : load(path, type, { engine, maxItems }),
  ),
  logs: { formats: POSITIONAL, open: logReading, share: 0.05 },
  inspect: inspecting({}),
  inspectHex: inspecting({ hex: true }),
  exportArrow: exporting(".arrow"),
  exportParquet: exporting(".parquet"),
  exportLines: exporting(".jsonl"),
};
