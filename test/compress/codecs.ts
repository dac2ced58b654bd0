import { type Codec, codec, string, struct, u32 } from "bytecast";

/** A codec from outside the library. Like protobuf's, its messages do not say where they end. */
export const verbatim: Codec<Uint8Array> = {
  serialize: (value) => new Uint8Array(value),
  serializeInto(value, target, offset = 0) {
    target.set(value, offset);
    return offset + value.length;
  },
  sizeOf: (value) => value.length,
  deserialize: (input) => new Uint8Array(input),
  write: (writer, value) => void writer.raw(value),
  read: (reader) => reader.raw(reader.remaining),
  engine: "interpreted",
  source: "",
};

export const Note = struct({ id: u32, text: string });

export const notes = codec(Note);

/** The records of the golden streams and files. Their frames have prefixes of one and two bytes. */
export const goldenNotes = [
  { id: 1, text: "" },
  { id: 2, text: "Zoë 東京" },
  { id: 4_000_000_000, text: "again and ".repeat(30) },
];

export function* manyNotes(count: number) {
  for (let id = 0; id < count; id++) yield { id, text: `note ${id}` };
}
