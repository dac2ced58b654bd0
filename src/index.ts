export * from "../decorators/index.js";
export { type CodecOptions, codec, deserialize, precompile, serialize } from "./binary/index.js";
export { ByteReader, type ReaderOptions } from "./bytes/reader.js";
export { ByteWriter, type WriterOptions } from "./bytes/writer.js";
export type { ByteSource, Codec, Endian, Engine } from "./codec.js";
export { configure } from "./codegen/cache.js";
export { BytecastError, DecodeError, EncodeError, type ErrorCode, SchemaError } from "./errors.js";
