import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tsc } from "../support/tsc.js";

const lines = readFileSync(new URL("types/uses.ts", import.meta.url), "utf8").split("\n");
const refused = lines.flatMap((line, index) =>
  line.endsWith("// refused") ? `test/xml/types/uses.ts(${index + 1}` : [],
);

test.each(["false", "true"])("tsc refuses only the marked lines, with experimentalDecorators %s", (experimental) => {
  const errors = tsc("-p", "test/xml/types", "--experimentalDecorators", experimental).split(/^(?=\S)/m);
  expect(errors.map((error) => error.split(",")[0])).toEqual(refused);
});
