import { readFileSync, writeFileSync } from "node:fs";
import { codec, DecodeError, struct, u8 } from "bytecast";
import { load, loadAll, save, saveAll } from "bytecast/file";
import { expect, test } from "vitest";
import { failure, toArray } from "../compress/samples.js";
import { OldPlayer, oldPlayer, Player, player } from "../evolve/saves.js";
import { scratch } from "./folder.js";

const golden = (name) => new URL(`../golden/evolve/${name}.bin`, import.meta.url);

test("a type writes version 2, which a later version of it loads", async () => {
  const { path } = scratch();
  await save(path, OldPlayer, oldPlayer);
  expect(readFileSync(path)).toEqual(readFileSync(golden("value")));
  await saveAll(path, OldPlayer, [oldPlayer, oldPlayer]);
  expect(readFileSync(path)).toEqual(readFileSync(golden("records")));
  expect(await load(golden("value"), Player)).toStrictEqual(player);
  for (const name of ["records", "records-gzip"])
    expect(await toArray(loadAll(golden(name), Player))).toStrictEqual([player, player]);
});

test("a type reads version 1 by position, and a codec refuses version 2", async () => {
  const { path } = scratch();
  await save(path, codec(Player), player);
  expect([readFileSync(path)[4], await load(path, Player)]).toStrictEqual([1, player]);
  const error = await failure(() => load(golden("value"), codec(OldPlayer)));
  expect(error).toMatchObject({ code: "version", message: expect.stringContaining("pass the type") });
});

test("a change that does not resolve names its field, and the options reach it", async () => {
  const Small = struct({ hp: u8 });
  expect(await failure(() => load(golden("value"), Small))).toMatchObject({
    name: "DecodeError",
    code: "schema",
    path: "value.mana",
  });
  expect(await load(golden("value"), Small, { skipUnknown: true })).toEqual({ hp: 100 });
  expect(await toArray(loadAll(golden("records"), u8, { migrate: (old) => old.mana }))).toEqual([30, 30]);
});

test("any changed byte or cut is a DecodeError", async () => {
  const [whole, { path }] = [readFileSync(golden("value")), scratch()];
  for (let at = 0; at < whole.length; at += 3) {
    for (const bytes of [whole.subarray(0, at), whole.with(at, whole[at] ^ 1)]) {
      writeFileSync(`${path}${at}-${bytes.length}`, bytes);
      expect(await failure(() => load(`${path}${at}-${bytes.length}`, Player))).toBeInstanceOf(DecodeError);
    }
  }
});
