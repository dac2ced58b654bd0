import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { tsc } from "../support/tsc.js";

const FOLDER = "test/types/cases/";
const names = readdirSync(new URL("cases/", import.meta.url)).filter((name) => name.endsWith(".ts"));
const linesIn = (name: string) => readFileSync(new URL(`cases/${name}`, import.meta.url), "utf8").split("\n");

describe.each([
  ["standard", "false"],
  ["legacy", "true"],
])("tsc with %s decorators", (_, experimental) => {
  let errors: string[];
  beforeAll(() => {
    errors = tsc("-p", "test/types/cases", "--experimentalDecorators", experimental).split(/^(?=\S)/m);
  }, 120_000);

  function lineOf(error: string) {
    const [, name, line] = /^test\/types\/cases\/(.+?)\((\d+)/.exec(error) ?? [];
    return name ? linesIn(name)[Number(line) - 1] : error;
  }

  test("accepts every right use", () => {
    expect(errors.filter((error) => !lineOf(error).endsWith("// refused"))).toEqual([]);
  });

  test.each(names)("rejects each marked line of %s, and no other", (name) => {
    const rejected = errors.filter((error) => error.startsWith(FOLDER + name)).map(lineOf);
    expect([...new Set(rejected)]).toEqual(linesIn(name).filter((line) => line.endsWith("// refused")));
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
