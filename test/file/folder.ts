import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** Makes a folder that lasts for one test, and names a file in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "bytecast-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return { folder, path: join(folder, "notes.bin") };
}
