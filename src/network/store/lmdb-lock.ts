// lmdb 3.5 sets the shared number of the latest transaction whenever a process opens a database, and takes no lock
// for that (mdb_env_open2). A commit of another process at that moment is then lost, or damages the file.
// So opening and committing exclude each other. The lock is the writer's mutex of a second, empty database, which is
// quick to take, and is freed when its holder is killed.
import { createRequire } from "node:module";
import { join } from "node:path";
import type * as Lmdb from "lmdb";

// Required rather than imported: its CommonJS build is one file, and loads in half the time.
const require = createRequire(import.meta.url);
export const lmdb = require("lmdb") as typeof Lmdb;

export class DatabaseLock {
  readonly #empty: Lmdb.RootDatabase;

  constructor(folder: string) {
    const options = { noSubdir: true, overlappingSync: false, permissionsMode: 0o600 };
    this.#empty = lmdb.open({ path: join(folder, "open.mdb"), ...options });
  }

  hold<Result>(action: () => Result): Result {
    let result: Result | undefined;
    this.#empty.transactionSync(() => {
      result = action();
      return lmdb.ABORT;
    });
    return result as Result;
  }

  close(): Promise<void> {
    return this.#empty.close();
  }
}
