export * from "../decorators/index.js";
export { type CodecOptions, codec, deserialize, precompile, serialize } from "./binary/index.js";
export type { Endian } from "./bytes/endian.js";
export type { ByteSource } from "./bytes/input.js";
export { ByteReader, type ReaderOptions } from "./bytes/reader.js";
export { ByteWriter, type WriterOptions } from "./bytes/writer.js";
export type { Codec, Engine } from "./codec/contract.js";
export { configure } from "./codec/settings.js";
export { BytecastError, DecodeError, EncodeError, type ErrorCode, SchemaError } from "./errors.js";
