import * as b from "bytecast";
import { codec, fromJson, fromPlain, toJson, toPlain } from "bytecast/json";
import { expect, test } from "vitest";
import { thrown } from "../support/expectations.js";
import { chainOf, Link } from "./golden-cases.js";

function idsIn(first) {
  const ids = [];
  for (let link = first; link; link = link.next) ids.push(link instanceof Link && link.id);
  return ids;
}

test("a chain of 100,000 links comes back, through JSON.stringify too", () => {
  const chain = chainOf(100_000);
  const ids = idsIn(chain);
  expect(idsIn(fromJson(Link, toJson(Link, chain, { indent: true }), { strict: true }))).toEqual(ids);
  expect(idsIn(fromPlain(Link, JSON.parse(JSON.stringify(toPlain(Link, chain)))))).toEqual(ids);
});

test("so does one that another program nested", () => {
  const text = `${'{"id":1,"next":'.repeat(100_000)}null${"}".repeat(100_000)}`;
  expect(idsIn(fromJson(Link, text))).toHaveLength(100_000);
  expect(thrown(() => fromJson(Link, text, { maxItems: 99_999 })).code).toBe("limit");
});

test("a reference may come before its object", () => {
  const [first, second] = fromJson(b.array(Link), '[{"$ref":7},{"id":1,"next":{"$ref":"7"},"$id":"7"}]');
  expect([first === second, first.next === first, first.id]).toEqual([true, true, 1]);
});

test("a parsed value with a true cycle keeps it", () => {
  const plain = { id: 1 };
  plain.next = plain;
  const link = fromPlain(Link, plain);
  expect([link instanceof Link, link.next === link]).toEqual([true, true]);
});

const Other = b.struct({}, { shared: true, name: "Other" });

test("a reference in a union needs no $type once its object is known", () => {
  const [first, second] = fromJson(b.array(b.union([Link, Other])), '[{"$type":"Link","$id":"1","id":1},{"$ref":"1"}]');
  expect(second).toBe(first);
});

test.each([
  ['[{"$ref":"9"},{}]', "invalid", "value(Link 9)"],
  ['[{"$id":"1","id":1},{"$ref":"1"}]', "invalid", "value[1]"],
  ['[{"$ref":"1"},{"$id":"1"}]', "invalid", "value[1]"],
  ['[{"$id":"1","id":1,"next":{"$id":"1","id":2}},{}]', "duplicate", "value[0].next"],
  ['[{"$id":"1","id":1,"next":{"$ref":"1","id":2}},{}]', "invalid", "value[0].next"],
  ['[{"id":1,"next":{"$ref":"2"},"$objects":[{"$id":"2","id":-1}]},{}]', "range", "value(Link 2).id"],
  ['[{"id":1,"$objects":[{"$id":"2"}]},{}]', "unknown", "value"],
  ['[{"$ref":null},{}]', "type", "value[0]"],
])("%s is refused", (text, code, path) => {
  const error = thrown(() => fromJson(b.tuple(Link, Other), text, { strict: true }));
  expect(error).toMatchObject({ name: "DecodeError", code, path });
});

test("afterDecode runs once the whole graph stands, from the far end", () => {
  const seen = [];
  const afterDecode = (link) => seen.push([link.id, link.next?.id]);
  const Hooked = b.struct({ next: b.nullable(() => Hooked), id: b.u8 }, { shared: true, afterDecode });
  fromJson(Hooked, toJson(Hooked, chainOf(100)));
  expect(seen).toEqual(Array.from({ length: 100 }, (_, index) => [100 - index, index ? 101 - index : undefined]));
});

test.each([
  b.converted(Link, { to: (value) => value, from: (value) => value }),
  b.struct({ link: Link, late: [b.when((soFar) => soFar.link.id), b.u8] }),
])("nothing may look into a shared object before it is whole (%#)", (type) => {
  expect(thrown(() => codec(type))).toMatchObject({ name: "SchemaError", code: "layout" });
});
