// Builds a UDP datagram inside an IPv4 packet, and reads it back:  npx tsx examples/udp.ts
import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  bits,
  bytes,
  constant,
  converted,
  deserialize,
  flag,
  nested,
  serializable,
  serialize,
  u8,
  u16,
} from "bytecast";

const IP_HEADER = 20;
const UDP_HEADER = 8;
const UDP = 17;

function parseAddress(text: string): Uint8Array {
  const parts = text.split(".");
  if (parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) <= 255)) return Uint8Array.from(parts, Number);
  throw new Error(`expected an address such as 192.0.2.1, found ${text}`);
}

const address = converted(bytes({ length: 4 }), { to: parseAddress, from: (parts) => parts.join(".") });

/** A UDP header and its payload (RFC 768). */
@serializable({ endian: "big" })
export class Datagram {
  @u16 sourcePort = 0;
  @u16 destinationPort = 0;

  // The wire's length includes the header.
  @converted(u16, { to: (size: number) => size + UDP_HEADER, from: (length) => length - UDP_HEADER })
  payloadSize = 0;

  /** Zero means that the sender computed none. */
  @u16 checksum = 0;
  @bytes({ length: { field: "payloadSize" } }) payload: Uint8Array = new Uint8Array(0);
}

/** An IPv4 header (RFC 791). */
@serializable({ endian: "big" })
export class Header {
  @constant(bits(4), 4) version = 4;

  // The wire counts the whole header, in words of 4 bytes.
  @converted(bits(4), { to: (size: number) => (size + IP_HEADER) / 4, from: (words) => words * 4 - IP_HEADER })
  optionsSize = 0;

  @bits(6) service = 0;
  @bits(2) congestion = 0;
  @u16 totalLength = 0;
  @u16 identification = 0;
  @flag reserved = false;
  @flag dontFragment = false;
  @flag moreFragments = false;
  @bits(13) fragmentOffset = 0;
  @u8 timeToLive = 64;
  @constant(u8, UDP) protocol = UDP;
  @u16 checksum = 0;
  @address source = "0.0.0.0";
  @address destination = "0.0.0.0";
  @bytes({ length: { field: "optionsSize" } }) options: Uint8Array = new Uint8Array(0);
}

/** An unfragmented IPv4 packet that carries UDP. */
export class Packet {
  @nested(Header) header = new Header();
  @nested(Datagram) datagram = new Datagram();
}

/** The Internet checksum of a header. It is 0 when the header's own checksum is right. */
export function checksumOf(header: Header): number {
  const words = new DataView(serialize(header).buffer);
  let sum = 0;
  for (let at = 0; at < words.byteLength; at += 2) sum += words.getUint16(at);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Fills in a packet's lengths and its header's checksum, and returns its bytes. */
export function finish(packet: Packet): Uint8Array {
  const { header, datagram } = packet;
  datagram.payloadSize = datagram.payload.length;
  header.optionsSize = header.options.length;
  header.totalLength = IP_HEADER + header.optionsSize + UDP_HEADER + datagram.payloadSize;
  header.checksum = 0;
  header.checksum = checksumOf(header);
  return serialize(packet);
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const packet = new Packet();
  Object.assign(packet.header, { source: "192.0.2.1", destination: "198.51.100.7", dontFragment: true });
  Object.assign(packet.datagram, { sourcePort: 40000, destinationPort: 7, payload: new TextEncoder().encode("hello") });
  const wire = finish(packet);
  console.log(Buffer.from(wire).toString("hex"));
  console.log(deserialize(Packet, wire));
}
