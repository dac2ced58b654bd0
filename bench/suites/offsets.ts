// An archive with computed lengths, offsets and a terminated list, against the libraries that describe such formats.
import { createRequire } from "node:module";
import { array, at, codec, computed, string, struct, u8, u16, u32 } from "bytecast";
import { holds } from "../contest/contest.js";
import { parsed } from "../data/workloads.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

const require = createRequire(import.meta.url);
const { Parser } = require("binary-parser");
const r = require("restructure");

const Point = struct({ x: u16, y: u16, flags: u8 });
const Outline = struct({ count: [computed, u16], width: u16, points: array(Point, { length: { field: "count" } }) });
const Glyph = struct({
  code: u16,
  nameLength: [computed, u8],
  offset: [computed, u32],
  name: string({ length: { field: "nameLength" } }),
  outline: [at({ field: "offset" }), Outline],
});
const LAST = 0xffff;
const ours = codec(struct({ glyphs: array(Glyph, { length: { until: (glyph) => glyph.code === LAST } }) }));

const COUNT = 5000;
const font = parsed({
  glyphs: Array.from({ length: COUNT }, (_, index) => ({
    code: index === COUNT - 1 ? LAST : index,
    name: `glyph${index}`,
    outline: {
      width: 400 + (index % 300),
      points: Array.from({ length: 2 + (index % 12) }, (_, step) => ({
        x: index + step,
        y: step * 31,
        flags: step % 4,
      })),
    },
  })),
});
const wire = Buffer.from(ours.serialize(font));

const point = new Parser().uint16le("x").uint16le("y").uint8("flags");
const outline = new Parser().uint16le("count").uint16le("width").array("points", { type: point, length: "count" });
const glyph = new Parser()
  .uint16le("code")
  .uint8("nameLength")
  .uint32le("offset")
  .string("name", { length: "nameLength" })
  .pointer("outline", { type: outline, offset: "offset" });
const parser = new Parser().array("glyphs", { type: glyph, readUntil: (item: { code: number }) => item.code === LAST });

// restructure fills in offsets. It gets the easier job of being told the other lengths, and how long the list is.
const points = new r.Array(new r.Struct({ x: r.uint16le, y: r.uint16le, flags: r.uint8 }), "count");
const pointer = new r.Pointer(r.uint32le, new r.Struct({ count: r.uint16le, width: r.uint16le, points }), {
  type: "global",
});
const entry = new r.Struct({
  code: r.uint16le,
  nameLength: r.uint8,
  outline: pointer,
  name: new r.String("nameLength"),
});
const file = new r.Struct({ glyphs: new r.Array(entry, COUNT) });
const told = ours.deserialize(wire);

if (!holds(told, font) || !holds(parser.parse(wire), font) || !wire.equals(file.toBuffer(told))) {
  throw new Error("the contenders disagree on the data");
}

const options = { turn: 200 };
const encode = race(
  [contender("ours", [font], ours.serialize), contender("peer", [told], (value) => file.toBuffer(value))],
  options,
);
const decode = race(
  [contender("ours", [wire], ours.deserialize), contender("peer", [wire], (bytes) => parser.parse(bytes))],
  options,
);
const row = (job: string, { ours, peer }: Record<string, number>) => [
  job,
  duration(ours),
  duration(peer),
  times(peer / ours),
];
printTable(
  ["5,000 glyphs", "bytecast", "peer", "speed over the peer"],
  [row("encode, against restructure", encode), row("decode, against binary-parser", decode)],
);
