export { base64Stream, compressStream, decompressStream, unbase64Stream } from "./byte-streams.js";
export type { Compression, DecodeStreamOptions, EncodeStreamOptions } from "./options.js";
export { decodeStream, encodeStream } from "./record-streams.js";
export type { ChunkSource, Source } from "./source.js";
