// A client and a small MQTT 3.1.1 server exchange packets over a socket:  npx tsx examples/mqtt.ts
import { realpathSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import {
  array,
  bits,
  bytes,
  codec,
  constant,
  enumOf,
  flag,
  type Infer,
  sized,
  string,
  struct,
  u8,
  u16,
  union,
  when,
} from "bytecast";
import { decodeStream, encodeStream } from "bytecast/stream";

const text = string({ length: u16 });
const data = bytes({ length: u16 });
const Empty = struct({});
const Acknowledgement = struct({ id: u16 });

const Connect = struct({
  protocol: constant(text, "MQTT"),
  level: u8,
  hasUser: flag,
  hasPassword: flag,
  retainWill: flag,
  willQuality: bits(2),
  hasWill: flag,
  clean: flag,
  reserved: constant(flag, false),
  keepAlive: u16,
  client: text,
  will: [when((soFar) => soFar.hasWill), struct({ topic: text, message: data })],
  user: [when((soFar) => soFar.hasUser), text],
  password: [when((soFar) => soFar.hasPassword), data],
});

const Publish = struct({
  topic: text,
  id: [when((_, packet) => packet.quality > 0), u16],
  payload: bytes({ length: "rest" }),
});

/** In the order of their numbers. */
const BODIES = {
  connect: Connect,
  connack: struct({ session: u8, code: u8 }),
  publish: Publish,
  puback: Acknowledgement,
  pubrec: Acknowledgement,
  pubrel: Acknowledgement,
  pubcomp: Acknowledgement,
  subscribe: struct({ id: u16, topics: array(struct({ filter: text, quality: u8 }), { length: "rest" }) }),
  suback: struct({ id: u16, granted: array(u8, { length: "rest" }) }),
  unsubscribe: struct({ id: u16, filters: array(text, { length: "rest" }) }),
  unsuback: Acknowledgement,
  pingreq: Empty,
  pingresp: Empty,
  disconnect: Empty,
};

/** MQTT's "remaining length" is the default prefix of `sized`, so a packet marks its own end. */
export const Packet = struct(
  {
    type: enumOf(["reserved", ...Object.keys(BODIES)], bits(4)),
    duplicate: flag,
    quality: bits(2),
    retain: flag,
    body: sized(union(BODIES, { field: "type" })),
  },
  { name: "Packet", endian: "big" },
);

const packets = codec(Packet);

function packet(type: keyof typeof BODIES, body: Infer<typeof Packet>["body"], quality = 0): Infer<typeof Packet> {
  return { type, duplicate: false, quality, retain: false, body };
}

async function main(): Promise<void> {
  const server = createServer(async (socket) => {
    for await (const { type, body } of decodeStream(packets, socket, { framing: "none" })) {
      console.log("server got", type, body);
      if (type === "pingreq") socket.end(packets.serialize(packet("pingresp", {})));
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const client = connect((server.address() as AddressInfo).port, "127.0.0.1");
  const sent = [packet("publish", { topic: "room/1", id: 1, payload: Uint8Array.of(21) }, 1), packet("pingreq", {})];
  Readable.from(encodeStream(packets, sent, { framing: "none" })).pipe(client, { end: false });
  for await (const { type } of decodeStream(packets, client, { framing: "none" })) console.log("client got", type);
  server.close();
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  await main();
}
