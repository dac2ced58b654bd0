import { readdir } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { array, codec, string } from "bytecast";
import { load, loadAll, save, saveAll } from "bytecast/file";
import { survey } from "./survey.js";

const folder = process.argv[2];
const words = Array.from({ length: 50_000 }, (_, index) => `wörd ${index}`);
const files = [];
for (const compression of ["none", "gzip"]) {
  const path = join(folder, compression);
  await save(path, codec(array(string)), words, { compression });
  files.push((await load(path, codec(array(string)))).join() === words.join());
  await saveAll(path, codec(string), words, { compression });
  const records = [];
  for await (const word of loadAll(path, codec(string))) records.push(word);
  files.push(records.join() === words.join());
}

const report = { ...(await survey()), files: [...files, ...(await readdir(folder)).sort()] };
process.stdout.write(JSON.stringify(report));
