import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { lastSqn, nextSqn, resynchronisedSqn } from "#test/index/network/hss.js";
import { BLOCK_SIZE, openStore } from "#test/index/network/store.js";
import { acceptSqn, seqOf, sqnStateAt } from "#test/index/uicc.js";
import { run, scratch } from "#test/support/process.js";
import { storeProgram } from "#test/support/store-suite.js";

const WHO = { imsi: "001010000000001", sqn: 0 };
const KEY = `hss:seq:${WHO.imsi}`;
const DELTA = 2 ** 28;
const onLinux = process.platform === "linux" ? test : test.skip;
const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);

async function open(t, folder = scratch()) {
  const store = await openStore(folder);
  t.teardown(() => store.close());
  return store;
}

/** A power cut loses all that was not flushed. */
function cutPower(folder) {
  for (const name of readdirSync(folder))
    if (name.startsWith("boot-")) rmSync(join(folder, name), { recursive: true });
}

/** The store as a process sees it that dies before its write number `fatal`, counted from 0. */
function killedAt(fatal, store) {
  let writes = 0;
  for (const part of [store, store.transient]) {
    const own = part.run.bind(part);
    part.run = (operation) =>
      operation.kind !== "get" && writes++ >= fatal ? Promise.reject(new Error("killed")) : own(operation);
  }
  return store;
}

onLinux("LMDB flushes once for a block of SQNs, and skips none, also in a burst", async (t) => {
  const store = await open(t);
  const [issued, flushed] = [[], new Set()];
  for (let i = 0; i < 2 * BLOCK_SIZE; i++) {
    issued.push(await nextSqn(store, WHO));
    flushed.add(await store.get(KEY));
    t.is(await lastSqn(store, WHO), issued.at(-1));
  }
  t.deepEqual([...flushed].map(Number), [BLOCK_SIZE, 2 * BLOCK_SIZE]);
  issued.push(...(await Promise.all(upTo(100).map(() => nextSqn(store, WHO)))));
  t.deepEqual(new Set(issued.map(seqOf)), new Set(upTo(issued.length)));
});

test("processes that share LMDB never get the same SQN", async (t) => {
  const code = `const numbers = [];
    for (let i = 0; i < 200; i++) numbers.push(await store.nextInSequence("n", 0));
    console.log(JSON.stringify(numbers)); await store.close();`;
  const args = storeProgram(scratch(), code);
  const results = await Promise.all([1, 2, 3].map(() => run(process.execPath, args)));
  for (const result of results) t.like(result, { status: 0, stderr: "" });
  t.is(new Set(results.flatMap(({ stdout }) => JSON.parse(stdout))).size, 600);
});

test("a card accepts every SQN of a release that steps the counter by one, in turns with this one", async (t) => {
  const [store, card] = [await open(t), sqnStateAt(0)];
  for (let turn = 0; turn < 100; turn++) {
    const seq = turn % 40 === 2 && (await store.advance(KEY, { step: 1, floor: 0 }));
    t.true(acceptSqn(card, seq ? seq * 32 + (seq % 32) : await nextSqn(store, WHO)));
  }
});

test("after SIGKILL, with or without a power cut, numbers go on rising, and skip a block at most", async (t) => {
  const folder = scratch();
  const code = `const { writeSync } = await import("node:fs");
    for (;;) writeSync(1, await store.nextInSequence("n", 0) + "\\n");`;
  let output = "";
  for (const [round, length] of [1, 90, 200, 500].entries()) {
    const enough = output.length + length;
    const child = spawn(process.execPath, storeProgram(folder, code));
    child.stdout.on("data", (chunk) => (output += chunk).length > enough && child.kill("SIGKILL"));
    await once(child, "close");
    if (round % 2) cutPower(folder);
  }
  const numbers = output.trim().split("\n").map(Number);
  const steps = numbers.slice(1).map((number, i) => number - numbers[i]);
  t.deepEqual(
    steps.filter((step) => step < 1 || step > BLOCK_SIZE + 1),
    [],
  );
});

test("a hundred restarts that issue one SQN each use up a hundred", async (t) => {
  const folder = scratch();
  for (const expected of upTo(100)) {
    const store = await openStore(folder);
    t.is(seqOf(await nextSqn(store, WHO)), expected);
    await store.close();
  }
});

for (const [name, network, sqnMs] of [
  ["ahead, within the block", 0, 20 * 32],
  ["far ahead", 0, 2 ** 40],
  ["more than its delta behind", 2 ** 40, 5000 * 32],
]) {
  test(`a kill at any write of a resynchronisation repeats no SQN, for a card that is ${name}`, async (t) => {
    const who = { ...WHO, sqn: network };
    for (let fatal = 0, isKilled = true; isKilled; fatal++) {
      const folder = scratch();
      let store = await openStore(folder);
      const issued = [await nextSqn(store, who)];
      const sent = await resynchronisedSqn(killedAt(fatal, store), who, sqnMs).catch(() => undefined);
      isKilled = sent === undefined;
      await store.close();
      cutPower(folder);

      store = await openStore(folder);
      const card = sqnStateAt(sqnMs);
      if (!isKilled) t.true(acceptSqn(card, sent));
      const next = await nextSqn(store, who);
      // The card that was behind has had every SQN up to its own.
      t.true(next > (network > sqnMs ? sqnMs : issued[0]), `write ${fatal}`);
      if (!acceptSqn(card, next)) {
        t.true(isKilled);
        t.true(acceptSqn(card, await resynchronisedSqn(store, who, sqnMs)));
      }
      t.true(acceptSqn(card, await nextSqn(store, who)));
      await store.close();
    }
  });
}

test("a block that ends beyond a card's delta still gives an SQN within it", async (t) => {
  const store = await open(t);
  await store.set(KEY, String(DELTA - 2));
  const card = sqnStateAt(0);
  await nextSqn(store, WHO);
  t.true(acceptSqn({ ...card, slots: [...card.slots] }, await resynchronisedSqn(store, WHO, 0)));
  t.true(acceptSqn(card, await resynchronisedSqn(store, WHO, 0)));
});
