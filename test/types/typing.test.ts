import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { tsc } from "../support/tsc.js";

const REJECTED = "test/types/cases/rejected.ts";
const lines = readFileSync(new URL("cases/rejected.ts", import.meta.url), "utf8").split("\n");

describe.each([
  ["standard", "false"],
  ["legacy", "true"],
])("tsc with %s decorators", (_, experimental) => {
  let errors: string[];
  beforeAll(() => {
    errors = tsc("-p", "test/types/cases", "--experimentalDecorators", experimental).split(/^(?=\S)/m);
  }, 120_000);

  const lineOf = (error: string) => lines[Number.parseInt(error.slice(REJECTED.length + 1), 10) - 1];

  test("accepts every right use", () => {
    expect(errors.filter((error) => !error.startsWith(REJECTED))).toEqual([]);
  });

  test("rejects each marked line, and no other", () => {
    expect([...new Set(errors.map(lineOf))]).toEqual(lines.filter((line) => line.endsWith("// refused")));
  });

  test.each([
    ["@u32 name", "FieldMustHold<number>"],
    ["@string id", "FieldMustHold<string>"],
    ["@nullable @u32 present", "FieldMustHold<null>"],
    ["@nested(Dog) cat", "FieldMustHold<Dog>"],
  ])("explains %s", (source, words) => {
    expect(errors.find((error) => lineOf(error).includes(source))).toContain(words);
  });
});
