import { pbkdf2 } from "node:crypto";
import { chmodSync, readFileSync, readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import test from "ava";
import { saveBody } from "#test/index/cli/commands.js";
import { temporaryPath } from "#test/index/io.js";
import { UnreachableError } from "#test/index/core.js";
import { scratch } from "#test/support/process.js";

test("a body that fails at once leaves no temporary file", async (t) => {
  const folder = scratch();
  async function* stream() {
    yield Buffer.from("part");
    throw new UnreachableError("connection-lost", "the connection closed");
  }
  // With Node's four file threads busy, an open that was left to them comes after the clean-up.
  const busy = Array.from({ length: 4 }, () => promisify(pbkdf2)("", "", 100_000, 32, "sha256"));
  await t.throwsAsync(saveBody({ stream }, join(folder, "out")), { code: "connection-lost" });
  await Promise.all(busy);
  await stat(folder);
  t.deepEqual(readdirSync(folder), []);
});

test("a download keeps the old file's mode, and does not write through a link at its temporary name", async (t) => {
  const [path, other] = [join(scratch(), "out"), join(scratch(), "other")];
  writeFileSync(path, "old");
  chmodSync(path, 0o600);
  writeFileSync(other, "other");
  symlinkSync(other, temporaryPath(path, process.pid));
  await saveBody({ stream: () => [Buffer.from("new")] }, path);
  t.is(readFileSync(path, "utf8"), "new");
  t.is(statSync(path).mode & 0o777, 0o600);
  t.is(readFileSync(other, "utf8"), "other");
});
