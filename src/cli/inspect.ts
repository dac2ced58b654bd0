import { open, readFile, stat } from "node:fs/promises";
import type { Type } from "../../decorators/typing.js";
import { codec } from "../binary/index.js";
import type { ByteReader } from "../bytes/reader.js";
import { mayStartWith } from "../bytes/signatures.js";
import { parseDescription } from "../evolve/description.js";
import { explain, fingerprint, fromDescription } from "../evolve/index.js";
import { BlockReader, type Header, MAGIC } from "../file/blocks.js";
import { type DecoderFor, readRecords, readValue } from "../file/body.js";
import { decoderFor } from "../file/load.js";
import { toJson } from "../json/index.js";
import { type Command, UsageError } from "./command.js";
import { annotated } from "./hex.js";
import { loadTypes } from "./modules.js";
import { print } from "./terminal.js";

/** Output is gathered to about this many characters, since each write is a call to the system. */
const BATCH = 65_536;

const TYPE_CURE = "name its type, as in --type classes.ts#Player";

async function namedType(given: string): Promise<Type> {
  const [, path, name] = /^(.+)#([^#/\\]+)$/s.exec(given) ?? [];
  if (!path) throw new UsageError(`--type expects MODULE#EXPORT, such as classes.ts#Player, found "${given}"`);
  const types = await loadTypes(path);
  const type = types.get(name);
  if (type) return type;
  throw new Error(`${path} exports no type named ${name}; choose from ${[...types.keys()].join(", ")}`);
}

/** Reads the header of a file from `save` or `saveAll`. Other bytes have none, and a pipe cannot be read twice. */
async function headerOf(path: string): Promise<Header | undefined> {
  const status = await stat(path);
  if (status.isDirectory()) throw new Error(`${path} is a folder; name a file`);
  if (!status.isFile()) return undefined;
  const file = await open(path, "r");
  try {
    const { buffer, bytesRead } = await file.read(new Uint8Array(MAGIC.length), 0, MAGIC.length, 0);
    const isSaved = bytesRead === MAGIC.length && mayStartWith(buffer, MAGIC);
    return isSaved ? await new BlockReader(file).readHeader() : undefined;
  } finally {
    await file.close();
  }
}

/** The type to read with. Annotating shows the bytes as they are, so it takes today's type only if that wrote them. */
function typeFor(path: string, header: Header | undefined, given: Type | undefined, isHex: boolean): Type {
  if (header?.description === undefined) {
    if (given) return given;
    throw new Error(
      `${path} ${header ? "was saved with a codec" : "is not a file from save or saveAll"}, so it does not describe itself; ${TYPE_CURE}`,
    );
  }
  const description = parseDescription(header.description);
  if (given && (!isHex || fingerprint(given) === fingerprint(description))) return given;
  try {
    return fromDescription(description);
  } catch (cause) {
    if (given || Object(cause).name !== "SchemaError") throw cause;
    throw new Error(`${Object(cause).path} depends on a function, which the file cannot hold; ${TYPE_CURE}`, { cause });
  }
}

const VERBATIM = { deserialize: (bytes: unknown) => bytes, read: (reader: ByteReader) => reader.raw(reader.remaining) };

async function* valueIn(
  path: string,
  header: Header | undefined,
  decoder: DecoderFor<unknown>,
): AsyncGenerator<unknown> {
  yield header ? await readValue(path, decoder) : decoder(undefined).deserialize(await readFile(path));
}

/** Prints what a file holds. */
export const inspect: Command = {
  summary: "Print a saved file as JSON, or as JSON Lines if it holds records",
  operands: ["FILE"],
  options: {
    type: {
      value: "MODULE#EXPORT",
      short: "t",
      help: "Read with this type, as bytes that do not describe themselves need",
    },
    hex: { help: "Show the bytes of each field, and the place of any error" },
  },
  async run([path], options) {
    const given = typeof options.type === "string" ? await namedType(options.type) : undefined;
    const header = await headerOf(path);
    const type = typeFor(path, header, given, options.hex === true);
    const hasRecords = header?.content === "records";
    const decoder = options.hex ? () => VERBATIM : type === given ? decoderFor(type, {}) : () => codec(type);
    let text = "";
    const flush = () => {
      const ready = text;
      text = "";
      return print(ready);
    };
    try {
      let index = 0;
      for await (const value of hasRecords ? readRecords(path, decoder, {}) : valueIn(path, header, decoder)) {
        if (options.hex) {
          const explanation = explain(type, value as Uint8Array);
          if (hasRecords) text += `Record ${index++}\n`;
          for (const lines of annotated(value as Uint8Array, explanation)) {
            text += lines;
            if (text.length > BATCH) await flush();
          }
          if (explanation.error) throw explanation.error;
        } else text += `${toJson(type, value as never, hasRecords ? undefined : { indent: 2 })}\n`;
        if (text.length > BATCH) await flush();
      }
    } finally {
      if (text !== "") await flush();
    }
  },
};
