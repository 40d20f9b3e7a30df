// Windows's refusal to rename over an open file, acted out on any platform.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import test from "ava";
import { lockFile, writeFileAtomic } from "#test/index/io.js";
import { scratch } from "#test/support/process.js";

function refuseRenames(t, times) {
  const [{ renameSync }, { wait }, { platform }] = [fs, Atomics, process];
  let now = 0;
  Object.defineProperty(process, "platform", { value: "win32" });
  performance.now = () => now;
  Atomics.wait = () => "timed-out";
  fs.renameSync = (from, to) => {
    if (times-- <= 0) return renameSync(from, to);
    now += 1000;
    throw Object.assign(new Error("EPERM"), { code: "EPERM", syscall: "rename" });
  };
  syncBuiltinESMExports();
  t.teardown(() => {
    Object.defineProperty(process, "platform", { value: platform });
    delete performance.now;
    [fs.renameSync, Atomics.wait] = [renameSync, wait];
    syncBuiltinESMExports();
  });
}

test.serial("a lock that can never be taken gives up, and leaves nothing behind", async (t) => {
  const folder = scratch();
  refuseRenames(t, 100);
  await t.throwsAsync(lockFile(join(folder, "card")), { code: "file-busy" });
  t.deepEqual(fs.readdirSync(folder), []);
});

test.serial("a lock that is refused once is taken at the next try", async (t) => {
  const folder = scratch();
  refuseRenames(t, 1);
  const lock = await lockFile(join(folder, "card"));
  t.deepEqual(fs.readdirSync(folder), ["card.lock"]);
  lock.release();
});

test.serial("a file that stays open is named as such, and keeps its content", (t) => {
  const path = join(scratch(), "card");
  fs.writeFileSync(path, "old");
  refuseRenames(t, 100);
  t.throws(() => writeFileAtomic(path, "new"), { code: "file-busy", message: /another program has it open/ });
  t.is(fs.readFileSync(path, "utf8"), "old");
});

test.serial("a file that is open for a moment is replaced", (t) => {
  const path = join(scratch(), "card");
  refuseRenames(t, 3);
  writeFileAtomic(path, "new");
  t.is(fs.readFileSync(path, "utf8"), "new");
});
