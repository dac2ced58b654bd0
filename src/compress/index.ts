export { fromBase64, toBase64 } from "../bytes/base64.js";
export { compress, compressAsync } from "./compress.js";
export { type CompressedOptions, compressed, type Filter } from "./compressed.js";
export { decompress, decompressAsync } from "./decompress.js";
export type { Algorithm, CompressOptions, DecompressOptions, Level } from "./options.js";
