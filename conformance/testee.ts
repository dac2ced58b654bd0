import { readSync, writeSync } from "node:fs";
import { configure, DecodeError, EncodeError, type Engine, type Infer } from "bytecast";
import { codec, deserialize, serialize } from "bytecast/protobuf";
import { PROTOBUF, Request, Response, Result, TestAllTypes } from "./messages.js";

// The runner starts this program, and sends it requests on standard input. Each message follows its length as a u32.

configure({ engine: process.env.CONFORMANCE_ENGINE as Engine });

/** The suite expects the limit on nesting that Google's libraries have: 100 levels below the root. */
const tested = codec(TestAllTypes, { maxDepth: 101 });

function answer({ messageType, payloadKind, payload, outputFormat }: Infer<typeof Request>): Infer<typeof Response> {
  // The first request asks for the tests that we expect to fail, and there are none.
  if (messageType === "conformance.FailureSet") return { kind: Result.Payload, result: new Uint8Array(0) };
  if (messageType !== "protobuf_test_messages.proto3.TestAllTypesProto3") {
    return { kind: Result.Skipped, result: "proto2 and editions are not supported" };
  }
  if (payloadKind !== PROTOBUF || outputFormat !== PROTOBUF) {
    return { kind: Result.Skipped, result: "JSON and text format are not supported" };
  }
  try {
    return { kind: Result.Payload, result: tested.serialize(tested.deserialize(payload as Uint8Array)) };
  } catch (error) {
    if (error instanceof DecodeError) return { kind: Result.ParseError, result: error.message };
    return { kind: error instanceof EncodeError ? Result.SerializeError : Result.RuntimeError, result: String(error) };
  }
}

function receive(size: number): Buffer | undefined {
  const bytes = Buffer.alloc(size);
  for (let filled = 0; filled < size; ) {
    const count = readSync(0, bytes, filled, size - filled, null);
    if (count === 0) return undefined;
    filled += count;
  }
  return bytes;
}

for (let header = receive(4); header; header = receive(4)) {
  const request = receive(header.readUInt32LE());
  if (!request) throw new Error("the runner stopped in the middle of a request");
  const response = serialize(Response, answer(deserialize(Request, request)));
  header.writeUInt32LE(response.length);
  const frame = Buffer.concat([header, response]);
  for (let sent = 0; sent < frame.length; ) sent += writeSync(1, frame, sent);
}
