import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { UA, makeNafId } from "#test/index/gba.js";
import { MobileEquipment, UnreachableError, openCard } from "simstrap";
import { connectZn } from "#test/index/network/peers.js";
import { IMPI, K, OPC, cardFor, labProcess, subscriber, testLab } from "#test/support/lab.js";
import { BIN, cleanEnv, scratch } from "#test/support/process.js";
import { fc } from "#test/support/property.js";
import { parameters } from "#test/support/scripted.js";
import { hex } from "#test/support/vectors.js";

const NAF = "naf.lab.localhost";
const moments = (count, most) => fc.sample(fc.noBias(fc.nat(most)), { seed: 33220, numRuns: count });

async function keyOf(lab, btid) {
  const zn = connectZn(lab.zn, {});
  try {
    return hex(
      (await zn.fetchKeys({ btid, nafId: makeNafId(NAF, UA.httpDigest), gbaUAware: false })).ksExtNaf,
    );
  } finally {
    await zn.close();
  }
}

test("a lab that is killed under load at random moments loses no confirmed B-TID and repeats no SQN", async (t) => {
  const [dir, file] = [scratch(), join(scratch(), "fleet.csv")];
  const fleet = [1, 2, 3, 4].map((n) => subscriber({ imsi: `00101000000000${n}` }));
  writeFileSync(file, `imsi,k,opc\n${fleet.map(({ imsi }) => `${imsi},${K},${OPC}\n`).join("")}`);
  const cards = fleet.map((who) => cardFor(who));
  const confirmed = [];
  const start = () => labProcess(t, ["--subscribers", file, "--only", "bsf,zn"], dir);

  for (const moment of moments(12, 20)) {
    const killAfter = confirmed.length + moment;
    const lab = await start();
    let resolve;
    const underWay = new Promise((settle) => (resolve = settle));
    const handsets = cards.map(async (card) => {
      const me = new MobileEquipment(card, { bsf: lab.bsf });
      for (;;) {
        // A card that met an SQN for the second time would have to resynchronise.
        t.false((await me.bootstrap()).resynchronised);
        confirmed.push(await me.nafKey(NAF));
        if (confirmed.length > killAfter) resolve();
      }
    });
    const ended = Promise.allSettled(handsets);
    await Promise.race([underWay, ended]);
    await lab.stop("SIGKILL");
    for (const { reason } of await ended) t.true(reason instanceof UnreachableError, reason.message);
  }

  const lab = await start();
  t.true(confirmed.length >= 12);
  for (const { btid, key } of confirmed) t.is(await keyOf(lab, btid), hex(key));
});

test("a lab that is killed while it first fills its folder starts on that folder afterwards", async (t) => {
  for (const made of ["subscribers.csv", "card.json", "ca-key.pem", "store", "terminal-key.pem"]) {
    const dir = scratch();
    const child = spawn(process.execPath, [BIN, "lab", "--port", "0", "--dir", dir], { env: cleanEnv() });
    t.teardown(() => child.kill("SIGKILL"));
    const watcher = watch(dir, (_, name) => name.includes(made) && child.kill("SIGKILL"));
    await once(child, "close");
    watcher.close();
    const lab = await testLab(t, { dir, store: undefined, subscriberList: undefined });
    const card = await openCard(lab.card);
    t.is((await lab.handset(card).fetch(`${lab.nafTls}whoami`)).status, 200, made);
    await card.close();
  }
});

test("a store of format version 1 opens whole: its session, TMPI, SQN and document", async (t) => {
  const fixture = new URL("../fixtures/lab-store-version-1/", import.meta.url);
  const { now, btid, key, tmpi, sqn, document } = JSON.parse(
    readFileSync(new URL("contents.json", fixture), "utf8"),
  );
  const store = join(scratch(), "store");
  cpSync(fixture, store, { recursive: true });
  const lab = await testLab(t, { store, clock: () => now });
  t.is(await keyOf(lab, btid), key);

  const headers = { authorization: `Digest username="${tmpi}"` };
  const response = await fetch(lab.bsf.replace("bsf.lab.localhost", "127.0.0.1"), { headers });
  t.truthy(parameters(response.headers.get("www-authenticate")).nonce);
  t.is(lab.outcomes.at(-1).subject, IMPI);

  const me = lab.handset(cardFor(subscriber({ sqn })));
  t.false((await me.bootstrap()).resynchronised);
  t.is(await (await me.fetch(`${lab.naf}simservs.xml`)).text(), document);
});
