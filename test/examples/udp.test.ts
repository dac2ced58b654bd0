import { expect, test } from "vitest";
import { checksumOf, Datagram, finish, Header, Packet } from "../../examples/udp.js";
import { expectBytes, expectDecodeError, expectEncodeError, expectTruncations, hex } from "../support/expectations.js";

function makePacket(header = {}) {
  const packet = new Packet();
  packet.header = Object.assign(
    new Header(),
    { source: "192.168.0.1", destination: "192.168.0.199", dontFragment: true },
    header,
  );
  packet.datagram = Object.assign(new Datagram(), {
    sourcePort: 53,
    destinationPort: 40000,
    payload: new Uint8Array(87),
  });
  return packet;
}

const WIRE = hex(`4500 0073 0000 4000 4011 b861 c0a80001 c0a800c7 0035 9c40 005f 0000 ${"00".repeat(87)}`);

test("a packet gets its lengths and checksum, and is read back", () => {
  const packet = makePacket();
  expect(finish(packet)).toEqual(WIRE);
  expect(checksumOf(packet.header)).toBe(0);
  expectBytes(Packet, packet, WIRE);
  expectTruncations(Packet, WIRE);
});

test("options lengthen the header, and each bit field has its place", () => {
  const fields = { service: 46, congestion: 1, moreFragments: true, fragmentOffset: 0x1234 };
  const packet = makePacket({ ...fields, options: hex("94040000") });
  const wire = finish(packet);
  expect([wire.subarray(0, 8), wire.subarray(20, 26)]).toEqual([hex("46b9 0077 0000 7234"), hex("94040000 0035")]);
  expectBytes(Packet, packet, wire);
});

test.each([
  ["IPv6", 0, 0x65, "constant", "Packet.header.version", 0],
  ["TCP", 9, 6, "constant", "Packet.header.protocol", 9],
  ["a header of 4 words", 0, 0x44, "invalid", "Packet.header.options", 20],
  ["a datagram shorter than its header", 25, 7, "invalid", "Packet.datagram.payload", 28],
])("refuses to read %s", (_, index, byte, code, path, offset) => {
  expectDecodeError(Packet, WIRE.with(index, byte), code, path, offset);
});

test.each([
  [{ source: "192.168.0.256" }, "callback", "source"],
  [{ source: "192.168.0" }, "length", "source"],
  [{ fragmentOffset: 8192 }, "range", "fragmentOffset"],
  [{ optionsSize: 3 }, "range", "optionsSize"],
])("refuses to write %j", (header, code, field) => {
  expectEncodeError(Packet, makePacket(header), code, `Packet.header.${field}`);
});
