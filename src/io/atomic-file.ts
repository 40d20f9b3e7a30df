import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, type SimstrapError, UnreachableError, codeOf, messageOf } from "../core/errors.js";
import { option } from "../core/option-names.js";
import { quote } from "../core/text.js";

export interface AtomicWriteOptions {
  /** 0600 by default, since most of our files hold keys. */
  readonly mode?: number;
  /** True by default. With false, an existing file is refused with the code `file-exists`. */
  readonly overwrite?: boolean;
  /**
   * The caller holds the file's lock, and every holder passes `isWhole` to `lockFile`. The folder then needs no
   * sync.
   */
  readonly recoverable?: boolean;
}

/** Windows renames nothing over a file that is open, and says so with the codes of a missing permission. */
function isHeldOpen(error: unknown): boolean {
  const isRename = (error as NodeJS.ErrnoException | undefined)?.syscall === "rename";
  return (
    process.platform === "win32" && isRename && ["EPERM", "EACCES", "EBUSY"].includes(codeOf(error) ?? "")
  );
}

/** Why a file could not be written or locked, in the user's terms. */
export function writeFailure(path: string, cause: unknown): SimstrapError {
  const cannot = `cannot write ${quote(path)}`;
  if (isHeldOpen(cause)) {
    return new UnreachableError(
      "file-busy",
      `${cannot}: another program has it open, or it is marked read-only`,
      {
        hint: "Nothing was changed. Close that program, or clear the mark, and try again.",
        cause,
      },
    );
  }
  switch (codeOf(cause)) {
    case "ENOSPC":
    case "EDQUOT":
      return new InputError("disk-full", `${cannot}: the disk is full`, {
        hint: "Nothing was changed. Free some space and try again.",
        cause,
      });
    case "EROFS":
    case "EACCES":
    case "EPERM":
      return new InputError("read-only", `${cannot}: its folder is read-only for this user`, {
        hint: "Nothing was changed. Use a folder that you may write to.",
        cause,
      });
    case "ENOENT":
    case "ENOTDIR":
      return new InputError("no-such-folder", `${cannot}: its folder does not exist`, {
        hint: "Make the folder first.",
        cause,
      });
    default:
      return new InputError("write-failed", `${cannot}: ${messageOf(cause)}`, { cause });
  }
}

const MAX_LINKS = 40;

/** The file that `path` finally names, whether or not it exists yet. A rename onto a link would replace the link. */
export function followLinks(path: string): { target: string; stats: fs.Stats | undefined } {
  let target = path;
  for (let links = 0; links < MAX_LINKS; links++) {
    const stats = fs.lstatSync(target, { throwIfNoEntry: false });
    if (!stats?.isSymbolicLink()) return { target, stats };
    target = resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target));
  }
  throw new Error("its symbolic links form a loop");
}

/** Where process `pid` prepares the next content of `target`. */
export function temporaryPath(target: string, pid: number): string {
  return join(dirname(target), `.${basename(target)}.${pid}.tmp`);
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** Removes the temporary files of `target` that killed processes left, since they may hold keys. */
export function discardAbandoned(target: string): void {
  try {
    for (const name of fs.readdirSync(dirname(target))) {
      const [, file, pid] = /^\.(.+)\.([1-9]\d*)\.tmp$/s.exec(name) ?? [];
      if (file === basename(target) && !isRunning(Number(pid))) discard(join(dirname(target), name));
    }
  } catch {
    // The folder cannot be listed, or the file is another user's. Neither undoes the write.
  }
}

const RENAME_TRIES = 20;
const RENAME_PAUSE_MS = 25;

/** A rename that waits a moment for a virus scanner or an indexer to close the file. */
export function replaceFile(from: string, to: string): void {
  for (let tries = 1; ; tries++) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!isHeldOpen(error) || tries === RENAME_TRIES) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_PAUSE_MS);
    }
  }
}

/**
 * Completes the write that process `pid` died in, if its temporary file is whole and the target has not changed
 * since.
 */
export function settleLastWrite(
  target: string,
  pid: number,
  isWhole?: (content: Uint8Array) => boolean,
): void {
  const temporary = temporaryPath(target, pid);
  const [left, current] = [temporary, target].map((path) => fs.lstatSync(path, { throwIfNoEntry: false }));
  // Anyone can create a file in a shared folder, so it counts only if it has the same owner as the target.
  const isNext = left?.isFile() && left.uid === current?.uid && left.ctimeMs >= current.ctimeMs;
  if (isNext && isWhole?.(fs.readFileSync(temporary))) replaceFile(temporary, target);
  else discard(temporary);
}

/** Opens a new file for writing. It replaces what a dead process left, and never follows a link. */
export function createExclusive(path: string, mode: number): number {
  try {
    return fs.openSync(path, "wx", mode);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
    fs.unlinkSync(path);
    return fs.openSync(path, "wx", mode);
  }
}

/** Writes a new file through to the disk. `old` is the file that it is to replace. */
export function writeSynced(
  path: string,
  data: string | Uint8Array,
  mode: number,
  old: fs.Stats | undefined,
): void {
  const file = createExclusive(path, mode);
  try {
    // Keep the file's owner, so that a run under sudo does not make it root's.
    if (old && old.uid !== 0 && process.getuid?.() === 0) fs.fchownSync(file, old.uid, old.gid);
    fs.writeFileSync(file, data);
    fs.fsyncSync(file);
  } finally {
    fs.closeSync(file);
  }
}

/** Gives `temporary` the name `target`, unless that is taken. */
function publishNew(temporary: string, target: string): boolean {
  try {
    fs.linkSync(temporary, target);
  } catch {
    if (fs.existsSync(target)) return false;
    // FAT and some shared folders have no hard links.
    fs.renameSync(temporary, target);
  }
  fs.rmSync(temporary, { force: true });
  return true;
}

/** Makes a rename outlast a power cut, where the platform can sync a folder. */
export function syncFolder(path: string): void {
  let folder: number | undefined;
  try {
    folder = fs.openSync(path, "r");
    fs.fsyncSync(folder);
  } catch (error) {
    if (codeOf(error) === "EIO") throw error;
  } finally {
    if (folder !== undefined) fs.closeSync(folder);
  }
}

/** Whenever the process dies or the write fails, the file has all of its old content or all of the new. */
export function writeFileAtomic(
  path: string,
  data: string | Uint8Array,
  { mode = 0o600, overwrite = true, recoverable = false }: AtomicWriteOptions = {},
): void {
  let temporary: string | undefined;
  try {
    const { target, stats } = followLinks(path);
    if (stats && !stats.isFile())
      throw new Error(`it is ${stats.isDirectory() ? "a folder" : "not a plain file"}`);
    if (overwrite || !stats) {
      temporary = temporaryPath(target, process.pid);
      writeSynced(temporary, data, mode, stats);
      if (overwrite) replaceFile(temporary, target);
      // Linux's journalling file systems store a new file's name when the file is synced. If a power cut
      // undoes the rename, the lock's next holder finds the temporary file and renames it again.
      // With a sync of the folder too, a card file answers 40% fewer AUTHENTICATEs a second.
      if (overwrite && recoverable && process.platform === "linux") return;
      if (overwrite || publishNew(temporary, target)) {
        if (!recoverable) discardAbandoned(target);
        return syncFolder(dirname(target));
      }
    }
  } catch (error) {
    discard(temporary);
    throw writeFailure(path, error);
  }
  discard(temporary);
  throw new InputError("file-exists", `${quote(path)} already exists`, {
    hint: `Choose another name, or add ${option("force")} to replace it.`,
  });
}

function discard(temporary: string | undefined): void {
  if (temporary !== undefined && fs.existsSync(temporary)) fs.rmSync(temporary, { force: true });
}
