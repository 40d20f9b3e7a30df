// Writes a set of card files into a folder: all of them, or none.
import * as fs from "node:fs";
import { basename, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { replaceFile, syncFolder, writeFailure, writeSynced } from "../io/atomic-file.js";
import { hex } from "../core/bytes.js";
import { InputError, SimstrapError, codeOf } from "../core/errors.js";
import { type FileLock, lockFile } from "../io/file-lock.js";
import { option } from "../core/option-names.js";
import { systemRandom } from "../core/random.js";
import { quote } from "../core/text.js";

export interface PlannedFile {
  /** Directly in the folder. */
  readonly path: string;
  text(): string;
}

interface FolderOptions {
  readonly overwrite: boolean;
  /** Stops the work, unless every file is ready by then. */
  readonly signal?: AbortSignal;
}

function existingPaths(files: readonly PlannedFile[], overwrite: boolean): Set<string> {
  const existing = new Set<string>();
  for (const { path } of files) {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats && overwrite && !stats.isFile()) throw writeFailure(path, new Error("it is not a plain file"));
    if (stats) existing.add(path);
  }
  if (overwrite || existing.size === 0) return existing;
  const [first] = existing;
  const subject = existing.size > 1 ? `and ${existing.size - 1} more already exist` : "already exists";
  throw new InputError("file-exists", `${quote(first)} ${subject}`, {
    hint: `Nothing was imported. Choose another folder, or add ${option("force")} to replace the cards.`,
  });
}

/** Gives a card a second name, so that it never has to leave its own. */
function keepCopy(path: string, copy: string): void {
  try {
    fs.linkSync(path, copy);
  } catch {
    // FAT and some shared folders have no hard links.
    fs.copyFileSync(path, copy);
  }
}

/** Moves the files into place, each in one step, and on a failure puts back what was there. */
function publish(files: readonly PlannedFile[], staging: string, existing: ReadonlySet<string>): void {
  const staged = (path: string): string => join(staging, basename(path));
  for (const path of existing) keepCopy(path, `${staged(path)}.replaced`);
  for (const [index, { path }] of files.entries()) {
    try {
      replaceFile(staged(path), path);
    } catch (error) {
      for (const { path: moved } of files.slice(0, index)) {
        if (existing.has(moved)) replaceFile(`${staged(moved)}.replaced`, moved);
        else fs.rmSync(moved);
      }
      throw writeFailure(path, error);
    }
  }
}

const STAGING_NAME = /^(\.import-[A-Za-z0-9]{6})(?:\.lock)?$/;
const STAGED_NAME = /^\.?\d+\.json(?:\.old|\.replaced|\.\d+\.tmp)?$/;

/** Removes a staging folder, unless it proves to be a user's own folder with a name like ours. */
function clearStaging(folder: string, staging: string): void {
  const stats = fs.lstatSync(staging, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return;
  const user = process.getuid?.();
  if (user !== undefined && (stats.uid !== user || (stats.mode & 0o077) !== 0)) return;
  const names = fs.readdirSync(staging);
  if (!names.every((name) => STAGED_NAME.test(name))) return;
  // The first release moved a card aside as NAME.old, so that may be its only copy.
  for (const name of names.filter((each) => each.endsWith(".old"))) {
    const card = join(folder, basename(name, ".old"));
    if (!fs.existsSync(card)) fs.renameSync(join(staging, name), card);
  }
  fs.rmSync(staging, { recursive: true });
}

/** Clears away the keys that killed imports left. A running import holds the lock of its staging folder. */
async function clearKilledImports(folder: string): Promise<void> {
  for (const name of new Set(fs.readdirSync(folder).map((each) => STAGING_NAME.exec(each)?.[1]))) {
    if (name === undefined) continue;
    let lock: FileLock | undefined;
    try {
      lock = await lockFile(join(folder, name));
      clearStaging(folder, join(folder, name));
    } catch (error) {
      // Neither a running import nor another user's stands in the way of this one.
      if (codeOf(error) !== "file-busy" && codeOf(error) !== "read-only") throw error;
    } finally {
      lock?.release();
    }
  }
}

export async function writeCardFolder(
  folder: string,
  files: readonly PlannedFile[],
  { overwrite, signal }: FolderOptions,
): Promise<void> {
  const locks: FileLock[] = [];
  let staging: string | undefined;
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    await clearKilledImports(folder);
    // A card that is in use is never replaced.
    for (const path of existingPaths(files, overwrite)) locks.push(await lockFile(path));
    const fresh = join(folder, `.import-${hex(systemRandom(3))}`);
    locks.push(await lockFile(fresh));
    fs.mkdirSync(fresh, { mode: 0o700 });
    staging = fresh;
    for (const file of files) {
      const old = fs.lstatSync(file.path, { throwIfNoEntry: false });
      writeSynced(join(staging, basename(file.path)), file.text(), 0o600, old);
      await nextTurn();
      signal?.throwIfAborted();
    }
    // Another process may have made one of the files meanwhile.
    publish(files, staging, existingPaths(files, overwrite));
    syncFolder(folder);
  } catch (error) {
    throw error instanceof SimstrapError ? error : writeFailure(folder, error);
  } finally {
    if (staging !== undefined) fs.rmSync(staging, { recursive: true, force: true });
    for (const lock of locks) lock.release();
  }
}
