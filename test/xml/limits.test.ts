import { Worker } from "node:worker_threads";
import * as b from "bytecast";
import { fromXml, toXml, xmlAttribute, xmlChoice, xmlElement, xmlKeyed } from "bytecast/xml";
import { build } from "esbuild";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { IS_FULL_RUN, runsOf } from "../support/runs.js";
import { outcome, samples, withValues } from "../support/schemas.js";
import { CASES } from "./cases.js";
import { failure, isWritable, read, saying, XSI } from "./engines.js";
import { MAPPINGS } from "./mappings.js";

/** Items are counted while parsing only in a long document. */
const long = (text) => text + " ".repeat(20_000);

describe("maxItems", () => {
  class Link {
    @b.nullable @b.nested(() => Link) next;
  }
  const link = (next) => Object.assign(new Link(), { next });

  test.each([
    [b.array(b.array(b.u8)), [[1, 2], [], [3]], 6],
    [b.set(b.string), new Set(["a", "b"]), 2],
    [b.typedArray(Int32Array), Int32Array.of(1, 2), 2],
    [b.typedArray(Uint8Array), Uint8Array.of(1, 2, 3, 4), 4],
    [b.map(b.u8, b.record(b.u8)), new Map([[1, { a: 1, b: 2 }]]), 3],
    [b.struct({ a: [xmlAttribute, b.array(b.u8)], c: [xmlElement, b.array(b.u8)] }), { a: [1, 2], c: [3] }, 3],
    [b.tuple(b.bytes, b.array(b.struct({ a: b.u8 }))), [new Uint8Array(9), [{ a: 1 }, { a: 2 }]], 2],
    [Link, link(link(link(null))), 3],
  ])("counts a whole document, afresh each time (%#)", (type, value, count) => {
    const text = toXml(type, value);
    expect(read(type, text, { maxItems: count })).toStrictEqual(value);
    const error = failure(() => read(type, text, { maxItems: count - 1 }));
    expect(error).toMatchObject({ code: "limit", ...saying("maxItems") });
  });

  const rows = [xmlElement("i"), b.array(b.u8)];
  const Listed = b.struct({ kind: b.literal("listed"), rows });
  const Bare = b.struct({ kind: b.literal("bare") });
  const Tree = b.struct({ l: b.optional(() => Tree), r: b.optional(() => Tree) });
  const keyed = (cases) => b.struct({ k: b.u8, v: b.union(cases, { field: "k" }) });

  // The markup after the items is broken, so only a count that is made while parsing can give "limit".
  test.each([
    [b.struct({ rows }), "<r><i>1</i><i>2</i><i>3</i>", "value.rows"],
    [b.struct({ rows: [b.renamedFrom("old"), ...rows] }), "<r><old/><old/><old/>", "value.rows"],
    [b.struct({ v: b.array(b.array(Bare)) }), "<r><v><a><b/></a><a>", "value.v"],
    [b.struct({ v: b.map(b.u8, b.u8) }), "<r><v><Entry/><Entry/><Entry/>", "value.v"],
    [b.struct({ v: [xmlKeyed, b.record(b.u8)] }), "<r><v><a/><b/><c/>", "value.v"],
    [
      b.struct({ v: [xmlChoice({ a: Bare, c: Listed }), b.array(b.union([Bare, Listed]))] }),
      "<r><c><i/><i/>",
      "value.v[0].rows",
    ],
    [b.union([Bare, Listed]), `<r ${XSI} xsi:type="listed"><i/><i/><i/>`, "value.rows"],
    [keyed({ 1: b.string, 2: Listed }), "<r><k>2</k><v><i/><i/><i/>", "value.v.rows"],
    [b.struct({ v: [xmlAttribute, b.array(b.u8)] }), '<r v="1 2 3">', "value.v"],
    [Tree, "<t><l/><r>", "value.r"],
  ])("stops parsing at the first item too many (%#)", (type, text, path) => {
    expect(failure(() => read(type, long(`${text}<<`), { maxItems: 2 }))).toMatchObject({ code: "limit", path });
    expect(failure(() => read(type, long(`${text}<<`), { maxItems: 3 }))).toMatchObject({ code: "invalid" });
  });

  test.each(["<r><a><b/><c>1</c></a>", "<r><!----><?p?><!---->", '<r a="" b="" c=""', '<r><a xmlns="u" b=""/>'])(
    "stops parsing at %s under keepUnknown",
    (text) => {
      const options = { keepUnknown: true, maxItems: 2 };
      expect(failure(() => read(b.struct({}), long(`${text} <<`), options))).toMatchObject({ code: "limit" });
    },
  );

  test.each([
    [b.struct({ rows }), '<r><i xmlns="urn:other"/><x><i/></x></r>'],
    [b.union([Bare, Listed]), `<r ${XSI} xsi:type="bare"><kind>bare</kind><i/></r>`],
    [keyed({ 1: Bare, 2: Listed }), "<r><v><kind>bare</kind><i/></v><k>1</k></r>"],
    [b.nullable(Tree), `<t ${XSI} xsi:nil="true"/>`],
  ])("does not count what only looks like an item (%#)", (type, text) => {
    expect(read(type, long(text), { maxItems: 0 })).toStrictEqual(read(type, text));
  });
});

test("counting while parsing refuses just the random documents that counting afterwards does", () => {
  const documents = fc.oneof(
    { arbitrary: withValues(samples({ layouts: true })).filter(({ value }) => isWritable(value)), weight: 3 },
    fc.constantFrom(...Object.values({ ...CASES, ...MAPPINGS })),
  );
  fc.assert(
    fc.property(documents, fc.boolean(), ({ type, value }, keepUnknown) => {
      const text = toXml(type, value as never, { indent: false });
      fc.pre(text.length < 16_000);
      const read = (given, maxItems) => outcome(() => fromXml(type, given, { keepUnknown, maxItems })).code;
      let count = 0;
      while (read(text, count) === "limit") count++;
      expect(read(long(text), count)).toBeUndefined();
      if (count > 0) expect(read(long(text), count - 1)).toBe("limit");
    }),
    { seed: Number(process.env.SEED ?? 6), numRuns: runsOf(100) },
  );
});

describe("what is long is read exactly", () => {
  const type = b.struct({ a: [xmlAttribute, b.string], s: b.string });

  test.each([0, 1, 2, 3])("text, wherever it is cut (%i)", (shift) => {
    const [spelled, meant] = ["\r\n😀&lt;\r]", "\n😀<\n]"].map((piece) => piece.repeat(30_000));
    const skipped = `<!--${"-a".repeat(70_000)}--><?p ${"?a".repeat(70_000)}?>`;
    const content = `${spelled}${skipped}<![CDATA[${"]a".repeat(70_000)}]]>&#x${"0".repeat(200_000)}41;${"b<!---->".repeat(600)}`;
    const { a, s } = read(type, `<r${" ".repeat(shift + 1)}a="${spelled}"><s>${content}</s></r>`);
    expect(a === meant.replaceAll("\n", " ")).toBe(true);
    expect(s === `${meant}${"]a".repeat(70_000)}A${"b".repeat(600)}`).toBe(true);
  });

  test("leaves, where a long list stops being regular", () => {
    const Row = b.struct({ "a.b": b.string, c: b.optional(b.string) });
    const odd = [
      "<a.b>&lt;</a.b>",
      "<a.b>1</a.b><!--<c>2</c>-->",
      "<c/><aXb>3</aXb><a.b>4</a.b>",
      '<a.b>5</a.b><c xmlns="u">6</c>',
    ];
    const contents = [...Array(3000).fill("\n<a.b>7</a.b> <c>8</c>"), ...odd];
    const rows = read(b.array(Row), `<r>${contents.map((content) => `<i>${content}</i>`).join("")}</r>`);
    expect(rows).toEqual([
      ...Array(3000).fill({ "a.b": "7", c: "8" }),
      { "a.b": "<" },
      { "a.b": "1" },
      { "a.b": "4", c: "" },
      { "a.b": "5" },
    ]);
    const broken = `<ArrayOfInt>${"<int>1</int>".repeat(9000)}<int>1</in></ArrayOfInt>`;
    expect(failure(() => read(b.array(b.i32), broken))).toMatchObject({
      path: "value[9000]",
      offset: broken.indexOf("</in>"),
    });
  });

  test("names, after thousands of others", () => {
    const others = Array.from({ length: 5000 }, (_, index) => ` xmlns:p${index}="u${index}" p${index}:n=""`).join("");
    expect(read(type, `<r${others} a="1"><x/><s>2</s></r>`)).toEqual({ a: "1", s: "2" });
    expect(failure(() => read(type, `<r${others} xmlns:q="u4999" q:n=""/>`))).toMatchObject(saying("once"));
  });

  test("maxDepth, in an unknown element after shallower ones", () => {
    const text = "<r><a/><a><b/></a><a><b/><b><c/></b></a><a/></r>";
    expect(read(b.struct({}), text, { maxDepth: 3 })).toEqual({});
    const error = failure(() => read(b.struct({}), text, { maxDepth: 2 }));
    expect(error).toMatchObject({ code: "limit", offset: text.indexOf("<b><c/>") });
  });
});

const { outputFiles } = await build({
  stdin: {
    resolveDir: import.meta.dirname,
    contents: `export * as b from "../../src/index.ts"; export * as xml from "../../src/xml/index.ts";`,
  },
  alias: { "#backend": "./src/compress/backends/portable.ts" },
  bundle: true,
  ignoreAnnotations: true,
  write: false,
  target: "es2022",
  globalName: "library",
});

/** Loads the library in a worker after `setUp`, and returns the value or error code of `call` on each engine. */
function inWorker(setUp, call, data, heap = 256) {
  const script = `const { parentPort, workerData: data } = require("node:worker_threads");
    ${setUp};
    ${outputFiles[0].text}
    const { b, xml } = library;
    parentPort.postMessage(["compiled", "interpreted"].map((engine) => {
      try { return ${call}; } catch (error) { return error.code ?? String(error); }
    }));`;
  const worker = new Worker(script, { eval: true, workerData: data, resourceLimits: { maxOldGenerationSizeMb: heap } });
  return new Promise((resolve, reject) => worker.on("message", resolve).on("error", reject));
}

// A quarter of the input in a quarter of the heap, to save time.
test.runIf(IS_FULL_RUN).each([
  ["<r>", "<a/>", "</r>", "read"],
  ["<r>", "<n@/>", "</r>", "read"],
  ["<r>", '<a xmlns:p@="u"/>', "</r>", "read"],
  ["<r>", "\r", "</r>", "read"],
  ["<r><s>", "\r", "</s></r>", "read"],
  ["<r><!--", "-a", "--></r>", "read"],
  ["<r><s><![CDATA[", "]a", "]]></s></r>", "read"],
  ["<!DOCTYPE r [", "''", "]><r/>", "read"],
  ["<r", ' n@=""', "/>", "read"],
  ["<r", ' xmlns:p@="@"', "/>", "read"],
  ['<r a="', "\t", '"/>', "read"],
  ["<r>&", "\r", "</r>", "invalid"],
  ['<?xml version="1.0" encoding="windows-1252"?><r><s>', "\x80", "</s></r>", "read"],
  ['<r words="', "1 ", '"/>', "limit"],
  ["<r><rows>", "<n@/>", "</rows></r>", "limit"],
])("5 MB of %j %j fit in a heap of 64 MB", async (head, piece, tail, result) => {
  const bytes = Buffer.alloc(5_001_000);
  let size = bytes.write(head, "latin1");
  if (!piece.includes("@")) size += Buffer.alloc(5e6, piece, "latin1").copy(bytes, size);
  for (let index = 0; size < 5e6; index++) size += bytes.write(piece.replaceAll("@", index.toString(36)), size);
  size += bytes.write(tail, size);
  const type = `b.struct({
    s: b.optional(b.string), rows: b.optional(b.array(b.struct({}))), words: [xml.xmlAttribute, b.optional(b.array(b.u8))]
  })`;
  const call = `xml.deserialize(${type}, data, { engine, maxItems: 25000 }) && "read"`;
  expect(await inWorker("", call, bytes.subarray(0, size), 64)).toEqual([result, result]);
});

test("a codec keeps nothing of the documents that it has read or refused", async () => {
  // Each document is 4 MB, and uses another of the type's names, which is long enough to be a slice of its text.
  const call = `{
    const names = Array.from({ length: 24 }, (_, index) => "a-rather-long-name-" + index);
    const type = b.struct(Object.fromEntries(names.map((name) => [name, b.optional(b.struct({}))])));
    const outcomes = names.map((name, index) => {
      const text = '<!DOCTYPE r [<!ENTITY e' + index + ' "v">]><r><' + name + "/><!--" + "a".repeat(4e6) + (index % 2 ? "--></r>" : "");
      try { return xml.fromXml(type, text, { engine, maxItems: 9 })[name] && "read"; } catch (error) { return error.code; }
    });
    return [...new Set(outcomes)].join();
  }`;
  expect(await inWorker("", `(() => ${call})()`, undefined, 48)).toEqual(["truncated,read", "truncated,read"]);
});

test.each([
  "delete globalThis.TextDecoder; delete globalThis.TextEncoder; delete globalThis.Buffer",
  "globalThis.TextDecoder = class extends TextDecoder { constructor(label, options) { super('utf-8', options); } }",
  "globalThis.TextDecoder = class extends TextDecoder { constructor(label) { super(label); } }",
  "globalThis.TextDecoder = class extends TextDecoder { decode(bytes) { return super.decode(bytes); } }",
  "globalThis.TextDecoder = class { decode(bytes) { return String.fromCharCode(...bytes); } }",
])("only legacy encodings are refused after %s", async (setUp) => {
  const declaring = (name, text) =>
    Buffer.from(`<?xml version="1.0" encoding="${name}"?><string>${text}</string>`, "latin1");
  const inputs = [
    Buffer.from("<string>é😀</string>"),
    Buffer.from("<string>é😀</string>", "utf16le"),
    declaring("windows-1252", "\x80"),
    declaring("utf-8", "\xff"),
    declaring("windows-1251", "\xc3\xa9"),
  ];
  const call = `data.map((bytes) => {
    const codec = xml.codec(b.string, { engine });
    try { return codec.deserialize(codec.serialize(codec.deserialize(bytes))); } catch (error) { return error.code; }
  })`;
  const expected = ["é😀", "é😀", "€", "text", "unsupported"];
  expect(await inWorker(setUp, call, inputs)).toEqual([expected, expected]);
});
