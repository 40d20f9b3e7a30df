import { spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  statfsSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { RootDatabase } from "lmdb";
import { bootId } from "../../io/boot-id.js";
import type { Clock } from "../../core/clock.js";
import { InputError, SimstrapError, UnreachableError, messageOf } from "../../core/errors.js";
import { printable, quote } from "../../core/text.js";
import { OperationBatcher } from "./batch.js";
import { BlockSequences } from "./blocks.js";
import { FORMAT_VERSION, checkFormat } from "./format.js";
import { DatabaseLock, lmdb } from "./lmdb-lock.js";
import type { Store } from "./store.js";
import { type Operation, OperationStore, SWEPT_PER_WRITE, type Table, apply } from "./table.js";

type Database = RootDatabase<string, Buffer>;

interface OpenDatabase {
  readonly database: Database;
  readonly folder: string;
  readonly lock: DatabaseLock;
}

const LONGEST_PLAIN_KEY = 128;
/** An idle turn of the event loop takes microseconds, and a flush milliseconds. */
const TURNS_PER_FLUSH = 8;
const SWEEP_STEP = 1024;
const SPARE_BYTES = 1024 * 1024;
/** A write copies one page on each level of the tree. */
const BYTES_PER_WRITE = 4 * 4096;

/** LMDB takes no empty key and no long one, so each has a prefix and a long one is hashed. */
function keyBytes(key: string): Buffer {
  return Buffer.from(key.length > LONGEST_PLAIN_KEY ? `#${hash("sha256", key, "base64")}` : `=${key}`);
}

/**
 * LMDB crashes on a full disk: a write to its mapped lock file raises SIGBUS. So the store refuses writes before
 * the disk is full.
 */
function checkRoom(folder: string, writes: number): void {
  const { bavail, blocks, bsize } = statfsSync(folder);
  const full = blocks > 0 && bavail * bsize < SPARE_BYTES + writes * BYTES_PER_WRITE;
  if (full) throw new Error("its disk is full");
}

const leavesWhatExpires = (operation: Operation): boolean =>
  "lifetimeMs" in operation && operation.lifetimeMs !== undefined;

/** State in a folder, shared by the processes of one machine. An entry's LMDB version is its expiry. */
class LmdbStore extends OperationStore {
  readonly #database: Database;
  readonly #folder: string;
  readonly #lock: DatabaseLock;
  readonly #batcher: OperationBatcher;
  readonly #table: Table;
  readonly #blocks: BlockSequences | undefined;
  #snapshotIsNew = false;
  #sweepFrom: Buffer | undefined;
  /** Expired entries must be removed even from a store that is opened often and seldom written to. */
  #sweepDebt = SWEEP_STEP;

  constructor(
    { database, folder, lock }: OpenDatabase,
    private readonly clock: Clock,
    turns: number,
    private readonly unflushed?: LmdbStore,
  ) {
    super();
    this.#database = database;
    this.#folder = folder;
    this.#lock = lock;
    this.#batcher = new OperationBatcher((operations) => lock.hold(() => this.#commit(operations)), turns);
    this.#blocks = unflushed && new BlockSequences(this);
    this.#table = {
      get: (key) => {
        const entry = database.getEntry(keyBytes(key));
        return entry && { value: entry.value, expires: entry.version ?? Infinity };
      },
      set: (key, { value, expires }) => database.putSync(keyBytes(key), value, expires),
      delete: (key) => database.removeSync(keyBytes(key)),
    };
  }

  override get transient(): Store {
    return this.unflushed ?? this;
  }

  override nextInSequence(key: string, floor: number): Promise<number> {
    return this.#blocks?.next(key, floor) ?? super.nextInSequence(key, floor);
  }

  override lastInSequence(key: string): Promise<number | undefined> {
    return this.#blocks?.last(key) ?? super.lastInSequence(key);
  }

  protected async run(operation: Operation): Promise<string | undefined> {
    try {
      if (operation.kind !== "get") return await this.#batcher.add(operation);
      this.#renewSnapshot();
      return apply(this.#table, operation, this.clock());
    } catch (error) {
      throw new UnreachableError(
        "store-unavailable",
        `the store in ${quote(this.#folder)} is unavailable: ${printable(messageOf(error))}`,
        { hint: "Check that its disk has room. Service resumes by itself.", cause: error },
      );
    }
  }

  /**
   * An old snapshot would miss another process's latest writes. Within one callback we cannot have learnt of any,
   * so it is reused there.
   */
  #renewSnapshot(): void {
    if (this.#snapshotIsNew) return;
    this.#database.resetReadTxn();
    this.#snapshotIsNew = true;
    process.nextTick(() => (this.#snapshotIsNew = false));
  }

  #commit(operations: readonly Operation[]): (string | undefined)[] {
    checkRoom(this.#folder, operations.length);
    return this.#database.transactionSync(() => {
      const now = this.clock();
      this.#sweepDebt += SWEPT_PER_WRITE * operations.filter(leavesWhatExpires).length;
      if (this.#sweepDebt >= SWEEP_STEP) this.#removeSomeExpired(now);
      return operations.map((operation) => apply(this.#table, operation, now));
    });
  }

  #removeSomeExpired(now: number): void {
    const limit = this.#sweepDebt;
    const entries = [...this.#database.getRange({ start: this.#sweepFrom, limit, versions: true })];
    for (const { key, version = Infinity } of entries) if (version <= now) this.#database.removeSync(key);
    this.#sweepFrom = entries.length === limit ? entries[limit - 1].key : undefined;
    this.#sweepDebt = 0;
  }

  async close(): Promise<void> {
    await this.#batcher.drained();
    await this.#database.close();
    await this.#lock.close();
    await this.unflushed?.close();
  }
}

/** The version has a file of its own, because merely opening a database writes to it. */
function claimFolder(folder: string): void {
  const file = join(folder, "format");
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const found = existsSync(file) ? readFileSync(file, "utf8").trim() : "";
  if (found) checkFormat(found, `the store in ${quote(folder)}`);
  accessSync(folder, constants.W_OK);
  checkRoom(folder, 0);
  if (!found) writeFileSync(file, `${FORMAT_VERSION}\n`, { mode: 0o600 });
}

/** An intact file may end before its last page if that page is free. So a short file is tested in a child process. */
function checkWhole(database: Database, folder: string): void {
  const { pageSize, lastPageNumber } = database.getStats() as Record<string, number>;
  if (statSync(join(folder, "data.mdb")).size >= (lastPageNumber + 1) * pageSize) return;
  const probe = fileURLToPath(new URL("lmdb-probe.js", import.meta.url));
  if (spawnSync(process.execPath, [probe, folder], { stdio: "ignore" }).status === 0) return;
  void database.close();
  throw new InputError("bad-store", `the store in ${quote(folder)} is damaged: data.mdb is cut short`, {
    hint: "It was left as it is. Copy it again while no lab uses it, or name another store.",
  });
}

/** With `flush`, a commit returns once it is on disk. The operations of a batch share that wait. */
function openDatabase(folder: string, flush: boolean): OpenDatabase {
  const options = {
    path: folder,
    noSubdir: false,
    encoding: "string",
    keyEncoding: "binary",
    useVersions: true,
    overlappingSync: false,
    noSync: !flush,
    permissionsMode: 0o600,
  } as const;
  const lock = new DatabaseLock(folder);
  try {
    return lock.hold(() => {
      const database = lmdb.open<string, Buffer>(options);
      checkWhole(database, folder);
      return { database, folder, lock };
    });
  } catch (error) {
    void lock.close();
    throw error;
  }
}

/**
 * A power cut can damage a database that is never flushed, so each boot of the machine has a new one.
 * Without it, a NAF on LMDB serves about 30% fewer requests a second.
 */
function openUnflushed(parent: string, clock: Clock): LmdbStore | undefined {
  const boot = bootId();
  if (boot === undefined) return undefined;
  const own = `boot-${boot}`;
  for (const name of readdirSync(parent)) {
    if (/^boot-[0-9a-f]{8}$/.test(name) && name !== own)
      rmSync(join(parent, name), { recursive: true, force: true });
  }
  const folder = join(parent, own);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return new LmdbStore(openDatabase(folder, false), clock, 1);
}

export function openLmdbStore(folder: string, clock: Clock): Store {
  let opened: OpenDatabase | undefined;
  try {
    claimFolder(folder);
    opened = openDatabase(folder, true);
    return new LmdbStore(opened, clock, TURNS_PER_FLUSH, openUnflushed(folder, clock));
  } catch (error) {
    void opened?.database.close();
    void opened?.lock.close();
    if (error instanceof SimstrapError) throw error;
    throw new InputError(
      "bad-store",
      `cannot keep a store in ${quote(folder)}: ${printable(messageOf(error))}`,
      { hint: 'Name a folder that you may write to, on a disk with room, or use "memory".', cause: error },
    );
  }
}
