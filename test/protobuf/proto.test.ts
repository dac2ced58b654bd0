import * as b from "bytecast";
import { tag, toProto } from "bytecast/protobuf";
import fc from "fast-check";
import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { protoc } from "./protoc.js";

test("each type is printed once, under its own name or its field's", () => {
  enum Level {
    Low = 1,
    High = 2,
    Top = High,
  }
  enum Kind {
    NONE,
    PLAIN_TEXT = 7,
  }
  class Tree {
    @tag(1) @b.array(() => Tree) branches;
    @tag(2, { packed: false, encoding: "fixed" }) @b.array(b.i64) marks;
    @tag(3) @b.nullable @b.u8Enum(Level) level;
    @tag(4) @b.map(b.vari32, b.i64Enum(Level)) levels;
    @tag(5) @b.struct({}) extra_data;
    @b.u8Enum(Kind) kind;
    @b.union({ 7: b.string }, { field: "kind" }) body;
  }
  const text = toProto(Tree, () => Tree, b.struct({ tree: b.union({ 3: Tree }) }));
  expect(text).toBe(`syntax = "proto3";

message Tree {
  repeated Tree branches = 1;
  repeated sfixed64 marks = 2 [packed = false];
  optional Level level = 3;
  map<sint32, Level> levels = 4;
  ExtraData extra_data = 5;
  oneof body {
    string plain_text = 7;
  }
}

message Message {
  oneof tree {
    Tree tree2 = 3;
  }
}

message ExtraData {}

enum Level {
  option allow_alias = true;
  LEVEL_UNSPECIFIED = 0;
  Low = 1;
  High = 2;
  Top = 2;
}
`);
  expect(protoc(text)).toHaveLength(0);
});

test("members that another enum has taken get their enum's name in front", () => {
  const text = toProto(b.struct({ first: b.u8Enum(["on", "off"]), lightState: b.u8Enum(["dim", "off"]) }));
  expect(text).toContain("enum LightState {\n  LIGHT_STATE_dim = 0;\n  LIGHT_STATE_off = 1;\n}");
});

const AWKWARD =
  `a A _a a_ a1 a_1 a2 aB a_b AB A_B AEntry aEntry a_entry A_A A_a 1 1a é 東 #a a-b _ __ google message option
  reserved string int32 map stream optional Message Type field UNSPECIFIED A_UNSPECIFIED inf nan true`.split(/\s+/);

test("whatever the names, protoc and protobufjs accept the file", () => {
  const name = fc.constantFrom("", ...AWKWARD);
  const names = fc.uniqueArray(name, { minLength: 1, maxLength: 6 });
  const numbered = names.map((all) => Object.fromEntries(all.map((word, index) => [`${word}_`, index + 1])));
  const leaf = fc.oneof(
    fc.constantFrom(b.u8, b.date),
    fc.oneof(names, numbered).map((members) => b.u8Enum(members)),
    name.map((title) => b.struct({}, { name: title })),
  );
  const field = fc.oneof(leaf, leaf.map(b.record), leaf.map(b.nullable));
  const message = fc
    .tuple(fc.array(fc.tuple(name, field), { maxLength: 8 }), name, name)
    .map(([fields, title, other]) => {
      const oneof = b.union({ 99: b.define(class {}, {}, { name: other }) });
      return b.struct({ ...Object.fromEntries(fields), oneof }, { name: title });
    });
  for (const types of fc.sample(fc.array(message, { minLength: 30, maxLength: 30 }), { seed: 7, numRuns: 6 })) {
    const text = toProto(...types);
    expect(protoc(text)).toHaveLength(0);
    const root = protobuf.Root.fromJSON(protobuf.common.get("google/protobuf/timestamp.proto"));
    expect(() => protobuf.parse(text, root).root.resolveAll()).not.toThrow();
  }
});

test("a package is printed, and names still reach their types inside it", () => {
  const Entry = b.struct({ at: b.date }, { name: "ItemsEntry" });
  const Holder = b.struct({ items: b.record(Entry) }, { name: "Holder" });
  const text = toProto([Holder], { package: "acme.google.v1" });
  expect(text).toContain('syntax = "proto3";\n\npackage acme.google.v1;\n\nimport');
  expect(text).toContain("map<string, .acme.google.v1.ItemsEntry> items = 1;");
  expect(protoc(text)).toHaveLength(0);
  expect(toProto(Holder, { package: "acme.google.v1" })).toBe(text);
  expect(toProto([Holder, Entry])).toBe(toProto(Holder, Entry));
});

test.each([{ package: "" }, { package: "a; message X {}" }, { package: "a..b" }, { name: "a" }])(
  "the options %j are refused",
  (options) => {
    expect(() => toProto([b.struct({})], options)).toThrow(expect.objectContaining({ code: "option" }));
  },
);

test("proto2 has no open enum, so one is printed as its integer", () => {
  const type = b.struct({ a: [tag(1, { default: 3 }), b.u8Enum({ A: 0 }, { open: true })] }, { name: "M" });
  expect(toProto(type)).toContain("optional uint32 a = 1 [default = 3];");
});
