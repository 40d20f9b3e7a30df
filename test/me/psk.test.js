import test from "ava";
import { Authority } from "#test/index/network/pki.js";
import { uiccKeys } from "#test/index/readers.js";
import { testClock } from "#test/support/clock.js";
import { IMPI, cardFor, subscriber, testLab } from "#test/support/lab.js";
import { scriptedServer } from "#test/support/scripted.js";
import { clientCertificate } from "#test/support/tls.js";

const labWith = (t, options) => testLab(t, { only: ["bsf", "nafs"], ...options });
const bootstraps = (lab) =>
  lab.outcomes
    .filter(({ party, result }) => party === "BSF" && result === "ok")
    .filter(({ operation }) => operation !== "zn").length;
const json = async (pending) => (await pending).json();
const root = await Authority.generate("test CA", Date.now);
const certificate = await (
  await Authority.open(root, Date.now)
).issueForTls(["scripted.localhost", "other.localhost"], "serverAuth");
const plain = (_, response) => response.end("plain");

for (const [tlsVersion, ua] of [
  ["1.2", "010001ccac"],
  ["1.3", "0100000007"],
]) {
  const psk = { psk: true, tlsVersion };

  test(`in TLS ${tlsVersion} the ME gets in by PSK with no CA, and logs its TLS keys`, async (t) => {
    const lab = await labWith(t);
    const lines = [];
    const me = lab.handset(cardFor(), { ca: undefined, keyLog: (line) => lines.push(String(line)) });
    const { authentication, impi, nafId } = await json(me.fetch(lab.nafPsk, psk));
    t.deepEqual([authentication, impi, nafId.slice(-10)], ["psk", IMPI, ua]);
    t.regex(lines.join(""), tlsVersion === "1.2" ? /^CLIENT_RANDOM /m : /^CLIENT_TRAFFIC_SECRET_0 /m);
  });

  test(`in TLS ${tlsVersion} a B-TID that has expired at the NAF makes the ME bootstrap again`, async (t) => {
    const clock = testClock();
    const lab = await labWith(t, { clock });
    const me = lab.handset(cardFor(), { clock: Date.now });
    const first = await json(me.fetch(lab.nafPsk, psk));
    clock.advance(2 * 3_600_000);
    const second = await json(me.fetch(lab.nafPsk, { ...psk, method: "POST" }));
    t.is(second.authentication, "psk");
    t.not(second.btid, first.btid);
    t.is(bootstraps(lab), 2);
  });

  test(`in TLS ${tlsVersion} a failed PSK handshake falls back, with one new bootstrap and a warning`, async (t) => {
    const lab = await labWith(t);
    const ciphers = "TLS_AES_128_GCM_SHA256:PSK-AES128-GCM-SHA256:ECDHE+AESGCM";
    const tls = { ...certificate, ciphers, pskCallback: () => Buffer.alloc(32) };
    const { url } = await scriptedServer(
      t,
      (_, response) => response.setHeader("Connection", "close").end("plain"),
      { tls },
    );
    const warnings = [];
    const me = lab.handset(cardFor(), { ca: root.cert, onWarning: (text) => warnings.push(text) });
    for (let round = 0; round < 2; round++) t.is(await (await me.fetch(url, psk)).text(), "plain");
    t.is(bootstraps(lab), 2);
    t.regex(warnings.join("\n"), /^PSK-TLS with the NAF .* so the ME goes on without a PSK$/);
    const error = await t.throwsAsync(lab.handset().fetch(url, psk), { code: "psk-refused" });
    t.regex(error.message, /Without a PSK, the certificate .* is not trusted/);
  });

  test(`in TLS ${tlsVersion} a NAF with no PSK suite is entered by Digest`, async (t) => {
    const lab = await labWith(t);
    t.like(await json(lab.handset().fetch(lab.nafTls, psk)), { authentication: "digest" });
    await t.throwsAsync(lab.handset(cardFor(), { ca: root.cert }).fetch(lab.nafTls, psk), {
      code: "bad-certificate",
    });
  });

  test(`in TLS ${tlsVersion} a NAF that cannot reach its BSF costs no new bootstrap, and answers 503`, async (t) => {
    const [lab, stopped] = [await labWith(t), await labWith(t, { only: ["zn"] })];
    await stopped.close();
    const { nafPsk, caPem: ca } = await labWith(t, {
      only: ["nafs"],
      config: { peers: { bsf: stopped.zn } },
    });
    const warnings = [];
    const me = lab.handset(cardFor(), { ca, onWarning: (text) => warnings.push(text) });
    t.is((await me.fetch(nafPsk, psk)).status, 503);
    t.regex(warnings[0], /alert internal error/);
    t.is(bootstraps(lab), 1);
  });

  test(`in TLS ${tlsVersion} a key of GBA_Digest is a PSK too`, async (t) => {
    const user = { impi: "alice@example.net", password: "secret" };
    const config = {
      bsf: { allowDigest: true },
      hss: { digestUsers: [user] },
      nafs: { nafPsk: { modes: ["me", "digest"] } },
    };
    const lab = await labWith(t, { config });
    const me = lab.handset(user, { bsf: lab.bsfTls });
    t.like(await json(me.fetch(lab.nafPsk, psk)), {
      authentication: "psk",
      keyMode: "digest",
      impi: user.impi,
    });
  });

  test(`in TLS ${tlsVersion} a failed bootstrap is reported as such`, async (t) => {
    const lab = await labWith(t);
    const { url: bsf } = await scriptedServer(t, (_, response) => response.writeHead(403).end());
    await t.throwsAsync(lab.handset(cardFor(), { bsf }).fetch(lab.nafPsk, psk), { message: /BSF/ });
  });
}

test("a hint that is not GBA's makes the ME fall back without a bootstrap", async (t) => {
  const lab = await labWith(t);
  const ciphers = "PSK-AES128-GCM-SHA256:ECDHE+AESGCM";
  const tls = { ...certificate, ciphers, pskIdentityHint: "other", pskCallback: () => null };
  const { url } = await scriptedServer(t, plain, { tls });
  const response = await lab
    .handset(cardFor(), { ca: root.cert })
    .fetch(url, { psk: true, tlsVersion: "1.2" });
  t.deepEqual([await response.text(), bootstraps(lab)], ["plain", 0]);
});

test("an ME stops at a hint for Ks_int_NAF alone, and in TLS 1.3 is refused without a new bootstrap", async (t) => {
  const lab = await labWith(t, { config: { nafs: { nafPsk: { modes: ["uicc"] } } } });
  const me = lab.handset();
  await t.throwsAsync(me.fetch(lab.nafPsk, { psk: true, tlsVersion: "1.2" }), { code: "wrong-key-mode" });
  t.is((await me.fetch(lab.nafPsk, { psk: true })).status, 403);
  t.is(bootstraps(lab), 1);
});

test("no request rides on a connection that other credentials opened", async (t) => {
  const lab = await labWith(t, { config: { nafs: { nafPsk: { clientCertificates: "optional" } } } });
  const me = lab.handset();
  const ways = [];
  for (const access of [{ psk: true }, await clientCertificate(lab, "alice.example"), {}])
    ways.push((await json(me.fetch(lab.nafPsk, access))).authentication);
  t.deepEqual(ways, ["psk", "certificate", "digest"]);
});

test("forgetting the keys ends the connections that they opened", async (t) => {
  const lab = await labWith(t);
  const me = lab.handset();
  const { btid } = await json(me.fetch(lab.nafPsk, { psk: true }));
  await me.forget();
  t.not((await json(me.fetch(lab.nafPsk, { psk: true }))).btid, btid);
});

test("neither a certificate nor a PSK follows a redirect to another host", async (t) => {
  const lab = await labWith(t);
  const offered = [];
  const pskCallback = (socket) => (offered.push(socket.servername), null);
  const tls = { ...certificate, requestCert: true, rejectUnauthorized: false, pskCallback };
  const subjects = [];
  const answer = ({ socket }, response, count) => {
    subjects.push(socket.getPeerX509Certificate()?.subject);
    response.writeHead(count === 1 ? 302 : 200, { Location: url.replace("scripted", "other") }).end();
  };
  const { url } = await scriptedServer(t, answer, { tls });
  const access = { psk: true, ...(await clientCertificate(lab, "alice.example")) };
  t.is((await lab.handset(cardFor(), { ca: root.cert }).fetch(url, access)).status, 200);
  t.deepEqual([subjects, offered.length], [["CN=alice.example", undefined], 1]);
});

test("options that cannot work are refused by name", async (t) => {
  const lab = await labWith(t);
  const me = lab.handset();
  await t.throwsAsync(me.fetch(lab.naf, { psk: true }), { code: "bad-url" });
  await t.throwsAsync(me.fetch(lab.nafTls, { tlsVersion: "1.1" }), { code: "bad-option" });
  await t.throwsAsync(me.fetch(lab.nafTls, { cert: certificate.cert }), { code: "bad-pem" });
  await t.throwsAsync(me.fetch(lab.nafTls, { cert: certificate.cert, key: root.key }), { code: "bad-pem" });
});

async function fromUicc(me, card, url, access) {
  const client = await me.uaClient(access, uiccKeys(card, me));
  const { response } = await client.send({ method: "GET", url: new URL(url), headers: [] });
  return JSON.parse(Buffer.from(await response.read(1000)));
}

test("the client inside the UICC gets Ks_int_NAF again after the card has dropped it", async (t) => {
  const lab = await labWith(t);
  const card = cardFor(subscriber(), { nafSlots: 1 });
  const me = lab.handset(card);
  const first = await fromUicc(me, card, lab.naf);
  await me.nafKey("other.example");
  t.like(await fromUicc(me, card, lab.naf), { keyMode: "uicc", btid: first.btid });
});

test("the client inside the UICC needs a software card, and GBA_U", async (t) => {
  const who = subscriber({ gba: "me" });
  const lab = await labWith(t, { subscriberList: [who] });
  const card = cardFor(who);
  const me = lab.handset(card);
  await t.throwsAsync(fromUicc(me, card, lab.nafPsk, { psk: true }), { code: "no-gba-u" });
  t.throws(() => uiccKeys({ transmit: (command) => card.transmit(command) }, me), {
    code: "not-a-software-card",
  });
});

test("the ME resumes a PSK session of TLS 1.2 until it has a new key, or a day has passed", async (t) => {
  const clock = testClock();
  const lab = await labWith(t, { config: { bsf: { lifetimeSeconds: 100 * 3600 } } });
  let resumed;
  const trace = ({ name, fields }) => {
    if (name === "TLS handshake") resumed = fields.some(({ value }) => value === "resumed");
  };
  const me = lab.handset(cardFor(), { trace, clock });
  const visit = async () => {
    const headers = { connection: "close" };
    const { authentication, btid } = await json(
      me.fetch(lab.nafPsk, { psk: true, tlsVersion: "1.2", headers }),
    );
    t.is(authentication, "psk");
    return { btid, resumed };
  };
  const { btid } = await visit();
  t.false(resumed);
  clock.advance(23 * 3_600_000);
  t.deepEqual(await visit(), { btid, resumed: true });
  t.deepEqual(await visit(), { btid, resumed: true });
  clock.advance(3_600_000);
  t.deepEqual(await visit(), { btid, resumed: false });
  const next = await me.bootstrap();
  t.deepEqual(await visit(), { btid: next.btid, resumed: false });
});
