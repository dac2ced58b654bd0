import {
  array,
  asNumber,
  define,
  deserialize,
  f64,
  type Infer,
  i16,
  type JsonValue,
  json,
  literal,
  scaled,
  serializable,
  serialize,
  string,
  struct,
  type Type,
  u8,
  u32,
  u64,
  union,
  uuid,
  type WireType,
} from "bytecast";

declare const input: Uint8Array;

const Message = union({
  1: struct({ type: literal("move"), x: f64 }),
  2: struct({ type: literal("chat"), text: string }),
});

export function narrows(): number | string {
  const message = deserialize(Message, input);
  switch (message.type) {
    case "move":
      message.text; // refused
      return message.x;
    case "chat":
      return message.text;
  }
}

serialize(Message, { type: "chat", text: "" });
serialize(Message, { type: "chat", x: 1 }); // refused
serialize(Message, { type: "jump" }); // refused
export const either: string | number = deserialize(union({ 1: string, 2: u8 }), input);
export const one: string = deserialize(union({ 1: string, 2: u8 }), input); // refused

interface Settings {
  volume: number;
}

@serializable({ shared: true, exact: true, afterDecode: (row: Row) => row.id })
export class Row {
  @literal("row") readonly type = "row";
  @literal(2) version: 2 = 2;
  @asNumber(u64) id = 0;
  @scaled(i16, { step: 0.01 }) x = 0;
  @uuid key = "";
  @json settings: Settings = { volume: 1 };
  @json anything: unknown;
  @literal("row") other: "column" = "column"; // refused
  @asNumber(u64) big = 0n; // refused
  @scaled(i16, { step: 0.01 }) text = ""; // refused
  @json when = new Date(); // refused
  @uuid count = 0; // refused
}

asNumber(u32); // refused
scaled(string, { step: 1 }); // refused
scaled(i16, { offset: 1 }); // refused
literal({}); // refused
serializable({ shared: 1 }); // refused
struct({}, { exact: true }); // refused

const Blob = struct({ data: json });
export const blob: JsonValue = deserialize(Blob, input).data;
serialize(Blob, { data: { list: [1, null, "a"] } });
serialize(Blob, { data: 1n }); // refused
define(
  class {
    settings: Settings = { volume: 1 };
  },
  { settings: json },
);

const page = <T>(item: Type<T>) => struct({ items: array(item) });
const load = <T>(type: Type<T>): T => deserialize(type, input);
const list = <T>(item: Type<T>): WireType<T[]> => array(item);
const Rows = page(Row);
export const rows: Row[] = deserialize(Rows, input).items;
export const same: Infer<typeof Rows> = { items: rows };
export const numbers: number[] = deserialize(page(u32), input).items;
export const later: Row[] = deserialize(
  list(() => Row),
  input,
);
export const loaded: Row = load(Row);
export const texts: string[] = deserialize(page(u32), input).items; // refused
export const wrong: Type<string> = u32; // refused
export const wrongClass: Type<string> = Row; // refused
export const bare: Type = rows[0].constructor;
