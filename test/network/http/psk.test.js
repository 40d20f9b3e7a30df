import { once } from "node:events";
import { createServer as createTcpServer } from "node:net";
import { connect, createServer } from "node:tls";
import test from "ava";
import { HttpClient, pskDial, usedPsk } from "#test/index/me/http.js";
import { createPskServer, listen } from "#test/index/network/http.js";
import { Authority } from "#test/index/network/pki.js";
import { verifiedCertificateOf } from "#test/index/wire/tls.js";
import { FITTING_SUITES, tlsGet } from "#test/support/tls.js";

const HOST = "psk.localhost";
const KEY = Buffer.alloc(32, 1);
const WRONG = Buffer.alloc(32, 2);
const HOUR = 3_600_000;
const root = await Authority.generate("test CA", Date.now);
const authority = await Authority.open(root, Date.now);
const certificate = await authority.issueForTls([HOST], "serverAuth");

async function listening(t, server) {
  const { port, close } = await listen(server, { host: "127.0.0.1", port: 0 });
  t.teardown(close);
  return `https://${HOST}:${port}/`;
}

/** It answers with the holder's name, or "nobody". */
async function serve(t, { expires, tls, ...settings } = {}) {
  const find = ({ identity }) => (identity === "alice" ? { key: KEY, holder: "Alice", expires } : undefined);
  const { server, holderOf } = createPskServer(
    ({ socket }, response) =>
      response.end(holderOf(socket) ?? verifiedCertificateOf(socket)?.subject ?? "nobody"),
    { tls: { ...certificate, ...tls }, clock: Date.now, find, ...settings },
  );
  return listening(t, server);
}

const alice = (ciphers, psk = KEY) => ({ ca: root.cert, ciphers, psk, identity: "alice" });

for (const suite of FITTING_SUITES) {
  test(`under ${suite} the right key gets in and a wrong one does not`, async (t) => {
    const failures = [];
    const url = await serve(t, { onFailure: (outcome) => failures.push(outcome) });
    await t.throwsAsync(tlsGet(url, alice(suite, WRONG)), { message: /alert/ });
    t.is((await tlsGet(url, alice(suite))).body, "Alice");
    t.like(failures, [{ result: "wrong-psk", subject: "alice" }]);
  });
}

test("a TLS 1.3 suite whose hash does not fit the PSK leaves the client anonymous, whatever its key", async (t) => {
  const url = await serve(t, { tls: { requestCert: true, rejectUnauthorized: false, ca: root.cert } });
  for (const key of [KEY, WRONG]) {
    const first = await tlsGet(url, alice("TLS_AES_256_GCM_SHA384", key));
    const resumed = await tlsGet(url, { ...alice("TLS_AES_256_GCM_SHA384", key), session: first.session });
    t.deepEqual([first.body, resumed.body], ["nobody", "nobody"]);
  }
});

for (const suite of ["TLS_AES_128_GCM_SHA256", "ECDHE-ECDSA-AES128-GCM-SHA256"]) {
  test(`an anonymous session of ${suite} gains no identity when it is resumed`, async (t) => {
    const url = await serve(t);
    const { session } = await tlsGet(url, { ca: root.cert, ciphers: suite });
    const claimed = await tlsGet(url, { ...alice(suite, WRONG), session }).catch(() => ({ body: "nobody" }));
    t.is(claimed.body, "nobody");
    t.is((await tlsGet(url, { ca: root.cert, ciphers: suite, session })).body, "nobody");
  });
}

for (const [title, keyHours, lastsHours] of [
  ["its key", 1, 1],
  ["24 hours", 100, 24],
]) {
  test(`a resumed TLS 1.2 session keeps its identity and ends with ${title}`, async (t) => {
    let now = 0;
    const url = await serve(t, { clock: () => now, expires: keyHours * HOUR });
    const { session } = await tlsGet(url, alice("PSK-AES128-GCM-SHA256"));
    const resume = () => tlsGet(url, { ...alice("PSK-AES128-GCM-SHA256", WRONG), session });
    now = lastsHours * HOUR - 1;
    t.like(await resume(), { body: "Alice", reused: true });
    now += 1;
    await t.throwsAsync(resume());
  });
}

test("a TLS 1.3 ticket does not stand in for the PSK", async (t) => {
  const url = await serve(t);
  const { session } = await tlsGet(url, alice("TLS_AES_128_GCM_SHA256"));
  t.like(await tlsGet(url, { ca: root.cert, session }), { body: "nobody", reused: false });
});

test("a PSK counts after a HelloRetryRequest too", async (t) => {
  const url = await serve(t, { tls: { ecdhCurve: "P-384" } });
  t.is((await tlsGet(url, { ...alice("TLS_AES_128_GCM_SHA256"), ecdhCurve: "X25519:P-384" })).body, "Alice");
});

test("a client certificate counts beside the PSKs", async (t) => {
  const url = await serve(t, { tls: { requestCert: true, rejectUnauthorized: false, ca: root.cert } });
  const own = await authority.issueForTls(["terminal"], "clientAuth");
  t.is((await tlsGet(url, { ca: root.cert, ...own })).body, "CN=terminal");
});

test("a handshake that waits for its key holds up no other", async (t) => {
  const asked = new EventTarget();
  const find = async ({ identity }) => {
    if (identity === "slow") {
      asked.dispatchEvent(new Event("waiting"));
      await once(asked, "go");
    }
    return { key: KEY, holder: identity };
  };
  const url = await serve(t, { find });
  for (const suite of ["PSK-AES128-GCM-SHA256", "TLS_AES_128_GCM_SHA256"]) {
    const slow = tlsGet(url, { ...alice(suite), identity: "slow" });
    await once(asked, "waiting");
    t.is((await tlsGet(url, alice(suite))).body, "alice");
    asked.dispatchEvent(new Event("go"));
    t.is((await slow).body, "slow");
  }
});

test("bytes that are not TLS end only their own connection", async (t) => {
  const url = await serve(t);
  const socket = connect({
    port: Number(new URL(url).port),
    host: "127.0.0.1",
    maxVersion: "TLSv1.2",
    ciphers: "AES128-SHA",
  });
  await once(socket, "error");
  await t.throwsAsync(fetch(url.replace(`https://${HOST}`, "http://127.0.0.1")));
  t.is((await tlsGet(url, alice("TLS_AES_128_GCM_SHA256"))).body, "Alice");
});

const source = () => ({ identity: "alice", key: KEY });

test("our client gives up on a server that stays silent", async (t) => {
  const url = new URL(
    await listening(
      t,
      createTcpServer((socket) => socket.resume()),
    ),
  );
  await t.throwsAsync(pskDial({ timeoutMs: 50 }, source)(url, "NAF"), { code: "timeout" });
});

for (const maxVersion of ["TLSv1.2", "TLSv1.3"]) {
  test(`our client needs no CA with a PSK in ${maxVersion}, and carries large bodies`, async (t) => {
    const { server } = createPskServer((request, response) => request.pipe(response), {
      tls: certificate,
      clock: Date.now,
      find: () => ({ key: KEY, holder: "Alice" }),
    });
    const url = new URL(await listening(t, server));
    const http = new HttpClient({}, pskDial({}, source, { maxVersion }));
    const body = Buffer.alloc(200_000, "abcdefg");
    const headers = (tls) => (t.deepEqual([usedPsk(tls), tls.getProtocol()], [true, maxVersion]), []);
    for (let round = 0; round < 2; round++) {
      const response = await http.send({ method: "PUT", url, headers, body, peer: "NAF", step: "it" });
      t.true(body.equals(await response.read(body.length)));
    }
    http.close();
  });

  test(`our client verifies the certificate of a ${maxVersion} server that ignores the PSK`, async (t) => {
    const url = new URL(await listening(t, createServer({ ...certificate, maxVersion })));
    await t.throwsAsync(pskDial({}, source)(url, "NAF"), { code: "UNABLE_TO_VERIFY_LEAF_SIGNATURE" });
    const dial = pskDial({ ca: root.cert }, source);
    const other = new URL(url.href.replace(HOST, "other.localhost"));
    await t.throwsAsync(dial(other, "NAF"), { code: "ERR_TLS_CERT_ALTNAME_INVALID" });
    const socket = await dial(url, "NAF");
    t.false(usedPsk(socket));
    socket.destroy();
  });
}
