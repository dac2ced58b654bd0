import { Worker } from "node:worker_threads";
import * as b from "bytecast";
import { toXml, xmlAttribute, xmlElement } from "bytecast/xml";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { failure, read, saying } from "./engines.js";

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
test.each([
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
