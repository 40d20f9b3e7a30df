import test from "ava";
import { InputError, UnreachableError } from "#test/index/core.js";
import { serveDProxy, serveZh, serveZn } from "#test/index/network/diameter.js";
import { serveNbsp } from "#test/index/network/nbsp.js";
import { Access, connectZh, connectZn } from "#test/index/network/peers.js";
import { Authority } from "#test/index/network/pki.js";
import { KEYS, LOCAL, ask, closing, fakeBsf } from "#test/support/peers.js";
import { bir, cer, dial, greeted } from "#test/support/raw-diameter.js";

const newCa = async () => Authority.open(await Authority.generate("test", Date.now), Date.now);
const [ca, otherCa] = [await newCa(), await newCa()];
const serverTls = { ...(await ca.issueForTls(["bsf.localhost"], "serverAuth")), clientCa: ca.pem };
const NAF = "naf.visited.example";

test("no interface listens beyond loopback without a list of peers or a client CA", async (t) => {
  for (const serve of [
    serveZh,
    serveZn,
    serveNbsp,
    (_, options) => serveDProxy({ ...options, routes: {} }),
  ]) {
    for (const more of [
      { host: "0.0.0.0" },
      { host: "" },
      { host: "::", peers: [] },
      { host: "0.0.0.0", tls: { ...serverTls, clientCa: undefined } },
    ]) {
      await t.throwsAsync(serve({}, { ...LOCAL, ...more }), { code: "unprotected-interface" });
    }
  }
});

test("a peer's name alone is believed only on loopback; elsewhere it needs its address", (t) => {
  const peers = [
    { host: NAF },
    { host: "b.example", addresses: ["192.0.2.0/24"] },
    { addresses: ["2001:db8::1"], hostnames: ["*"] },
  ];
  const access = new Access("Zn", { host: "::", peers });
  const names = (remoteAddress, declared) =>
    access.policyFor(access.admit({ remoteAddress }, declared)).hostnames;
  t.deepEqual(names("::ffff:127.0.0.1", NAF.toUpperCase()), [NAF]);
  t.deepEqual(names("::ffff:192.0.2.9", "b.example"), ["b.example"]);
  t.deepEqual(names("192.0.2.9", undefined), ["b.example"]);
  t.deepEqual(names("2001:db8::1", "anyone"), ["*"]);
  for (const stranger of [
    ["192.0.2.9", NAF],
    ["192.0.3.9", "b.example"],
    ["127.0.0.1", "b.example"],
    ["127.0.0.1"],
    [],
  ]) {
    t.throws(() => names(...stranger), { code: "naf-not-authorised" });
  }
});

test("a mistake in a list of peers, an address or a key is reported at the start", (t) => {
  for (const peer of [
    {},
    { addresses: ["naf.example"] },
    { addresses: ["10.0.0.0/33"] },
    { addresses: ["10.0.0.0/"] },
  ]) {
    t.throws(() => new Access("Zn", { ...LOCAL, peers: [peer] }), { code: "bad-peer-list" });
  }
  for (const address of [
    "",
    "bsf:3868",
    "aaa://",
    "aaa://h:99999",
    "aaa://h;transport=sctp",
    "ftp://h",
    "http://u:hunter2@h",
  ]) {
    t.notRegex(t.throws(() => connectZn(address), { code: "bad-peer-address" }).message, /hunter2/);
  }
  t.throws(() => connectZh("http://hss.localhost"), { instanceOf: InputError });
  t.throws(() => connectZn("aaas://bsf.localhost", { tls: { cert: serverTls.cert, key: "junk" } }), {
    code: "bad-pem",
  });
});

test("a peer that is not in the list gets 3010", async (t) => {
  const server = closing(t, await serveZn(fakeBsf(), { ...LOCAL, peers: [{ host: "known.example" }] }));
  const peer = dial(t, server);
  t.like(await peer.exchange(cer()), { result: 3010, flags: 0x20 });
  t.is(await peer.next(), undefined);
});

test("a request's Origin-Host is believed only from a proxy, and only for its domains", async (t) => {
  const peers = [
    { host: "proxy.example", proxyFor: ["*.visited.example"] },
    { host: "plain.example" },
    { host: NAF, hostnames: ["xcap.example"] },
    { host: "bank.example" },
    { host: "*", addresses: ["192.0.2.1"], hostnames: ["*"] },
  ];
  const server = closing(t, await serveZn(fakeBsf(), { ...LOCAL, peers }));
  for (const [via, host, fqdn, code] of [
    ["proxy.example", NAF, "xcap.example", 2001],
    ["proxy.example", "new.visited.example", "new.visited.example", 2001],
    ["proxy.example", "new.visited.example", "xcap.example", 5402],
    ["proxy.example", "bank.example", "bank.example", 5402],
    ["plain.example", NAF, "xcap.example", 5402],
    ["plain.example", "plain.example", "naf.localhost", 5402],
  ]) {
    const peer = await greeted(t, server, { host: via });
    const { result, experimental } = await peer.exchange(bir({ host, fqdn }));
    t.is(result ?? experimental, code, `${via} for ${host} and ${fqdn}`);
  }
});

for (const [scheme, serve] of [
  ["aaas", serveZn],
  ["https", serveNbsp],
]) {
  test(`over ${scheme}, a certificate earns its own names, and both ends check the other's`, async (t) => {
    const bsf = fakeBsf();
    const { port } = closing(t, await serve(bsf, { ...LOCAL, tls: serverTls }));
    const own = await ca.issueForTls([NAF], "clientAuth");
    const client = (tls, host = "bsf.localhost") =>
      closing(t, connectZn(`${scheme}://${host}:${port}`, { originHost: NAF, tls: { ca: ca.pem, ...tls } }));
    for (const refused of [client({}), client(await otherCa.issueForTls([NAF], "clientAuth"))]) {
      await t.throwsAsync(refused.fetchKeys(ask(NAF)), { instanceOf: UnreachableError });
    }
    await t.throwsAsync(client({ ...own, ca: otherCa.pem }).fetchKeys(ask(NAF)), { message: /certificate/ });
    await t.throwsAsync(client(own, "other.localhost").fetchKeys(ask(NAF)), { message: /altnames/ });
    t.deepEqual(bsf.calls, []);
    t.deepEqual(await client(own).fetchKeys(ask(NAF)), KEYS);
    await t.throwsAsync(client(own).fetchKeys(ask("bank.example")), { code: "naf-not-authorised" });
  });

  test(`over ${scheme}, a certificate for one listed peer does not pass for another`, async (t) => {
    const { port } = closing(t, await serve(fakeBsf(), { ...LOCAL, tls: serverTls, peers: [{ host: NAF }] }));
    const tls = { ca: ca.pem, ...(await ca.issueForTls(["other.example"], "clientAuth")) };
    const client = closing(t, connectZn(`${scheme}://bsf.localhost:${port}`, { originHost: NAF, tls }));
    await t.throwsAsync(client.fetchKeys(ask(NAF)), { message: /3010|403/ });
  });
}

test("a NAF picks its BSF by the B-TID's domain, the most exact pattern first", async (t) => {
  const [home, other] = [fakeBsf(), fakeBsf()];
  const zn = closing(
    t,
    connectZn({
      "*.example": `http://127.0.0.1:${closing(t, await serveNbsp(other, LOCAL)).port}/`,
      "bsf.home.example": { address: `aaa://127.0.0.1:${closing(t, await serveZn(home, LOCAL)).port}` },
    }),
  );
  t.deepEqual(await zn.fetchKeys(ask()), KEYS);
  await t.throwsAsync(zn.fetchKeys(ask(undefined, { btid: "x@bsf.other.example" })), {
    code: "unknown-btid",
  });
  await t.throwsAsync(zn.fetchKeys(ask(undefined, { btid: "x@bsf.test" })), {
    code: "unknown-btid",
    message: /"bsf.test"/,
  });
  t.deepEqual([home.calls.length, other.calls.length], [1, 1]);
});
