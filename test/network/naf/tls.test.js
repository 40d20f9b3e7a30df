import { readFileSync, writeFileSync } from "node:fs";
import { Agent } from "node:https";
import { join } from "node:path";
import test from "ava";
import { Authority } from "#test/index/network/pki.js";
import { testClock } from "#test/support/clock.js";
import { IMPI, IMSI, testLab } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { FITTING_SUITES, clientCertificate, offering, tlsGet, uaOf } from "#test/support/tls.js";
import { bytes } from "#test/support/vectors.js";

const HOST = "naf.lab.localhost";
const HOUR = 3_600_000;
const [TLS12, TLS13] = ["PSK-AES128-GCM-SHA256", "TLS_AES_128_GCM_SHA256"];
const stranger = await Authority.open(await Authority.generate("stranger", Date.now), Date.now);
const labWith = (t, nafs, more = {}) =>
  testLab(t, { only: ["bsf", "nafs"], ...more, config: { nafs, ...more.config } });

/** Options for `tlsGet` under one suite. */
async function withKey(me, ciphers, { host = HOST, ua = uaOf(ciphers), prefix = "3GPP-bootstrapping" } = {}) {
  const { btid, key } = await me.nafKey(host, bytes(ua));
  return { ciphers, identity: `${prefix};${btid}`, psk: key };
}

test("each PSK suite takes its own key, and no key of another suite or host", async (t) => {
  const lab = await labWith(t, { nafPsk: { hostnames: [HOST, "b.localhost"] } });
  const me = lab.handset();
  for (const suite of FITTING_SUITES) {
    const { body } = await tlsGet(lab.nafPsk, await withKey(me, suite));
    t.like(JSON.parse(body), {
      authentication: "psk",
      impi: IMPI,
      nafId: Buffer.from(HOST).toString("hex") + uaOf(suite),
    });
    for (const wrong of [{ host: "b.localhost" }, { ua: "0100011301" }])
      await t.throwsAsync(tlsGet(lab.nafPsk, await withKey(me, suite, wrong)), { message: /alert/ });
  }
});

test("a client that did not use its PSK is asked for Digest", async (t) => {
  const lab = await labWith(t);
  const claim = await withKey(lab.handset(), "TLS_AES_256_GCM_SHA384");
  for (const options of [claim, { ...claim, ciphers: TLS13, identity: "foreign" }, {}]) {
    const { status, headers } = await tlsGet(lab.nafPsk, { ...options, ca: lab.caPem });
    t.is(status, 401);
    t.regex(headers["www-authenticate"], /realm="3GPP-bootstrapping@naf\.lab\.localhost"/);
  }
});

for (const suite of [TLS12, TLS13]) {
  test(`under ${suite} the alert tells an unknown B-TID from a forbidden key and an unknown name`, async (t) => {
    const config = { hss: { profiles: { [IMSI]: { uss: [{ id: 0, keyChoice: "uicc" }] } } } };
    const lab = await labWith(t, {}, { config });
    const right = await withKey(lab.handset(), suite);
    for (const [change, message] of [
      [{ identity: "3GPP-bootstrapping;AAAA@bsf.lab.localhost" }, /alert handshake failure/],
      [{}, /alert access denied/],
      [{ identity: right.identity.replace(";", "-digest;") }, /alert access denied/],
      [{ servername: "other.localhost" }, /unrecognized name/],
    ]) {
      await t.throwsAsync(tlsGet(lab.nafPsk, { ...right, ...change }), { message });
    }
    const logged = lab.outcomes.filter(({ operation }) => operation === "tls").map(({ result }) => result);
    t.deepEqual(logged, ["unknown-btid", "key-not-allowed", "key-not-allowed", "wrong-host"]);
  });

  test(`a connection of ${suite} is closed when its key has expired`, async (t) => {
    const clock = testClock();
    const lab = await labWith(t, {}, { clock });
    const agent = new Agent({ keepAlive: true, ...offering(await withKey(lab.handset(), suite)) });
    const options = { ciphers: suite, agent };
    t.like(await tlsGet(lab.nafPsk, options), { status: 200 });
    clock.advance(2 * HOUR);
    t.like(await tlsGet(lab.nafPsk, options), { status: 401, headers: { connection: "close" } });
    await t.throwsAsync(tlsGet(lab.nafPsk, options), { message: /handshake failure/ });
  });
}

test("a resumed session serves only the name that its key was for", async (t) => {
  const lab = await labWith(t, { nafPsk: { hostnames: [HOST, "b.localhost"] } });
  const options = await withKey(lab.handset(), TLS12);
  const { session } = await tlsGet(lab.nafPsk, options);
  t.like(await tlsGet(lab.nafPsk, { ...options, session }), { status: 200, reused: true });
  // Newer versions of Node decline the session, and then the key does not fit.
  const other = tlsGet(lab.nafPsk.replace(HOST, "b.localhost"), { ...options, session });
  t.regex(await other.then(({ status }) => String(status), String), /^421$|bad record mac/);
});

test("the hint lists every mode that the NAF takes", async (t) => {
  const lab = await labWith(t, { nafPsk: { modes: ["me", "uicc", "digest"] } });
  let seen;
  await t.throwsAsync(tlsGet(lab.nafPsk, { ciphers: TLS12, pskCallback: (hint) => void (seen = hint) }));
  t.is(seen, "3GPP-bootstrapping;3GPP-bootstrapping-uicc;3GPP-bootstrapping-digest");
});

function saved(pair) {
  const files = { cert: join(scratch(), "cert.pem"), key: join(scratch(), "key.pem") };
  for (const part of ["cert", "key"]) writeFileSync(files[part], pair[part]);
  return files;
}

test("SNI picks the certificate, and a Host that differs from it gets 421", async (t) => {
  const root = await Authority.generate("operator", Date.now);
  const own = await (await Authority.open(root, Date.now)).issueForTls(["b.localhost"], "serverAuth");
  const naf = { hostnames: [HOST, "b.localhost"], certificateByName: { "b.localhost": saved(own) } };
  const lab = await labWith(t, { nafTls: naf, nafPsk: naf, nafCert: naf });
  for (const url of [lab.nafTls, lab.nafPsk, lab.nafCert]) {
    t.like(await tlsGet(url.replace(HOST, "b.localhost"), { ca: root.cert }), { status: 401 });
    const crossed = { ca: lab.caPem, headers: { host: "b.localhost" } };
    t.like(await tlsGet(url, crossed), { status: 421, headers: { connection: "close" } });
  }
});

test("a NAF refuses suites outside the profile, and versions that its configuration leaves out", async (t) => {
  const lab = await labWith(t, { nafPsk: { tlsVersion: "1.2" } });
  await t.throwsAsync(tlsGet(lab.nafTls, { ca: lab.caPem, ciphers: "ECDHE-ECDSA-AES128-SHA" }), {
    message: /handshake failure/,
  });
  await t.throwsAsync(tlsGet(lab.nafPsk, { ca: lab.caPem, minVersion: "TLSv1.3" }), {
    message: /protocol version/,
  });
  t.like(await (await lab.handset().fetch(lab.nafPsk, { psk: true })).json(), { authentication: "psk" });
});

for (const maxVersion of ["TLSv1.2", "TLSv1.3"]) {
  test(`in ${maxVersion} an optional certificate counts only if it verifies, and only until it expires`, async (t) => {
    const clock = testClock();
    const lab = await labWith(t, {}, { clock });
    const get = (more) => tlsGet(lab.nafCert, { ca: lab.caPem, maxVersion, ...more });
    const own = await clientCertificate(lab, "alice.example");
    const first = await get(own);
    const expected = {
      subject: "CN=alice.example",
      issuer: "CN=simstrap lab CA",
      altNames: ["DNS:alice.example"],
    };
    t.like(JSON.parse(first.body), { authentication: "certificate", ...expected });
    t.like(await get({ session: first.session }), { body: first.body, reused: true });
    t.like(await get({ ...own, headers: { host: "other.localhost" } }), { status: 421 });
    const none = await get();
    t.like([none, await get({ session: none.session })], [{ status: 401 }, { status: 401, reused: true }]);
    t.false(lab.outcomes.some(({ result }) => result === "bad-certificate"));
    t.like(await get(await stranger.issueForTls(["alice.example"], "clientAuth")), { status: 401 });
    t.true(lab.outcomes.some(({ result }) => result === "bad-certificate"));
    clock.advance(366 * 24 * HOUR);
    t.like(await get({ session: first.session }), { status: 401 });
  });

  test(`in ${maxVersion} a required certificate must come from the configured CA`, async (t) => {
    const clientCa = saved({ cert: stranger.pem, key: "" }).cert;
    const lab = await labWith(t, { nafCert: { clientCertificates: "required", clientCa } });
    const get = (more) => tlsGet(lab.nafCert, { ca: readFileSync(lab.ca), maxVersion, ...more });
    t.like(await get(await stranger.issueForTls(["bob.example"], "clientAuth")), { status: 200 });
    await t.throwsAsync(get(), { message: /alert (handshake failure|certificate required)/ });
    await t.throwsAsync(get(await clientCertificate(lab, "alice.example")));
    await t.throwsAsync(get(await stranger.issueForTls(["bob.example"], "serverAuth")));
    await lab.close();
    t.is(lab.outcomes.filter(({ result }) => result === "bad-certificate").length, 2);
  });
}

test("empty sections mean the defaults, and settings that contradict each other are refused", async (t) => {
  t.regex((await labWith(t, "")).nafPsk, /^https:/);
  t.like(
    await labWith(t, { nafCert: "", nafMore: { psk: "true" } }).then(({ nafMore }) => new URL(nafMore)),
    { protocol: "https:" },
  );
  await t.throwsAsync(labWith(t, { nafPsk: { tls: false } }), {
    message: /nafs\.nafPsk\.tls.*psk needs TLS/,
  });
  await t.throwsAsync(labWith(t, { nafTls: { clientCa: "ca.pem" } }), { message: /clientCertificates/ });
});
