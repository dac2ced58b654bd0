import { readSync, writeSync } from "node:fs";
import { configure, DecodeError, EncodeError, type Engine, type Type } from "bytecast";
import { codec, deserialize, serialize } from "bytecast/protobuf";

// The runner starts this program, and sends it requests on standard input. Each message follows its length as a u32.

configure({ engine: process.env.CONFORMANCE_ENGINE as Engine });

/** Loads a module that run.ts has generated from the suite's own files. It is not there when the project is checked. */
const load = (name: string) => import(`./.generated/${name}.pb.js`);

const { ConformanceRequest, ConformanceResponse, WireFormat } = await load("conformance/conformance");
const { TestAllTypesProto2 } = await load("google/protobuf/test_messages_proto2");
const { TestAllTypesProto3 } = await load("google/protobuf/test_messages_proto3");

const TESTED: Record<string, Type> = {
  "protobuf_test_messages.proto2.TestAllTypesProto2": TestAllTypesProto2,
  "protobuf_test_messages.proto3.TestAllTypesProto3": TestAllTypesProto3,
};

type Oneof = { case: string; value: string | Uint8Array };

function answer({ messageType, payload, requestedOutputFormat }: typeof ConformanceRequest.prototype): Oneof {
  // The first request asks for the tests that we expect to fail, and there are none.
  if (messageType === "conformance.FailureSet") return { case: "protobufPayload", value: new Uint8Array(0) };
  if (payload.case !== "protobufPayload" || requestedOutputFormat !== WireFormat.PROTOBUF) {
    return { case: "skipped", value: "JSON and text format are not supported" };
  }
  if (messageType.includes(".edition")) return { case: "skipped", value: "editions are not supported" };
  try {
    // The suite expects the limit on nesting that Google's libraries have: 100 levels below the root.
    const tested = codec(TESTED[messageType], { maxDepth: 101 });
    return { case: "protobufPayload", value: tested.serialize(tested.deserialize(payload.value)) };
  } catch (error) {
    if (error instanceof DecodeError) return { case: "parseError", value: error.message };
    return { case: error instanceof EncodeError ? "serializeError" : "runtimeError", value: String(error) };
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
  const response = serialize(new ConformanceResponse({ result: answer(deserialize(ConformanceRequest, request)) }));
  header.writeUInt32LE(response.length);
  const frame = Buffer.concat([header, response]);
  for (let sent = 0; sent < frame.length; ) sent += writeSync(1, frame, sent);
}
