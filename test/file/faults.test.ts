import { readdirSync, writeFileSync } from "node:fs";
import { rename } from "node:fs/promises";
import { load, loadAll, save, saveAll } from "bytecast/file";
import { afterEach, expect, test, vi } from "vitest";
import { goldenNotes, notes } from "../compress/codecs.js";
import { failure, toArray, WRAPPED } from "../compress/samples.js";
import { scratch } from "./folder.js";

vi.mock("node:fs/promises", async (original) => {
  const real = await original();
  return { ...real, rename: vi.fn(real.rename) };
});
afterEach(() => rename.mockReset());

const [old, fresh] = goldenNotes;
const systemError = (code) => Object.assign(new Error(code), { code });

test.each(["EPERM", "EACCES", "EBUSY"])("a save outlasts a rename that fails twice with %s", async (code) => {
  const { folder, path } = scratch();
  rename.mockRejectedValueOnce(systemError(code)).mockRejectedValueOnce(systemError(code));
  await save(path, notes, fresh);
  expect([await load(path, notes), readdirSync(folder), rename.mock.calls.length]).toEqual([fresh, ["notes.bin"], 3]);
});

test.each([
  ["EPERM", 7],
  ["ENOSPC", 1],
])("a lasting %s comes out after %i attempts, and the old file stays", async (code, attempts) => {
  const { folder, path } = scratch();
  await save(path, notes, old);
  const error = systemError(code);
  rename.mockClear().mockRejectedValue(error);
  expect(await failure(() => saveAll(path, notes, [fresh]))).toBe(error);
  expect(rename).toHaveBeenCalledTimes(attempts);
  expect([await load(path, notes), readdirSync(folder)]).toEqual([old, ["notes.bin"]]);
});

test("saveAll fails without waiting for a source that never finishes cleaning up", async () => {
  const { folder, path } = scratch();
  const [branch] = new ReadableStream({ pull: (controller) => controller.enqueue(7) }).tee();
  const iterator = { next: async () => ({ value: 7 }), return: () => new Promise(() => {}) };
  for (const source of [branch, { [Symbol.asyncIterator]: () => iterator }]) {
    expect((await failure(() => saveAll(path, notes, source))).code).toBe("type");
  }
  expect(readdirSync(folder)).toEqual([]);
});

test.each(WRAPPED.slice(1))("load and loadAll say once that a file is %s", async (_, bytes, cure) => {
  const { path } = scratch();
  writeFileSync(path, bytes);
  for (const call of [() => load(path, notes), () => toArray(loadAll(path, notes))]) {
    const { message } = await failure(call);
    expect(message.split("this looks like")).toEqual([expect.any(String), expect.stringMatching(cure)]);
  }
});
