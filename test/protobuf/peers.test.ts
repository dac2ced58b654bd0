import { codec, toProto } from "bytecast/protobuf";
import fc from "fast-check";
import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { ENGINES } from "./engines.js";
import { examples, messages } from "./messages.js";
import { protoc } from "./protoc.js";

function load(type) {
  const root = protobuf.Root.fromJSON(protobuf.common.get("google/protobuf/timestamp.proto"));
  return protobuf.parse(toProto(type), root, { keepCase: true }).root.lookupType(type.name);
}

const FORM = { longs: String, bytes: Array, defaults: true };

test.each(ENGINES)("the %s engine exchanges random values with protobufjs, both ways", (engine) => {
  const exchange = fc.property(examples, ({ type, value, toPeer }) => {
    const [ours, theirs] = [codec(type, { engine }), load(type)];
    expect(theirs.toObject(theirs.decode(ours.serialize(value)), FORM)).toEqual(toPeer(value));
    expect(ours.deserialize(theirs.encode(theirs.fromObject(toPeer(value))).finish())).toStrictEqual(value);
  });
  fc.assert(exchange, { seed: 51, numRuns: 200 });
});

test.each(ENGINES)("the %s engine merges two messages as protobufjs does", (engine) => {
  const merging = fc.property(examples, ({ type, label, value, other, toPeer }) => {
    // A Set refuses an item that both messages hold.
    fc.pre(!/\bset\b/.test(label));
    const [ours, theirs] = [codec(type, { engine }), load(type)];
    const both = Buffer.concat([ours.serialize(value), ours.serialize(other)]);
    expect(toPeer(ours.deserialize(both))).toEqual(theirs.toObject(theirs.decode(both), FORM));
  });
  fc.assert(merging, { seed: 52, numRuns: 120 });
});

test("protoc accepts the file of many random classes", () => {
  const types = fc.sample(messages(), { seed: 53, numRuns: 200 }).map(({ type }) => type);
  expect(protoc(toProto(...types))).toHaveLength(0);
});
