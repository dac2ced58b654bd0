/** How the bytes of each wrapper begin, and what to call on them. */
const WRAPPERS: readonly [start: RegExp, advice: string][] = [
  [/^89424346/, "a saved file: read it with load or loadAll"],
  [/^bc01../, "an envelope: read it with compressed(codec)"],
  [/^1f8b08/, 'gzip: decompress it first, or give a stream compression: "gzip"'],
  [/^78(01|5e|9c|da)..../, 'zlib data: decompress it first, or give a stream compression: "deflate"'],
  [/^28b52ffd/, 'zstd: decompress it first, or give a stream compression: "zstd"'],
  [/^48347349/, "gzip in base64: decode it with fromBase64 first"],
  [/^1fefbfbd/, "gzip that was ruined by being handled as text"],
];

/** Says what to do about input that failed to decode, if it begins as a file, an envelope or compressed data does. */
export function unwrapAdvice(bytes: Uint8Array): string | undefined {
  const start = hex(bytes.subarray(0, 4)).replaceAll(" ", "");
  const found = WRAPPERS.find(([signature]) => signature.test(start));
  return found && `this looks like ${found[1]}`;
}

/** Shows bytes in a message. */
export function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ") || "nothing";
}

/** Whether `bytes` agree with `magic` as far as both go. */
export function mayStartWith(bytes: Uint8Array, magic: ArrayLike<number>): boolean {
  return bytes.subarray(0, magic.length).every((byte, index) => byte === magic[index]);
}
