import {
  array,
  at,
  bits,
  bytes,
  checksum,
  computed,
  crc32,
  deserialize,
  serialize,
  string,
  struct,
  u8,
  u32,
  u64,
  union,
  vlq,
  when,
} from "bytecast";

declare const input: Uint8Array;

const Packet = struct({
  size: [computed, u8],
  offset: [computed, u64],
  body: [at({ field: "offset" }), bytes({ length: { field: "size" } })],
  crc: [checksum(crc32, { to: "offset" }), u32],
});

serialize(Packet, { body: input });
serialize(Packet, { size: 1 }); // refused
serialize(Packet, { body: input, offset: 1 }); // refused
export const offset: bigint | undefined = deserialize(Packet, input).offset;

const Worked = struct({
  kind: vlq,
  text: string({ length: (soFar, parent) => soFar.kind + parent.extra }),
  list: array(u8, { length: (soFar) => soFar.kind }),
  ended: array(u8, { length: { until: (item) => item === 0 } }),
  body: union({ 1: u8, 2: string }, { key: (soFar, parent) => soFar.kind + parent.kind }),
  far: [when((soFar, parent) => soFar.kind > parent.kind), at((soFar) => soFar.kind), u8],
});
export const body: number | string = deserialize(Worked, input).body;
export const far: number = deserialize(Worked, input).far; // refused

bytes({ length: u64 });
bytes({ length: string }); // refused
bytes({ length: () => "1" }); // refused
bytes({ length: { terminator: "\n" } }); // refused
at({ field: 1 }); // refused

export class Wide {
  @bits(32) narrow = 0;
  @bits(33) wide = 0n;
  @bits(33) rounded = 0; // refused
  @bits(32) big = 0n; // refused
  @computed((wide: Wide) => wide.narrow) @u32 copy?: number;
}
