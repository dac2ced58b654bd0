import { readFileSync } from "node:fs";
import { deserialize, fromXml, serialize, toXml } from "bytecast/xml";
import { SaxesParser } from "saxes";
import { describe, expect, test } from "vitest";
import { CASES, Member, member } from "./cases.js";
import { EVERYDAY, MAPPINGS } from "./mappings.js";

const file = (path) => readFileSync(new URL(`../${path}.xml`, import.meta.url));
const fromMono = (name) => file(name === "member" ? "vectors/dotnet/member" : `golden/xml/mono/${name}`);

/** A document without its choice of prefixes, its order of attributes and the white space between its elements. */
function meaning(text) {
  const events: unknown[] = [];
  const parser = new SaxesParser({ xmlns: true });
  parser.on("opentag", ({ uri, local, attributes }) => {
    const ordinary = Object.values(attributes).filter(({ name }) => !name.startsWith("xmlns"));
    events.push([uri, local, ordinary.map((each) => `${each.uri} ${each.local}=${each.value}`).sort()]);
  });
  parser.on("text", (run) => run.trim() && events.push(run));
  parser.on("closetag", () => events.push("end"));
  parser.write(text).close();
  return events;
}

describe.each(["compiled", "interpreted"] as const)("%s", (engine) => {
  test.each(["member", "member-utf16", "member-stringwriter"])("reads %s.xml", (name) => {
    expect(deserialize(Member, file(`vectors/dotnet/${name}`), { engine, strict: true })).toStrictEqual(member);
  });

  test("writes member.xml, to the letter but for its byte-order mark", () => {
    expect(`\ufeff${toXml(Member, member, { engine })}`).toBe(fromMono("member").toString());
    expect(serialize(member, { engine })).toEqual(new Uint8Array(fromMono("member").subarray(3)));
  });

  describe.each(Object.entries({ ...CASES, ...MAPPINGS }))("%s", (name, { type, value }) => {
    test("reads what XmlSerializer wrote", () => {
      expect(deserialize(type, fromMono(name), { engine, strict: true })).toStrictEqual(value);
    });

    // Cases.cs and Mappings.cs have XmlSerializer read these very files.
    test.each([true, false])("keeps to its golden file, with indent %s", (indent) => {
      const golden = file(`golden/xml/${name}${indent ? "" : ".compact"}`).toString();
      expect(toXml(type, value as never, { engine, indent })).toBe(golden);
      expect(fromXml(type, golden, { engine, strict: true })).toStrictEqual(value);
    });
  });

  test("keeps to the golden file of literals, wider unions and logical types", () => {
    const golden = file("golden/xml/everyday").toString();
    expect(toXml(EVERYDAY.type, EVERYDAY.value as never, { engine })).toBe(golden);
    expect(fromXml(EVERYDAY.type, golden, { engine, strict: true })).toStrictEqual(EVERYDAY.value);
  });

  test.each(Object.keys({ ...CASES, ...MAPPINGS }).filter((name) => name !== "spellings"))(
    "writes the same %s as XmlSerializer",
    (name) => {
      const { type, value } = { ...CASES, ...MAPPINGS }[name];
      expect(meaning(toXml(type, value as never, { engine }))).toEqual(meaning(fromMono(name).toString()));
    },
  );
});
