// Draws a gradient:  npx tsx examples/png.ts output.png
import { realpathSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  array,
  bytes,
  checksum,
  computed,
  constant,
  crc32,
  type Infer,
  serialize,
  sized,
  string,
  struct,
  u8,
  u32,
  union,
} from "bytecast";
import { compress } from "bytecast/compress";

const SIGNATURE = "\x89PNG\r\n\x1a\n";

const Header = struct({ width: u32, height: u32, depth: u8, color: u8, compression: u8, filter: u8, interlace: u8 });
const Text = struct({
  keyword: string({ length: "nul", encoding: "latin1" }),
  text: string({ length: "rest", encoding: "latin1" }),
});

/** The type stands between the length and the data that it counts, so the length is a field and not a prefix. */
const Chunk = struct({
  length: [computed, u32],
  type: string({ length: 4, encoding: "ascii" }),
  data: sized(union({ IHDR: Header, tEXt: Text }, { field: "type", otherwise: bytes({ length: "rest" }) }), {
    length: { field: "length" },
  }),
  crc: [checksum(crc32, { from: "type" }), u32],
});

export const Png = struct(
  {
    signature: constant(string({ length: 8, encoding: "latin1" }), SIGNATURE),
    chunks: array(Chunk, { length: { until: (chunk) => chunk.type === "IEND" } }),
  },
  { name: "Png", endian: "big" },
);

/** Makes a grey image from the brightness of each pixel. */
export function draw(width: number, height: number, shade: (x: number, y: number) => number): Infer<typeof Png> {
  // Each row starts with the number of its filter, which is 0 for none.
  const rows = Array.from({ length: height }, (_, y) => [0, ...Array.from({ length: width }, (_, x) => shade(x, y))]);
  return {
    signature: SIGNATURE,
    chunks: [
      { type: "IHDR", data: { width, height, depth: 8, color: 0, compression: 0, filter: 0, interlace: 0 } },
      { type: "tEXt", data: { keyword: "Title", text: "A gradient" } },
      { type: "IDAT", data: compress(Uint8Array.from(rows.flat()), { algorithm: "deflate" }) },
      { type: "IEND", data: new Uint8Array(0) },
    ],
  };
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  writeFileSync(
    process.argv[2] ?? "gradient.png",
    serialize(
      Png,
      draw(256, 64, (x) => x),
    ),
  );
}
