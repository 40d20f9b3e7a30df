// Writes a set of card files into a folder: all of them, or none.
import * as fs from "node:fs";
import { basename, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { writeFailure, writeFileAtomic } from "../core/atomic-file.js";
import { InputError, SimstrapError } from "../core/errors.js";
import { type FileLock, lockFile } from "../core/file-lock.js";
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
    hint: "Nothing was imported. Choose another folder, or add --force to replace the cards.",
  });
}

/** Moves the files into place, and on a failure puts back what was there. */
function publish(files: readonly PlannedFile[], staging: string, existing: ReadonlySet<string>): void {
  const moves: [from: string, to: string][] = [];
  const move = (from: string, to: string): void => {
    fs.renameSync(from, to);
    moves.push([from, to]);
  };
  try {
    for (const { path } of files) {
      const staged = join(staging, basename(path));
      if (existing.has(path)) move(path, `${staged}.old`);
      move(staged, path);
    }
  } catch (error) {
    for (const [from, to] of moves.reverse()) fs.renameSync(to, from);
    throw error;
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
    // A card that is in use is never replaced.
    for (const path of existingPaths(files, overwrite)) locks.push(await lockFile(path));
    staging = fs.mkdtempSync(join(folder, ".import-"));
    for (const file of files) {
      writeFileAtomic(join(staging, basename(file.path)), file.text());
      await nextTurn();
      signal?.throwIfAborted();
    }
    // Another process may have made one of the files meanwhile.
    publish(files, staging, existingPaths(files, overwrite));
  } catch (error) {
    throw error instanceof SimstrapError ? error : writeFailure(folder, error);
  } finally {
    if (staging !== undefined) fs.rmSync(staging, { recursive: true, force: true });
    for (const lock of locks) lock.release();
  }
}
