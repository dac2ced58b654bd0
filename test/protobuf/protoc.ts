import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const home = dirname(createRequire(import.meta.url).resolve("protoc/package.json"));

/** Runs protoc on a file's text, and returns what it prints. Throws if it refuses the file, or warns. */
export function protoc(text: string, options: string[] = [], input?: Uint8Array): Buffer {
  const folder = mkdtempSync(join(tmpdir(), "bytecast-"));
  try {
    writeFileSync(join(folder, "types.proto"), text);
    const action = options.length > 0 ? options : ["--descriptor_set_out=types.bin"];
    const command = [join(home, "protoc.cjs"), "--fatal_warnings", ...action, "types.proto"];
    return execFileSync(process.execPath, command, { cwd: folder, input, stdio: "pipe" });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
