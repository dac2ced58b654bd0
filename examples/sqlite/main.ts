import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Database from "better-sqlite3";
import { codec, DecodeError, date, string, typedArray } from "bytecast";
import { compressed } from "bytecast/compress";

class Recording {
  @string station!: string;
  @date start!: Date;
  @typedArray(Int16Array) samples!: Int16Array;
}

const plain = codec(Recording);
const recordings = compressed(plain, { filter: "delta16" });

function record(station: string, length: number): Recording {
  const samples = Int16Array.from({ length }, (_, index) => 900 * Math.sin(index / 70) + 40 * Math.sin(index / 3));
  return Object.assign(new Recording(), { station, start: new Date("2024-05-01T06:00:00Z"), samples });
}

const originals = [record("harbour", 50_000), record("ridge", 8_000), record("offline", 0)];
const folder = mkdtempSync(join(tmpdir(), "bytecast-"));
const path = join(folder, "recordings.db");

const writing = new Database(path);
writing.exec("CREATE TABLE recordings (id INTEGER PRIMARY KEY, data BLOB NOT NULL)");
const insert = writing.prepare<[Uint8Array]>("INSERT INTO recordings (data) VALUES (?)");
for (const recording of originals) insert.run(recordings.serialize(recording));
writing.close();

const reading = new Database(path, { readonly: true });
const blobs = reading.prepare<[], Buffer>("SELECT data FROM recordings ORDER BY id").pluck().all();
reading.close();
rmSync(folder, { recursive: true });

const copies = blobs.map((blob) => recordings.deserialize(blob));
assert.deepEqual(copies, originals);
console.table(
  copies.map((copy, row) => ({ station: copy.station, plain: plain.sizeOf(copy), stored: blobs[row].length })),
);

// A blob that was damaged in storage is an error, never a wrong recording.
blobs[0][100] ^= 1;
assert.throws(() => recordings.deserialize(blobs[0]), DecodeError);
console.log("Every recording came back equal, and a damaged blob was refused.");
