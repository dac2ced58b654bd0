import {
  array,
  bool,
  bytes,
  date,
  define,
  f32,
  f64,
  i32,
  i32Enum,
  i64,
  map,
  optional,
  record,
  string,
  struct,
  type Type,
  u32,
  u64,
  union,
  vari32,
  vari64,
} from "bytecast";
import { type TagOptions, tag } from "bytecast/protobuf";

// The runner's protocol (conformance.proto) and its proto3 message (test_messages_proto3.proto), in our own types.

export const PROTOBUF = 1;

export const Request = struct({
  payloadKind: u32,
  payload: optional(union({ 1: bytes, 2: string, 7: string, 8: string }, { field: "payloadKind" })),
  outputFormat: [tag(3), u32],
  messageType: [tag(4), string],
});

export enum Result {
  ParseError = 1,
  RuntimeError = 2,
  Payload = 3,
  Skipped = 5,
  SerializeError = 6,
}

export const Response = struct({
  kind: i32Enum(Result),
  result: union({ 1: string, 2: string, 3: bytes, 5: string, 6: string }, { field: "kind" }),
});

/** proto3's enums are open. */
const NestedEnum = i32Enum({ FOO: 0, BAR: 1, BAZ: 2, NEG: -1 }, { open: true });
const ForeignEnum = i32Enum({ FOREIGN_FOO: 0, FOREIGN_BAR: 1, FOREIGN_BAZ: 2 }, { open: true });
const AliasedEnum = i32Enum({ ALIAS_FOO: 0, ALIAS_BAR: 1, ALIAS_BAZ: 2, MOO: 2, moo: 2, bAz: 2 }, { open: true });
const NullValue = i32Enum({ NULL_VALUE: 0 }, { open: true });

export class TestAllTypes {}
class Value {}

const NestedMessage = struct({ a: i32, corecursive: optional(TestAllTypes) });
const ForeignMessage = struct({ c: i32 });
const Duration = struct({ seconds: i64, nanos: i32 });
const FieldMask = struct({ paths: array(string) });
const Struct = struct({ fields: record(Value) });
const ListValue = struct({ values: array(Value) });
const Any = struct({ typeUrl: string, value: bytes });
const Empty = struct({});

define(Value, {
  kind: u32,
  value: optional(union({ 1: NullValue, 2: f64, 3: string, 4: bool, 5: Struct, 6: ListValue }, { field: "kind" })),
});

type Entry = Type | [type: Type, options: TagOptions];

const fixed = (type: Type): Entry => [type, { encoding: "fixed" }];
const INTEGERS: Entry[] = [i32, i64, u32, u64, vari32, vari64, fixed(u32), fixed(u64), fixed(i32), fixed(i64)];
const NUMBERS: Entry[] = [...INTEGERS, f32, f64, bool];
const WRAPPERS = [bool, i32, i64, u32, u64, f32, f64, string, bytes].map((value) => struct({ value }));

const fields: Record<string, Type | Type[]> = {};

/** Declares fields with consecutive numbers. Names do not travel, so each is named after its number. */
function declare(first: number, entries: readonly Entry[], wrap = (type: Type) => type, shared: TagOptions = {}): void {
  entries.forEach((entry, index) => {
    const [type, options] = Array.isArray(entry) ? entry : [entry, {}];
    fields[`field${first + index}`] = [tag(first + index, { ...options, ...shared }), wrap(type)];
  });
}

declare(1, [...NUMBERS, string, bytes]);
declare(18, [NestedMessage, ForeignMessage], optional);
declare(21, [NestedEnum, ForeignEnum, AliasedEnum, string, string]);
declare(27, [TestAllTypes], optional);
declare(31, [...NUMBERS, string, bytes], array);
declare(48, [NestedMessage, ForeignMessage], array);
declare(51, [NestedEnum, ForeignEnum], array);
declare(54, [string, string], array);
declare(56, INTEGERS, (type) => map(type, type));
declare(66, [map(i32, f32), map(i32, f64), map(bool, bool)]);
declare(69, [string, bytes, NestedMessage, ForeignMessage, NestedEnum, ForeignEnum], (type) => map(string, type));
declare(75, [...NUMBERS, NestedEnum], array);
declare(89, [...NUMBERS, NestedEnum], array, { packed: false });
declare(201, WRAPPERS, optional);
declare(211, WRAPPERS, array);
declare(301, [Duration, date, FieldMask, Struct, Any, Value], optional);
declare(307, [NullValue, optional(Empty)]);
declare(311, [Duration, date, FieldMask], array);
declare(315, [Any, Value, ListValue, Empty], array);
declare(324, [Struct], array);
declare(401, new Array(18).fill(i32));

const CASES = [u32, NestedMessage, string, bytes, bool, u64, f32, f64, NestedEnum, NullValue];
const variants = Object.fromEntries(CASES.map((type, index) => [111 + index, type]));

define(TestAllTypes, { ...fields, oneofCase: u32, oneof: optional(union(variants, { field: "oneofCase" })) });
