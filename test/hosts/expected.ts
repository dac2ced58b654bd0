const POSITIONAL = [
  "02010000 01 010000c03f feffffffffffffff",
  "01 0900 045a6fc3ab 01 01000000 00 00 0700000000000000 00 0100 0803",
  "0201 0400 07023432",
];

const PROTOBUF = [
  "088202 1001 1d0000c03f 20feffffffffffffffff01",
  "2a16 0809 12045a6fc3ab 1a0c 0801 2007 32020801 42020803",
  "3206 0802 12020804 3a04 0a023432",
];

const XML = [
  '<?xml version="1.0" encoding="utf-8"?>',
  '<Order xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">',
  "<id>258</id><status>Paid</status><weight>1.5</weight><cents>-2</cents>",
  '<customer id="9"><name>Zoë</name><earlier><Order><id>1</id><status>Open</status><cents>7</cents>',
  '<line><count>1</count><parts /></line><payment xsi:type="Cash"><coins>3</coins></payment></Order></earlier></customer>',
  "<line><count>2</count><parts><Part><count>4</count><parts /></Part></parts></line>",
  '<payment xsi:type="Card"><digits>42</digits></payment></Order>',
];

export const thrice = (value: unknown) => [value, value, value];

/** What project/classes/report.ts must give, whatever built it and wherever it runs. */
export function classesReport(engine: string, path: unknown = "Line.parts[0].count") {
  return {
    engines: thrice(engine),
    positional: POSITIONAL.join("").replaceAll(" ", ""),
    protobuf: PROTOBUF.join("").replaceAll(" ", ""),
    xml: XML.join(""),
    copies: thrice(["Hello, Zoë", true, true]),
    fingerprint: "85e2b978adf44300",
    json: true,
    patched: 4,
    path,
  };
}

/** What project/classes/main.ts must print. */
export const mainReport = (path?: unknown) => [classesReport("compiled", path), classesReport("interpreted", path)];

const inEachFormat = (value: unknown) => ({ positional: value, protobuf: value, xml: value });

const ALGORITHM = {
  smaller: true,
  whole: thrice(true),
  written: thrice(true),
  cut: thrice("truncated"),
  extended: thrice("trailing"),
  tooLong: thrice("limit"),
};

/** What project/survey must give, but for the random types. `extras` are the runtime's algorithms beyond deflate. */
export function surveyReport(engine: string, extras: string[] = []) {
  const extra = (name: string) => (extras.includes(name) ? ALGORITHM : "unsupported");
  const stream = [3000, 3000, "truncated"];
  return {
    classes: classesReport(engine),
    text: {
      ...inEachFormat({ whole: [true], loneSurrogate: ["text"], malformed: ["text"] }),
      encodings: [true],
      documents: [["é€"], ["é€"], ["é€"]],
    },
    limits: inEachFormat({ deepest: true, tooDeep: "limit", outOfStack: "limit", manyRows: true }),
    compression: {
      algorithms: {
        gzip: ALGORITHM,
        deflate: ALGORITHM,
        "deflate-raw": ALGORITHM,
        brotli: extra("brotli"),
        zstd: extra("zstd"),
      },
      withRuntime: [true, true],
      base64: ["+/8=", true, "text"],
    },
    streams: { none: stream, gzip: stream },
  };
}

/** What project/survey/bare.ts must give. */
export const bareReport = (hasStreams: boolean) =>
  ["compiled", "interpreted"].map((engine) => ({
    classes: classesReport(engine),
    text: surveyReport(engine).text,
    ascii: "abcdefghijklmnopq",
    base64: "w6nwn5iA".repeat(100),
    whole: [true, true, true, true],
    words: ["one", "twö"],
    encoded: hasStreams ? [3, 2, 0xc3, 0xa9] : "unsupported",
  }));
