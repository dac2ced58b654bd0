import { array, date, define, type Infer, nullable, record, string, struct, u32, union } from "bytecast";
import {
  deserialize,
  fromXml,
  serialize,
  toXml,
  xmlArrayItem,
  xmlAttribute,
  xmlChoice,
  xmlDate,
  xmlElement,
  xmlInner,
  xmlKeyed,
  xmlRoot,
  xmlText,
} from "bytecast/xml";

@xmlRoot("Note", { namespace: "urn:example" })
class Note {
  @xmlAttribute @u32 id!: number;
  @xmlAttribute() @u32 revision!: number;
  @xmlAttribute("by") @string author!: string;
  @xmlElement({ nil: true }) @nullable @string title!: string | null;
  @xmlElement("Tags") @xmlArrayItem("Tag") @array(string) tags!: string[];
  @xmlElement @array(u32) link!: number[];
  @xmlText @string body!: string;
}

class Bare {
  id = 0;
}
define(Bare, { id: [xmlAttribute, u32] });

const Row = struct({ a: [xmlAttribute, u32], b: [xmlAttribute(), u32], c: [xmlText, string], d: [xmlElement, u32] });
const row: Infer<typeof Row> = { a: 1, b: 2, c: "", d: 3 };

export const copy: { a: number; b: number; c: string; d: number } = fromXml(Row, toXml(Row, row, { indent: false }));
export const note: Note = deserialize(Note, serialize(new Note(), { indent: false }), { strict: true });

const Add = struct({ key: [xmlAttribute({ namespace: ["urn:a", "urn:b"] }), string] });

@xmlRoot("Mapped", { namespace: ["urn:a", ""], prefixes: { b: "urn:b" } })
export class Mapped {
  @xmlChoice({ add: Add, text: [xmlElement({ namespace: "urn:b" }), string] })
  @array(union({ 1: Add, 2: string }))
  steps!: ({ key: string } | string)[];
  @xmlKeyed @record(string) properties!: Record<string, string>;
  @xmlInner @string body!: string;
  @xmlDate("rfc822") @date sent!: Date;
}

const Keyed = struct({ all: [xmlKeyed, xmlInner, record(string)] });
export const keyed: { all: Record<string, string> } = fromXml(Keyed, "", { keepUnknown: true });

xmlDate("iso"); // refused
toXml(Row, { ...row, a: "1" }); // refused
toXml(Row, row, { endian: "big" }); // refused
xmlElement("a", { nil: "yes" }); // refused
