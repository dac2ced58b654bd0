import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { type FileHandle, open, readlink, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { SchemaError, show } from "../errors.js";

/** Makes a rejection handler that lets only these system errors pass. */
function allowing(...codes: string[]): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (!codes.includes(error.code ?? "")) throw error;
  };
}

/** Follows symbolic links, even to a file that does not exist yet, so that the link stays and its target is replaced. */
async function findTarget(path: string): Promise<string> {
  const existing = await realpath(path).catch(allowing("ENOENT"));
  if (existing) return existing;
  const folder = await realpath(dirname(path));
  const link = await readlink(path).catch(allowing("ENOENT", "EINVAL"));
  if (link === undefined) return join(folder, basename(path));
  return findTarget(isAbsolute(link) ? link : `${folder}${sep}${link}`);
}

/** Only root may give a file away, and some file systems have no owners or modes. Neither should stop a save. */
async function inherit(file: FileHandle, old: Stats): Promise<void> {
  const refusal = allowing("EPERM", "EINVAL", "ENOTSUP", "ENOSYS");
  await file.chown(old.uid, old.gid).catch(() => file.chown(-1, old.gid).catch(refusal));
  await file.chmod(old.mode & 0o7777).catch(refusal);
}

/** Makes a rename survive a power cut. Windows and some file systems cannot sync a folder. */
async function syncFolder(path: string): Promise<void> {
  const refusal = allowing("EACCES", "EISDIR", "EPERM", "EINVAL", "ENOTSUP", "EBADF");
  const folder = await open(path, "r").catch(refusal);
  try {
    await folder?.sync().catch(refusal);
  } finally {
    await folder?.close();
  }
}

/** The milliseconds to wait before each further attempt at a rename. */
const RENAME_PAUSES = [10, 20, 40, 80, 160, 320];

/** On Windows and on network shares, a rename fails for as long as a scanner or an indexer has either file open. */
async function renamePatiently(from: string, to: string): Promise<void> {
  for (const pause of RENAME_PAUSES) {
    try {
      return await rename(from, to);
    } catch (error) {
      allowing("EPERM", "EACCES", "EBUSY")(error as NodeJS.ErrnoException);
    }
    await sleep(pause);
  }
  await rename(from, to);
}

function notAFile(path: unknown, cure = ""): SchemaError {
  const found = typeof path === "string" ? JSON.stringify(path) : show(path);
  return new SchemaError("option", `expected the path of a regular file, found ${found}${cure}`);
}

async function writeAndRename(name: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const old = await stat(name).catch(allowing("ENOENT"));
  if (old && !old.isFile()) throw notAFile(name, "; to write to a pipe or a device, use encodeStream");
  const target = await findTarget(name);
  const temporary = join(dirname(target), `.bytecast-${randomUUID()}.tmp`);
  // The old file may be private, so the new one is too until it has that file's mode.
  const file = await open(temporary, "wx", old ? 0o600 : 0o666);
  try {
    try {
      if (old) await inherit(file, old);
      await writeFile(file, chunks);
      await file.sync();
    } finally {
      await file.close();
    }
    await renamePatiently(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
  await syncFolder(dirname(target));
}

/** The latest replacement of each path that has one under way. */
const latest = new Map<string, Promise<void>>();

/**
 * Writes a temporary file beside `path`, syncs it and renames it. Whatever happens, `path` is the old file or the new.
 * Calls for one path take turns, or a slow save could finish last and bring back older data.
 */
export async function replaceFile(path: string | URL, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  // Under jsdom, the global URL is not the class of Node's own URLs.
  const name = typeof path === "object" && path?.href ? fileURLToPath(path.href) : path;
  if (typeof name !== "string" || name === "" || name.endsWith("/") || name.endsWith(sep)) throw notAFile(name);
  const key = resolve(name);
  // The working folder may change before this call's turn. Only Windows removes ".." before it follows links.
  const absolute = sep === "\\" ? key : isAbsolute(name) ? name : `${process.cwd()}/${name}`;
  const write = () => writeAndRename(absolute, chunks);
  const turn = latest.get(key)?.then(write, write) ?? write();
  latest.set(key, turn);
  try {
    await turn;
  } finally {
    if (latest.get(key) === turn) latest.delete(key);
  }
}
