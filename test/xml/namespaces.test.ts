import * as b from "bytecast";
import { xmlArrayItem, xmlAttribute, xmlElement, xmlRoot } from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { failure, markup, read, rooted, saying, write } from "./engines.js";

const within = (namespace) => xmlElement({ namespace });

describe("a member's namespace", () => {
  test("has the prefix that the root gives it, or else is declared where it is used", () => {
    const type = rooted(
      {
        a: [within("urn:a"), b.struct({ x: b.u8 })],
        c: [within("urn:c"), b.u8],
        n: [xmlAttribute({ namespace: "urn:c" }), b.u8],
      },
      { prefixes: { a: "urn:a" } },
    );
    expect(markup(type, read(type, '<r xmlns:z="urn:c" z:n="3"><z:c>2</z:c><a xmlns="urn:a"><x>1</x></a></r>'))).toBe(
      '<r xmlns:a="urn:a" xmlns:p1="urn:c" p1:n="3"><a:a><a:x>1</a:x></a:a><c xmlns="urn:c">2</c></r>',
    );
  });

  test("leaves the children of a prefixed root in none, as a SOAP fault's are", () => {
    const type = rooted(
      { code: [within(""), b.string], body: b.union({ 1: b.struct({ x: b.u8 }, { name: "T" }), 2: b.u8 }) },
      { namespace: "urn:s", prefixes: { s: "urn:s" } },
    );
    expect(markup(type, Object.assign(new type(), { code: "c", body: { x: 1 } }))).toBe(
      '<s:r xmlns:s="urn:s"><code>c</code><s:body xsi:type="s:T"><s:x>1</s:x></s:body></s:r>',
    );
  });

  test("may be that of xsi:schemaLocation", () => {
    const namespace = "http://www.w3.org/2001/XMLSchema-instance";
    const type = b.struct({ schemaLocation: [xmlAttribute({ namespace }), b.string] });
    expect(markup(type, { schemaLocation: "a b" })).toBe('<Item xsi:schemaLocation="a b" />');
  });

  test("is not a near miss of an element that is in none, like its parent", () => {
    const type = b.struct({ author: [within("urn:itunes"), b.optional(b.string)] });
    expect(read(type, '<r author="b"><author>a</author></r>')).toEqual({});
    expect(failure(() => read(type, '<r><Author xmlns="urn:itunes"/></r>'))).toMatchObject(saying("letter case"));
  });

  test("is named when an attribute lacks it", () => {
    const type = b.struct({ name: [xmlAttribute({ namespace: "urn:android" }), b.optional(b.string)] });
    expect(failure(() => read(type, '<r name="a"/>'))).toMatchObject({ path: "value.name", ...saying("urn:android") });
  });

  test("stays text", () => {
    const namespace = 'urn:"><x a="&$1';
    const type = b.struct({ a: [within([namespace, "urn:b"]), b.u8], c: [xmlAttribute({ namespace }), b.u8] });
    expect(markup(type, { a: 1, c: 2 })).toContain('<a xmlns="urn:&quot;&gt;&lt;x a=&quot;&amp;$1">');
  });
});

describe("versions", () => {
  const Point = b.struct({
    rate: [within(["urn:x1", "urn:x2"]), b.u8],
    id: [xmlAttribute({ namespace: ["urn:i", ""] }), b.u8],
  });
  const type = rooted(
    { points: [xmlArrayItem("p"), b.array(Point)] },
    { namespace: ["urn:1", "urn:2", ""], prefixes: { x: "urn:x1" } },
  );

  test.each([
    '<r xmlns:x="urn:x1" xmlns:p1="urn:i" xmlns="urn:1"><points><p p1:id="1"><x:rate>2</x:rate></p></points></r>',
    '<r xmlns:x="urn:x2" xmlns="urn:2"><points><p id="1"><x:rate>2</x:rate></p></points></r>',
    '<r xmlns:x="urn:x2" xmlns:p1="urn:i"><points><p p1:id="1"><x:rate>2</x:rate></p></points></r>',
  ])("are written as they were read: %s", (text) => {
    const value = read(type, text);
    expect(value).toEqual({ points: [{ id: 1, rate: 2 }] });
    expect(markup(type, value)).toBe(text);
  });

  test("are the first for a new value, and the document's for one that moves", () => {
    const old = read(type, '<r><points><p id="1"><rate xmlns="urn:x2">2</rate></p></points></r>');
    expect(write(type, { points: old.points })).toMatch(/xmlns:x="urn:x1".*xmlns="urn:1"/);
  });

  test("are remembered by a frozen object", () => {
    @xmlRoot("r", { namespace: ["urn:1", "urn:2"] })
    @b.serializable({ afterDecode: Object.freeze })
    class Frozen {}
    expect(write(Frozen, read(Frozen, '<r xmlns="urn:2"/>'))).toContain('xmlns="urn:2"');
  });

  test("are listed when the root has another", () => {
    expect(failure(() => read(type, '<r xmlns="urn:3"/>'))).toMatchObject(saying('"urn:2" or in no namespace, found'));
  });

  test("do not hide a second value", () => {
    const text = '<r xmlns:i="urn:i"><points><p id="1" i:id="2"/></points></r>';
    const only = rooted({
      points: [xmlArrayItem("p"), b.array(b.struct({ id: [xmlAttribute({ namespace: ["urn:i", ""] }), b.u8] }))],
    });
    expect(failure(() => read(only, text))).toMatchObject({ code: "duplicate", path: "R.points[0].id" });
  });
});

test.each([
  [{ a: [xmlElement("dc:title"), b.u8] }, {}, "{ namespace }"],
  [{ a: [within([]), b.u8] }, {}, "a list of different ones"],
  [{ a: [within(["urn:a", ""]), b.u8], c: [xmlElement("a"), b.u8] }, {}, "also that of the field a"],
  [{}, { prefixes: { "urn:a": "a" } }, "each prefix first"],
  [{}, { prefixes: { xsi: "urn:a" } }, "reserved"],
  [{}, { prefixes: { a: "" } }, "URI"],
])("refuses the declaration %#", (fields, options, words) => {
  expect(failure(() => write(rooted(fields, options), {}))).toMatchObject({ name: "SchemaError", ...saying(words) });
});
