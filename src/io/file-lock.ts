// A lock is a folder beside the file, holding one empty file that is named after its owner.
// It is taken by renaming a prepared folder into place, which works only while no owner's file is there.
// A dead owner's file is removed by its unique name, so a slow contender can never remove a new owner's.
import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { followLinks, isRunning, settleLastWrite, writeFailure } from "./atomic-file.js";
import { bootId } from "./boot-id.js";
import { hex } from "../core/bytes.js";
import { UnreachableError, codeOf } from "../core/errors.js";
import { systemRandom } from "../core/random.js";
import { quote } from "../core/text.js";

export interface FileLock {
  release(): void;
}

export interface LockOptions {
  /** How long to wait for a living owner. None by default. */
  readonly waitMs?: number;
  /** Whether a dead owner had written all of the file's next content. Without it, that content is dropped. */
  readonly isWhole?: (content: Uint8Array) => boolean;
}

const RETRY_MS = 15;
/** How long to keep trying a lock that has no owner. After that, the failure is not a race but an error. */
const RACE_MS = 1000;
const UNKNOWN_START = "0";

/** The boot ID and the start time, which tell a process from a later one with the same pid. Linux only. */
function startOf(pid: number): string {
  try {
    const stat = fs.readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    if (fields[0] === "Z") return "ended";
    const boot = bootId();
    return boot === undefined ? UNKNOWN_START : `${boot}${fields[19]}`;
  } catch {
    return UNKNOWN_START;
  }
}

function isAlive(pid: number, start: string): boolean {
  if (!isRunning(pid)) return false;
  const now = startOf(pid);
  return now === start || now === UNKNOWN_START || start === UNKNOWN_START;
}

/** Runs a step that another process may already have done. */
function unlessRaced<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!["ENOENT", "ENOTEMPTY", "EEXIST"].includes(codeOf(error) ?? "")) throw error;
    return undefined;
  }
}

/** The pid of the lock's owner, if it is alive. A dead owner's files are removed, and no others. */
function livingOwner(target: string, folder: string, isWhole: LockOptions["isWhole"]): number | undefined {
  const inTheWay = (): Error => new Error(`${quote(folder)} is not a lock of ours, and is in the way of one`);
  if (fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) throw inTheWay();
  for (const name of unlessRaced(() => fs.readdirSync(folder)) ?? []) {
    const [, pid, start] = /^([1-9]\d*)-(\w+)-\w+$/.exec(name) ?? [];
    if (!pid) throw inTheWay();
    if (isAlive(Number(pid), start)) return Number(pid);
    unlessRaced(() => settleLastWrite(target, Number(pid), isWhole));
    unlessRaced(() => fs.unlinkSync(join(folder, name)));
  }
  // Windows renames nothing onto an empty folder.
  unlessRaced(() => fs.rmdirSync(folder));
  return undefined;
}

/** False if another process may have taken the lock first. On the last try, that failure is thrown instead. */
function claim(folder: string, name: string, isLastTry: boolean): boolean {
  const prepared = `${folder}.${name}`;
  fs.mkdirSync(prepared);
  try {
    fs.writeFileSync(join(prepared, name), "");
    fs.renameSync(prepared, folder);
    return true;
  } catch (error) {
    fs.rmSync(prepared, { force: true, recursive: true });
    const code = codeOf(error);
    const mayBeRace =
      code === "ENOTEMPTY" || code === "EEXIST" || (code === "EPERM" && process.platform === "win32");
    if (mayBeRace && !isLastTry) return false;
    throw error;
  }
}

const held = new Set<FileLock>();
let releasesAtExit = false;

function hold(folder: string, name: string): FileLock {
  const lock = {
    release(): void {
      if (!held.delete(lock)) return;
      try {
        fs.unlinkSync(join(folder, name));
        fs.rmdirSync(folder);
      } catch {
        // The next owner has already taken the lock, or the folder is gone. A lock that is left behind is taken
        // over later.
      }
    },
  };
  held.add(lock);
  if (!releasesAtExit) process.once("exit", () => held.forEach((each) => each.release()));
  releasesAtExit = true;
  return lock;
}

/** Locks `path`, which need not exist, against other processes of this machine and other callers in this one. */
export async function lockFile(path: string, { waitMs = 0, isWhole }: LockOptions = {}): Promise<FileLock> {
  const name = `${process.pid}-${startOf(process.pid)}-${hex(systemRandom(4))}`;
  const deadline = performance.now() + waitMs;
  for (let lostRaces = 0; ;) {
    const isLastTry = lostRaces > 1 && performance.now() >= deadline + RACE_MS;
    let owner: number | undefined;
    try {
      const target = resolve(followLinks(path).target);
      const folder = `${target}.lock`;
      owner = livingOwner(target, folder, isWhole);
      if (owner === undefined && claim(folder, name, isLastTry)) return hold(folder, name);
    } catch (error) {
      throw writeFailure(path, error);
    }
    if (owner !== undefined && performance.now() >= deadline) {
      throw new UnreachableError("file-busy", `${quote(path)} is in use by process ${owner}`, {
        hint: "Wait for that process to end, or stop it.",
      });
    }
    lostRaces = owner === undefined ? lostRaces + 1 : 0;
    await sleep(lostRaces === 1 ? 0 : RETRY_MS);
  }
}
