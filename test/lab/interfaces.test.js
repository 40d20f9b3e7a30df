import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { startLab } from "simstrap";
import { connectZn } from "#test/index/network/peers.js";
import { Authority } from "#test/index/network/pki.js";
import { IMPI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { ask, closing, eventually } from "#test/support/peers.js";
import { scratch } from "#test/support/process.js";

const whoami = async (me, { naf }) => (await me.fetch(`${naf}whoami`)).json();

test("Zn, Nbsp and the D-Proxy give the card's key, by default for names under .localhost only", async (t) => {
  const lab = await testLab(t);
  const { btid, key, expires } = await lab.handset().nafKey("my.localhost");
  for (const address of [lab.zn, lab.nbsp, lab.dProxy]) {
    const zn = closing(t, connectZn(address));
    const unaware = await zn.fetchKeys(ask("my.localhost", { btid, gbaUAware: false }));
    t.like(unaware, {
      ksExtNaf: key,
      ksIntNaf: undefined,
      expires: expires.getTime(),
      impi: IMPI,
      ussList: [{ id: 1 }],
    });
    t.is((await zn.fetchKeys(ask("my.localhost", { btid }))).ksIntNaf.length, 32);
    await t.throwsAsync(zn.fetchKeys(ask("xcap.example", { btid })), { code: "naf-not-authorised" });
    await t.throwsAsync(zn.fetchKeys(ask("my.localhost")), { code: "unknown-btid" });
  }
});

test("Zn's list of peers binds Nbsp too", async (t) => {
  const peers = [{ addresses: ["127.0.0.1"], hostnames: ["xcap.example"], services: [6] }];
  const lab = await testLab(t, { config: { zn: { peers } } });
  const { btid, key } = await lab.handset().nafKey("xcap.example");
  for (const zn of [lab.zn, lab.nbsp].map((address) => closing(t, connectZn(address)))) {
    const { ksExtNaf, impi, ussList } = await zn.fetchKeys(ask("xcap.example", { btid, serviceIds: [1, 6] }));
    t.deepEqual([ksExtNaf, impi, ussList.map(({ id }) => id)], [key, undefined, [6]]);
    await t.throwsAsync(zn.fetchKeys(ask("my.localhost", { btid })), { code: "naf-not-authorised" });
  }
});

for (const [what, settings] of [
  ["a SHA-256 MAC*", { macHash: "sha256" }],
  ["the split key schedule", { keySchedule: "split" }],
  ["GBA_ME", { gba: "me" }],
]) {
  test(`an HSS, a BSF and a NAF that each run alone serve a card with ${what} that needs resynchronising`, async (t) => {
    const { zh } = await testLab(t, { only: ["zh"], subscriberList: [subscriber(settings)] });
    const bsf = await testLab(t, {
      only: ["bsf", "zn", "nbsp"],
      subscriberList: [],
      config: { peers: { hss: zh } },
    });
    const me = bsf.handset(cardFor(subscriber({ ...settings, sqn: 0x100000 })));
    t.like(await me.bootstrap(), { resynchronised: true, fellBack: false });
    for (const peer of [bsf.zn, { "*.lab.localhost": bsf.nbsp }]) {
      t.like(await whoami(me, await testLab(t, { only: ["nafs"], config: { peers: { bsf: peer } } })), {
        impi: IMPI,
      });
    }
  });
}

test("an HSS or a BSF that is down gives 503, and service resumes when it is back", async (t) => {
  const hss = await testLab(t, { only: ["zh"] });
  const bsf = await testLab(t, { only: ["bsf", "zn"], config: { peers: { hss: hss.zh } } });
  const { naf } = await testLab(t, { only: ["nafs"], config: { peers: { bsf: bsf.zn } } });
  const me = bsf.handset();
  await me.bootstrap();
  await hss.close();
  await t.throwsAsync(bsf.handset().bootstrap(), { message: /503/ });
  await testLab(t, { only: ["zh"], config: { zh: { port: new URL(hss.zh).port } } });
  t.like(await eventually(() => me.bootstrap()), { impi: IMPI });
  await bsf.close();
  t.is((await me.fetch(`${naf}whoami`)).status, 503);
});

test("a visited NAF reaches the home BSF through a D-Proxy that shows its certificate", async (t) => {
  const folder = scratch();
  const save = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const ca = await Authority.open(await Authority.generate("peers", Date.now), Date.now);
  const { cert, key } = await ca.issueForTls(["d-proxy.visited.localhost"], "clientAuth");
  const peers = [{ host: "d-proxy.visited.localhost", proxyFor: ["*.visited.localhost"], sendImpi: true }];
  const home = await testLab(t, { config: { zn: { clientCa: save("ca", ca.pem), peers } } });
  const domain = "visited.localhost";
  const routes = {
    "bsf.lab.localhost": {
      address: home.zn,
      ca: home.ca,
      certificate: { cert: save("cert", cert), key: save("key", key) },
    },
  };
  const { dProxy } = await testLab(t, { only: ["dProxy"], config: { domain, dProxy: { routes } } });
  const visited = await testLab(t, { only: ["nafs"], config: { domain, peers: { bsf: dProxy } } });
  t.regex(home.zn, /^aaas:\/\/bsf\.lab\.localhost:/);
  t.like(await whoami(home.handset(), visited), { impi: IMPI });
});

test("settings that would give keys away, or cannot work, stop the lab", async (t) => {
  const dir = scratch();
  for (const [options, message] of [
    ...["zh", "zn", "nbsp", "dProxy"].map((role) => [
      { config: { [role]: { bind: "0.0.0.0" } } },
      /hands out keys/,
    ]),
    [{ config: { zh: { clientCa: join(dir, "ca.pem") } } }, /any subscriber can get a certificate/],
    [{ config: { zn: { peers: [{ addresses: ["naf.example"] }] } } }, /zn\.peers\[0\]\.addresses\[0\]/],
    [{ config: { peers: { hss: "hss.example:3868" } } }, /peers\.hss.*is not the address of a peer/],
    [{ only: ["dProxy"] }, /no BSF to forward to/],
  ]) {
    await t.throwsAsync(startLab({ store: "memory", dir, ...options }), { message });
  }
});

test("the top-level bind does not open an interface that has no guard", async (t) => {
  const { zh, zn } = await testLab(t, {
    only: ["zh", "zn"],
    config: { bind: "192.0.2.1", admin: { bind: "127.0.0.1" } },
  });
  t.deepEqual(
    [zh, zn].map((address) => new URL(address).hostname),
    ["127.0.0.1", "127.0.0.1"],
  );
});
