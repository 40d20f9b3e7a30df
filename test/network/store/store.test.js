import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, renameSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { openStore } from "#test/index/network/store.js";
import { testClock } from "#test/support/clock.js";
import { run, scratch } from "#test/support/process.js";
import { storeProgram, storeSuite } from "#test/support/store-suite.js";

async function open(t, location) {
  const clock = testClock();
  const store = await openStore(location, { clock });
  t.teardown(() => store.close());
  return { store, pass: clock.advance };
}

storeSuite(test, "memory", (t) => open(t, "memory"));
storeSuite(test, "LMDB", (t) => open(t, scratch()));

/** Each round writes 500 sessions that last for four rounds. */
async function churn({ store, pass }, from, to) {
  for (let round = from; round < to; round++) {
    await Promise.all(Array.from({ length: 500 }, (_, i) => store.set(`${i}/${round}`, "x".repeat(200), 4)));
    pass(1);
  }
}

test("the memory store does not grow with sessions that have expired", async (t) => {
  const opened = await open(t, "memory");
  await churn(opened, 0, 100);
  t.true(opened.store.size < 2 * 2000, `${opened.store.size} entries`);
});

test("LMDB's file does not grow with sessions that have expired", async (t) => {
  const folder = scratch();
  const opened = await open(t, folder);
  await opened.store.set("sqn", "32");
  await churn(opened, 0, 200);
  const { size } = statSync(join(folder, "data.mdb"));
  t.true(size < (200 * 500 * 200) / 2, `${size} bytes`);
  t.is(await opened.store.get("sqn"), "32");
});

test("only the owner can read LMDB's folder and files", async (t) => {
  const folder = join(scratch(), "lab.store");
  await open(t, folder);
  t.is(statSync(folder).mode & 0o777, 0o700);
  for (const name of readdirSync(folder, { recursive: true })) {
    const stats = statSync(join(folder, name));
    t.is(stats.mode & 0o777, stats.isDirectory() ? 0o700 : 0o600, name);
  }
});

test("a store of a newer format is refused and left as it is", async (t) => {
  const folder = scratch();
  writeFileSync(join(folder, "format"), "2\n");
  await t.throwsAsync(openStore(folder), { code: "newer-format", message: /format "2"/ });
  t.deepEqual([readdirSync(folder), readFileSync(join(folder, "format"), "utf8")], [["format"], "2\n"]);
});

test("a location that cannot be a store is a clear error, without its password", async (t) => {
  const folder = scratch();
  writeFileSync(join(folder, "data.mdb"), "not a database ".repeat(2000));
  const urls = ["postgres://u:hunter2@db", "redis://u:hunter2/x@db", "redis://:hunter2%@db", "redis:hunter2"];
  for (const location of ["", folder, join(folder, "data.mdb"), ...urls]) {
    const error = await t.throwsAsync(openStore(location), { code: "bad-store" });
    t.notRegex(error.message, /hunter2/);
  }
});

test("processes that share LMDB never get the same count", async (t) => {
  const code = `const counts = [];
    for (let i = 0; i < 200; i++) counts.push(await store.advance("n", { step: 1 }));
    console.log(JSON.stringify(counts)); await store.close();`;
  const args = storeProgram(scratch(), code);
  const results = await Promise.all([1, 2, 3].map(() => run(process.execPath, args)));
  t.is(new Set(results.flatMap(({ stdout }) => JSON.parse(stdout))).size, 600);
});

test("a process that opens LMDB while another writes undoes none of its writes", async (t) => {
  const folder = scratch();
  const { store } = await open(t, folder);
  const code = `await store.close();
    for (let i = 0; i < 150; i++) await (await openStore(${JSON.stringify(folder)})).close();`;
  let [count, opener] = [0, undefined];
  void run(process.execPath, storeProgram(folder, code)).then((result) => (opener = result));
  while (!opener && (await store.transient.advance("n", { step: 1 })) === ++count);
  t.like(opener, { status: 0, stderr: "" });
  t.is(await store.transient.get("n"), String(count));
});

test("after SIGKILL, LMDB holds every write that it confirmed", async (t) => {
  const folder = scratch();
  const code = `for (;;) { const n = await store.advance("n", { step: 1 }); await store.set("k" + n, "v"); console.log(n); }`;
  let output = "";
  for (const length of [100, 400, 900]) {
    const child = spawn(process.execPath, storeProgram(folder, code));
    child.stdout.on("data", (chunk) => (output += chunk).length > length && child.kill("SIGKILL"));
    await once(child, "close");
  }
  const confirmed = output.trim().split("\n");
  const { store } = await open(t, folder);
  t.is(new Set(confirmed).size, confirmed.length);
  t.deepEqual(new Set(await Promise.all(confirmed.map((n) => store.get(`k${n}`)))), new Set(["v"]));
});

test("an LMDB file that is cut short is refused and left as it is, unless only free pages are missing", async (t) => {
  const folder = scratch();
  const file = join(folder, "data.mdb");
  const store = await openStore(folder);
  await store.set("kept", "value");
  // A long value takes pages at the end, which are free once it has gone and later writes have moved on.
  for (let i = 0; i < 8; i++) await store.set("turn", String(i));
  await store.set("long", "x".repeat(400_000));
  await store.take("long");
  for (let i = 0; i < 8; i++) await store.set("turn", String(i));
  await store.close();

  truncateSync(file, statSync(file).size - 4096);
  const shorter = await openStore(folder);
  t.is(await shorter.get("kept"), "value");
  await shorter.close();

  truncateSync(file, 2 * 4096);
  const before = readFileSync(file);
  await t.throwsAsync(openStore(folder), { code: "bad-store", message: /data\.mdb is cut short/ });
  t.deepEqual(readFileSync(file), before);
});

const onLinux = process.platform === "linux" ? test : test.skip;

onLinux("LMDB's transient values outlast the process, and only the others outlast the boot", async (t) => {
  const folder = scratch();
  const contents = async () => {
    const store = await openStore(folder);
    const values = [await store.get("session"), await store.transient.get("challenge")];
    await store.close();
    return values;
  };
  const store = await openStore(folder);
  await Promise.all([store.set("session", "s"), store.transient.set("challenge", "c")]);
  await store.close();
  t.deepEqual(await contents(), ["s", "c"]);

  const names = readdirSync(folder);
  const earlier = join(folder, "boot-00000000");
  renameSync(
    join(
      folder,
      names.find((name) => name.startsWith("boot-")),
    ),
    earlier,
  );
  writeFileSync(join(earlier, "data.mdb"), "what a power cut left");
  t.deepEqual(await contents(), ["s", undefined]);
  t.deepEqual(readdirSync(folder), names);
});
