import * as fs from "node:fs";
import { join } from "node:path";
import test from "ava";
import { writeFileAtomic } from "#test/index/io.js";
import { scratch } from "#test/support/process.js";

test("a write follows a link whose file does not exist yet", (t) => {
  const folder = scratch();
  fs.symlinkSync("file", join(folder, "link"));
  writeFileAtomic(join(folder, "link"), "new", { overwrite: false });
  t.is(fs.readFileSync(join(folder, "file"), "utf8"), "new");
  t.deepEqual(fs.readdirSync(folder).sort(), ["file", "link"]);
});

test("a link planted at the temporary name does not receive the data", (t) => {
  const folder = scratch();
  fs.writeFileSync(join(folder, "other"), "old");
  fs.symlinkSync("other", join(folder, `.file.${process.pid}.tmp`));
  writeFileAtomic(join(folder, "file"), "secret");
  t.deepEqual(
    ["other", "file"].map((name) => fs.readFileSync(join(folder, name), "utf8")),
    ["old", "secret"],
  );
});

test("a write removes what a killed writer of that file left, and nothing of a living one", (t) => {
  const folder = scratch();
  const kept = [`.file.${process.ppid}.tmp`, ".other.2147483646.tmp"];
  for (const name of [...kept, ".file.2147483646.tmp"]) fs.writeFileSync(join(folder, name), "key");
  writeFileAtomic(join(folder, "file"), "new");
  t.deepEqual(fs.readdirSync(folder).sort(), [...kept, "file"]);
});

test("a folder, a loop of links and a missing folder are each named", (t) => {
  const folder = scratch();
  fs.symlinkSync("loop", join(folder, "loop"));
  t.throws(() => writeFileAtomic(folder, ""), { message: /it is a folder/ });
  t.throws(() => writeFileAtomic(join(folder, "loop"), ""), { message: /form a loop/ });
  t.throws(() => writeFileAtomic(join(folder, "missing", "file"), ""), { code: "no-such-folder" });
});
