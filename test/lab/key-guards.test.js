// Which NAF gets which key from a whole lab, over each of the three ways to its BSF.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { connectZn } from "#test/index/network/peers.js";
import { Authority } from "#test/index/network/pki.js";
import { IMSI, cardFor, testLab } from "#test/support/lab.js";
import { ask, closing } from "#test/support/peers.js";
import { scratch } from "#test/support/process.js";

const only = ["bsf", "zn", "nbsp", "dProxy"];
const local = [{ addresses: ["127.0.0.1"], hostnames: ["naf.localhost"] }];
const refused = { code: "naf-not-authorised" };
const schemes = (lab) => [lab.zn, lab.nbsp, lab.dProxy].map((address) => new URL(address).protocol);
const ca = await Authority.open(await Authority.generate("peers", Date.now), Date.now);
const clientCa = join(scratch(), "ca.pem");
writeFileSync(clientCa, ca.pem);

for (const secured of ["zn", "nbsp"]) {
  test(`TLS and peers on ${secured} guard every way to its keys`, async (t) => {
    const lab = await testLab(t, { only, config: { [secured]: { tls: true, peers: local } } });
    t.deepEqual(schemes(lab), ["aaas:", "https:", "aaas:"]);
    const { btid, key } = await lab.handset().nafKey("naf.localhost");
    for (const address of [lab.zn, lab.nbsp, lab.dProxy]) {
      const zn = closing(t, connectZn(address, { tls: { ca: lab.caPem } }));
      t.deepEqual((await zn.fetchKeys(ask("naf.localhost", { btid }))).ksExtNaf, key);
      await t.throwsAsync(zn.fetchKeys(ask("other.localhost", { btid })), refused);
    }
  });
}

test("Nbsp listens on Zn's address, and not on the wider one of the lab", async (t) => {
  const config = { bind: "192.0.2.1", admin: { bind: "127.0.0.1" }, zn: { bind: "127.0.0.1", peers: local } };
  const { nbsp } = await testLab(t, { only: ["nbsp"], config });
  await t.throwsAsync(closing(t, connectZn(nbsp)).fetchKeys(ask()), { code: "unknown-btid" });
});

test("Nbsp goes without Zn's TLS only when told to, and for peers of its own", async (t) => {
  const withNbsp = (nbsp) => testLab(t, { only, config: { zn: { clientCa }, nbsp } });
  await t.throwsAsync(withNbsp({ tls: false }), { code: "bad-config", message: /only in TLS/ });
  t.regex((await withNbsp({ tls: false, peers: local })).nbsp, /^http:/);
  const lab = await withNbsp({ peers: local });
  const noCertificate = closing(t, connectZn(lab.nbsp, { tls: { ca: lab.caPem } }));
  await t.throwsAsync(noCertificate.fetchKeys(ask()), { code: "unreachable" });
});

for (const [what, peers] of [
  ["a pattern as its host", [{ host: "*.example.com" }]],
  ["no list", undefined],
]) {
  test(`with ${what}, a certificate earns only its own names, and its wildcard is one label`, async (t) => {
    const lab = await testLab(t, { only, config: { zn: { clientCa, peers } } });
    const { btid } = await lab.handset().bootstrap();
    for (const [certified, granted] of [
      ["shop.example.com", ["shop.example.com"]],
      ["*.example.com", ["shop.example.com", "bank.example.com"]],
    ]) {
      const tls = { ca: lab.caPem, ...(await ca.issueForTls([certified], "clientAuth")) };
      for (const address of [lab.zn, lab.nbsp]) {
        const zn = closing(t, connectZn(address, { originHost: "shop.example.com", tls }));
        for (const name of [
          "shop.example.com",
          "bank.example.com",
          "pay.bank.example.com",
          "example.com",
          "naf.localhost",
        ]) {
          const answer = zn.fetchKeys(ask(name, { btid }));
          await (granted.includes(name) ? t.notThrowsAsync(answer) : t.throwsAsync(answer, refused));
        }
      }
      const deeper = closing(t, connectZn(lab.zn, { originHost: "pay.bank.example.com", tls }));
      await t.throwsAsync(deeper.fetchKeys(ask("pay.bank.example.com", { btid })), { message: /3010/ });
    }
  });
}

test("a NAF behind a proxy gets the keys of its own name, and not of its neighbours", async (t) => {
  const config = {
    zn: { peers: [{ host: "d-proxy.lab.localhost", proxyFor: ["*.example.com"] }] },
    dProxy: { peers: [{ host: "*.example.com", hostnames: ["*"] }] },
  };
  const lab = await testLab(t, { only, config });
  const { btid } = await lab.handset().bootstrap();
  const zn = closing(t, connectZn(lab.dProxy, { originHost: "shop.example.com" }));
  await t.notThrowsAsync(zn.fetchKeys(ask("shop.example.com", { btid })));
  await t.throwsAsync(zn.fetchKeys(ask("bank.example.com", { btid })), refused);
});

const listed = (more) => ({ peers: [{ ...local[0], ...more }] });
const digestUser = { impi: "alice@ims.example", password: "horse" };

for (const [type, config, granted] of [
  ["digest", {}, []],
  [
    "digest",
    { zn: listed({ allowDigest: true }), dProxy: listed({ allowDigest: true }) },
    ["zn", "nbsp", "dProxy"],
  ],
  ["digest", { zn: listed({ allowDigest: true }) }, ["zn", "nbsp"]],
  ["2g", {}, ["zn", "nbsp", "dProxy"]],
  ["2g", { zn: listed({ allow2g: false }) }, []],
  ["2g", { dProxy: listed({ allow2g: false }) }, ["zn", "nbsp"]],
]) {
  test(`with ${JSON.stringify(config)}, a ${type} key goes out by [${granted}]`, async (t) => {
    const hss = { digestUsers: [digestUser], profiles: { [IMSI]: { sim: true } } };
    const lab = await testLab(t, {
      only,
      config: { ...config, hss, bsf: { allow2g: true, allowDigest: true } },
    });
    const me = lab.handset(type === "2g" ? cardFor() : digestUser, {
      bsf: lab.bsfTls,
      ...(type === "2g" && { mode: "2g" }),
    });
    const { btid } = await me.bootstrap();
    for (const way of ["zn", "nbsp", "dProxy"]) {
      const answer = closing(t, connectZn(lab[way])).fetchKeys(ask("naf.localhost", { btid }));
      if (granted.includes(way)) t.is((await answer).gbaType, type);
      else await t.throwsAsync(answer, refused);
    }
  });
}
