// 100,000 big-endian records with bit fields, against the libraries that describe such layouts.
import { createRequire } from "node:module";
import { array, bits, codec, f32, flag, i16, serializable, u8, u16, u32 } from "bytecast";
import { holds } from "../contest/contest.js";
import { parsed } from "../data/workloads.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

const require = createRequire(import.meta.url);
const { Parser } = require("binary-parser");
const restructure = require("restructure");

@serializable({ endian: "big" })
class Reading {
  @bits(4) version!: number;
  @bits(3) kind!: number;
  @flag urgent!: boolean;
  @bits(3) priority!: number;
  @bits(13) channel!: number;
  @u8 hops!: number;
  @u16 sensor!: number;
  @u32 sequence!: number;
  @i16 temperature!: number;
  @f32 level!: number;
}

const COUNT = 100_000;
const readings: Reading[] = parsed(
  Array.from({ length: COUNT }, (_, index) => ({
    version: index % 16,
    kind: index % 7,
    urgent: index % 3 === 0,
    priority: index % 5,
    channel: (index * 31) % 8192,
    hops: index % 256,
    sensor: (index * 7) % 65_536,
    sequence: index * 1009,
    temperature: (index % 700) - 300,
    level: (index % 4096) / 8,
  })),
);

const ours = codec(array(Reading, { length: COUNT }));
const wire = Buffer.from(ours.serialize(readings));

const record = new Parser()
  .endianness("big")
  .bit4("version")
  .bit3("kind")
  .bit1("urgent")
  .bit3("priority")
  .bit13("channel")
  .uint8("hops")
  .uint16("sensor")
  .uint32("sequence")
  .int16("temperature")
  .floatbe("level");
const parser = new Parser().array("rows", { type: record, length: COUNT });

// restructure's bit fields are single flags only. It gets the easier job of leaving the shared bytes packed.
const { Struct, uint8, uint16be, uint32be, int16be, floatbe } = restructure;
const struct = new Struct({
  head: uint8,
  route: uint16be,
  hops: uint8,
  sensor: uint16be,
  sequence: uint32be,
  temperature: int16be,
  level: floatbe,
});
const structs = new restructure.Array(struct, COUNT);
const packed = structs.fromBuffer(wire);

const withNumericFlag = readings.map((reading) => ({ ...reading, urgent: Number(reading.urgent) }));
if (
  !holds(ours.deserialize(wire), readings) ||
  !holds(parser.parse(wire).rows, withNumericFlag) ||
  !wire.equals(structs.toBuffer(packed))
) {
  throw new Error("the contenders disagree on the data");
}

const options = { turn: 400 };
const encode = race(
  [
    contender("bytecast", [readings], ours.serialize),
    contender("restructure", [packed], (rows) => structs.toBuffer(rows)),
  ],
  options,
);
const decode = race(
  [
    contender("bytecast", [wire], ours.deserialize),
    contender("binary-parser", [wire], (bytes) => parser.parse(bytes)),
    contender("restructure", [wire], (bytes) => structs.fromBuffer(bytes)),
  ],
  options,
);
const cells = (time: Record<string, number>, name: string) =>
  name in time ? [duration(time[name]), times(time[name] / time.bytecast)] : ["-", "-"];
printTable(
  ["100,000 records", "encode", "of ours", "decode", "of ours"],
  Object.keys(decode).map((name) => [name, ...cells(encode, name), ...cells(decode, name)]),
);
