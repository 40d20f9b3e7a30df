import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import test from "ava";
import { writeCardFolder } from "#test/index/profiles.js";
import { scratch } from "#test/support/process.js";

const NAMES = ["1.json", "2.json", "3.json"];
const planned = (folder, names, text) =>
  names.map((name) => ({ path: join(folder, name), text: () => text }));
const write = (folder, names, text) =>
  writeCardFolder(folder, planned(folder, names, text), { overwrite: true });
const read = (folder, name) => fs.readFileSync(join(folder, name), "utf8");
const contents = (folder) =>
  Object.fromEntries(fs.readdirSync(folder).map((name) => [name, read(folder, name)]));

function beforeEachRename(t, observe) {
  const { renameSync } = fs;
  fs.renameSync = (from, to) => (observe(to), renameSync(from, to));
  syncBuiltinESMExports();
  t.teardown(() => ((fs.renameSync = renameSync), syncBuiltinESMExports()));
}

test.serial("there is no moment at which a kill would leave a card missing", async (t) => {
  const folder = scratch();
  await write(folder, NAMES, "old");
  const seen = new Set();
  beforeEachRename(t, () => seen.add(NAMES.map((name) => read(folder, name)).join()));
  await write(folder, NAMES, "new");
  t.deepEqual([...seen], ["old,old,old", "new,old,old", "new,new,old"]);
});

test.serial("a move that fails puts the old cards back, and takes the new ones away", async (t) => {
  const folder = scratch();
  await write(folder, ["1.json"], "old");
  beforeEachRename(t, (to) => {
    if (to === join(folder, "3.json")) throw Object.assign(new Error("no room"), { code: "ENOSPC" });
  });
  await t.throwsAsync(write(folder, NAMES, "new"), { code: "disk-full" });
  t.deepEqual(contents(folder), { "1.json": "old" });
});

test("the next import removes a killed one's keys, and brings back a card that was moved aside", async (t) => {
  const folder = scratch();
  const left = fs.mkdtempSync(join(folder, ".import-"));
  for (const name of ["1.json", "1.json.old", "2.json.old", "4.json.replaced", ".5.json.77.tmp"])
    fs.writeFileSync(join(left, name), name);
  fs.writeFileSync(join(folder, "2.json"), "in use since");
  await write(folder, ["3.json"], "new");
  t.deepEqual(contents(folder), { "1.json": "1.json.old", "2.json": "in use since", "3.json": "new" });
});

test("an import leaves alone both a running one and the user's own folder", async (t) => {
  const folder = scratch();
  const own = join(folder, ".import-backup");
  fs.mkdirSync(own, { mode: 0o700 });
  fs.writeFileSync(join(own, "notes"), "mine");
  let second;
  const text = () => ((second ??= write(folder, ["4.json"], "second")), "first");
  const files = NAMES.map((name) => ({ path: join(folder, name), text }));
  await writeCardFolder(folder, files, { overwrite: false });
  await second;
  t.deepEqual(fs.readdirSync(folder).sort(), [".import-backup", ...NAMES, "4.json"]);
  t.is(read(own, "notes"), "mine");
});
