import { connect, createServer } from "node:net";
import * as b from "bytecast";
import { decodeStream, encodeStream } from "bytecast/stream";
import mqtt from "mqtt-packet";
import { describe, expect, test } from "vitest";
import { Packet } from "../../examples/mqtt.js";
import { cut, join, noise, toBytes } from "../compress/samples.js";
import { ENGINES, hex, thrown } from "../support/expectations.js";

const none = { framing: "none" };

async function collect(values) {
  const all = [];
  for await (const value of values) all.push(value);
  return all;
}

/** Sends chunks over a loopback socket, each in its own turn, and reads them as packets. */
async function overSocket(codec, chunks) {
  const server = createServer({ noDelay: true }, async (socket) => {
    for (const chunk of chunks) await new Promise((resolve) => socket.write(chunk, () => setImmediate(resolve)));
    socket.end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return collect(decodeStream(codec, connect(server.address().port, "127.0.0.1"), none)).finally(() => server.close());
}

/** Gives chunks, and then stays open. */
async function* stalling(...chunks) {
  yield* chunks;
  await new Promise(() => {});
}

function crc16(bytes) {
  let crc = 0xffff;
  for (const byte of bytes)
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ ((crc ^ (byte >> bit)) & 1 ? 0xa001 : 0);
  return crc;
}

const Registers = b.sized(b.array(b.u16, { length: "rest" }), { length: b.u8 });
const Reply = b.struct(
  {
    address: b.u8,
    code: b.u8,
    body: b.union(
      { 3: Registers, 6: b.tuple(b.u16, b.u16), fault: b.u8 },
      { key: ({ code }) => (code > 127 ? "fault" : code) },
    ),
    crc: [b.checksum(crc16), b.littleEndian, b.u16],
  },
  { endian: "big" },
);

const Marked = b.struct({
  magic: b.constant(b.u32, 0xa1b2_c3d4),
  body: b.bytes({ length: b.u16 }),
  crc: [b.checksum(b.crc32), b.u32],
});

describe.each(ENGINES)("packets on the %s engine", (engine) => {
  const [packets, replies, marked] = [Packet, Reply, Marked].map((type) => b.codec(type, { engine }));
  const sent = [
    {
      cmd: "connect",
      protocolId: "MQTT",
      protocolVersion: 4,
      clientId: "é",
      username: "u",
      password: Buffer.from("p"),
      will: { topic: "t", payload: Buffer.from("bye") },
    },
    { cmd: "connack", returnCode: 0 },
    { cmd: "publish", topic: "a/b", qos: 1, messageId: 7, payload: Buffer.alloc(300, 1) },
    { cmd: "publish", topic: "a", qos: 0, payload: "" },
    { cmd: "subscribe", messageId: 8, subscriptions: [{ topic: "#", qos: 2 }] },
    { cmd: "suback", messageId: 8, granted: [2] },
    { cmd: "pingreq" },
  ];
  const mqttBytes = join(...sent.map((packet) => mqtt.generate(packet)));
  const modbusBytes = hex("11 03 06 ae41 5652 4340 49ad  11 06 0001 0003 9a9b  0a 81 02 b053");

  test.each([1, 3, 64, 1000])(
    "MQTT and Modbus RTU cross a socket in chunks of %i, and are written to the same bytes",
    async (size) => {
      const [first, second] = [
        await overSocket(packets, cut(mqttBytes, size)),
        await overSocket(replies, cut(modbusBytes, size)),
      ];
      expect(first.map(({ type }) => type)).toEqual(sent.map(({ cmd }) => cmd));
      expect(second.map(({ body }) => body)).toEqual([[0xae41, 0x5652, 0x4340], [1, 3], 2]);
      expect(await toBytes(encodeStream(packets, first, none))).toEqual(mqttBytes);
      expect(await toBytes(encodeStream(replies, second, none))).toEqual(modbusBytes);
    },
  );

  test.each([
    ["a topic that overruns its packet", packets, "30 03 0009 61", "truncated"],
    ["a wrong CRC", replies, "0a 81 02 b054", "checksum"],
    ["the start of another magic", marked, "d4 00", "truncated"],
    ["a length beyond the limit", packets, "30 ffffff7f", "limit"],
  ])("%s is an error at once", async (_, codec, digits, code) => {
    await expect(decodeStream(codec, stalling(hex(digits)), none).next()).rejects.toMatchObject({
      code,
      incomplete: false,
    });
  });

  test("a stream that ends inside a packet says which, and where", async () => {
    const failure = collect(decodeStream(replies, [modbusBytes.subarray(0, -1)], none));
    await expect(failure).rejects.toMatchObject({
      code: "truncated",
      offset: 22,
      incomplete: true,
      message: expect.stringContaining("record 2"),
    });
  });

  test.each([1, 7, 100_000])("resync reports all that lies between good packets, in chunks of %i", async (size) => {
    const good = marked.serialize({ body: hex("0102") });
    const bad = [Buffer.from("$GNGGA,1\r\n"), good.with(7, 9), hex("d4c3b2a1 ffff 00")];
    const skipped = [];
    const resync = (bytes, error) => skipped.push([bytes, error.code]);
    const values = await collect(
      decodeStream(marked, cut(join(bad[0], good, bad[1], good, bad[2], good), size), { ...none, resync }),
    );
    expect(values.map(({ body }) => body)).toEqual([1, 2, 3].map(() => hex("0102")));
    expect(skipped.map(([bytes]) => bytes)).toEqual(bad.map((bytes) => Uint8Array.from(bytes)));
    expect(skipped.slice(1).map(([, code]) => code)).toEqual(["checksum", "truncated"]);
  });

  /** Counts the bytes that a codec is asked to read. */
  function counting(codec) {
    const counts = { calls: 0, bytes: 0 };
    const read = (reader) => {
      counts.calls++;
      counts.bytes += reader.remaining;
      return codec.read(reader);
    };
    return [{ ...codec, read }, counts];
  }

  test("a long packet with no length is not read again for each chunk, and does not wait for more", async () => {
    const [lines, counts] = counting(b.codec(b.array(b.string, { length: { terminator: 0xff } }), { engine }));
    const bytes = lines.serialize(Array(20_000).fill("x".repeat(99)));
    const { value } = await decodeStream(
      lines,
      stalling(...Array.from(cut(bytes, 500), (chunk) => chunk.slice())),
      none,
    ).next();
    expect([value.length, counts.bytes < 12 * bytes.length]).toEqual([20_000, true]);
  });

  test("noise is passed over without an attempt at each byte", async () => {
    const [codec, counts] = counting(marked);
    let skipped = 0;
    const resync = ({ length }) => (skipped += length);
    const values = await collect(
      decodeStream(codec, cut(join(noise(2_000_000), marked.serialize({ body: hex("") })), 9000), { ...none, resync }),
    );
    expect([values.length, skipped, counts.calls < 2000]).toEqual([1, 2_000_000, true]);
  });

  test("values that view the input are not written over", async () => {
    const codec = b.codec(b.bytes, { engine, zeroCopy: true });
    const values = Array.from({ length: 99 }, (_, index) => new Uint8Array(200).fill(index));
    expect(await collect(decodeStream(codec, cut(join(...values.map(codec.serialize)), 150), none))).toEqual(values);
  });
});

test("options that cannot work are refused", async () => {
  expect(thrown(() => decodeStream(b.codec(b.u8), [], { resync() {} })).code).toBe("option");
  await expect(collect(decodeStream(b.codec(b.struct({})), [hex("00")], none))).rejects.toMatchObject({
    code: "layout",
  });
});
