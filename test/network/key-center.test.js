import { writeFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { connect } from "node:tls";
import test from "ava";
import { UnreachableError } from "#test/index/core.js";
import { Authority } from "#test/index/network/pki.js";
import { testClock } from "#test/support/clock.js";
import {
  REQUEST_PATH,
  element,
  keyCenterLab,
  keyRequestXml,
  postKeyRequest,
  standaloneKeyCenter,
} from "#test/support/key-center.js";
import { IMSI, cardFor, subscriber } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { PSK_SUITES, TLS13_SUITES } from "#test/support/tls.js";
import { vectors } from "#test/support/vectors.js";

const DAY = 24 * 3600_000;

/** A lab with a bootstrapped subscriber. `ask` gives the answer, with the result in the Key Center's log. */
async function setUp(t, settings, options) {
  const lab = await keyCenterLab(t, settings, options);
  const { btid, expires } = await lab.handset(cardFor(options?.subscriberList?.[0])).bootstrap();
  const ask = async (fields, more) => {
    const answer = await postKeyRequest(lab, keyRequestXml({ BTID: btid, ...fields }), more);
    return { ...answer, result: lab.outcomes.at(-1).result };
  };
  return { lab, btid, expires, ask };
}

const forbidden = (result) => ({
  status: 403,
  headers: { connection: "close" },
  body: "Forbidden\n",
  result,
});

function fileWith(content) {
  const path = join(scratch(), "file");
  writeFileSync(path, content);
  return path;
}

const pskClient = (identity, psk, ciphers) => ({
  ciphers,
  maxVersion: ciphers.startsWith("TLS_") ? "TLSv1.3" : "TLSv1.2",
  pskCallback: () => ({ identity, psk }),
  checkServerIdentity: () => undefined,
});

for (const { id, btid, localKey } of vectors("gba").chains) {
  test(`it derives the Ks_local of the vector ${id}`, async (t) => {
    const keyCenter = await standaloneKeyCenter(t, localKey);
    const { terminalAppId: TERMINALAPPLIID, uiccAppId: UICCAPPLIID } = localKey;
    const { headers, body } = await postKeyRequest(
      keyCenter,
      keyRequestXml({ BTID: btid, TERMINALAPPLIID, UICCAPPLIID }),
    );
    t.like(headers, { "content-type": "application/keyest-keyresponse+xml", "cache-control": "no-store" });
    t.deepEqual(
      ["BTID", "KSLOCAL", "COUNTERLIMIT"].map((name) => element(body, name)),
      [btid, localKey.ksLocal, localKey.counterLimit],
    );
  });
}

test("a request that is not a key request gets its status from table C.2.2-1", async (t) => {
  const { lab, ask } = await setUp(t);
  t.like(await ask({ RANDX: null }), { status: 400, body: "Bad Request: the key request has no RANDX\n" });
  t.is((await postKeyRequest(lab, "")).status, 400);
  t.is((await ask({}, { headers: { "Content-Type": "text/xml" } })).status, 400);
  t.like(await ask({ BTID: "b".repeat(66_000) }), { status: 400, result: "over-limit" });
  t.is((await ask({}, { path: "/" })).status, 404);
  t.is((await ask({}, { path: "/keyestablishment" })).status, 404);
  t.like(await ask({}, { method: "PUT" }), { status: 405, headers: { allow: "POST" } });
  t.is((await ask({}, { path: "/keyestablishment?requesttype=key-request-Devicekey" })).status, 501);
  t.is((await ask({}, { path: `${REQUEST_PATH}&more=1` })).status, 200);

  const { hostname: servername, port } = new URL(lab.keyCenter);
  const socket = connect({ host: "127.0.0.1", port, servername, ca: lab.caPem, ...lab.certificate });
  socket.write(`POST ${REQUEST_PATH} HTTP/1.0\r\nConnection: keep-alive\r\n\r\n`);
  t.regex(await text(socket), /^HTTP\/1.1 505 /);
});

test("a BSF that is silent gives 504, and one that is down 503 with Retry-After", async (t) => {
  const answerTo = async (code) => {
    const fetchKeys = () => Promise.reject(new UnreachableError(code, "no BSF"));
    const keyCenter = await standaloneKeyCenter(t, vectors("gba").chains[0].localKey, { fetchKeys });
    return postKeyRequest(keyCenter, keyRequestXml({ BTID: "a@bsf" }));
  };
  t.is((await answerTo("timeout")).status, 504);
  t.like(await answerTo("diameter-unreachable"), { status: 503, headers: { "retry-after": "1" } });
});

test("an unknown or expired B-TID gets 403, and no key outlives its Ks", async (t) => {
  const clock = testClock();
  const { ask, expires } = await setUp(t, { lifetimeSeconds: 600 }, { clock });
  t.like(await ask({ BTID: "AAAAAAAAAAAAAAAAAAAAAA==@bsf.lab.localhost" }), forbidden("unknown-btid"));
  t.is(element((await ask()).body, "KEYLIFETIME"), "600");
  clock.advance(expires - clock() - 90_500);
  t.is(element((await ask()).body, "KEYLIFETIME"), "90");
  clock.advance(90_000);
  t.like(await ask(), forbidden("unknown-btid"));
});

test("the Counter Limit is the configured one", async (t) => {
  const { ask } = await setUp(t, {
    counterLimit: { masterSas: 258, connectionSas: 3, transactions: 2 ** 40 },
  });
  t.is(element((await ask()).body, "COUNTERLIMIT"), "00000102000000030000010000000000");
});

test("with no ICCID in the request it uses the subscriber's, and without that answers 400", async (t) => {
  const { ask } = await setUp(t);
  t.is(element((await ask({ ICCID: null })).body, "KSLOCAL"), element((await ask()).body, "KSLOCAL"));
  const unknown = await setUp(t, {}, { subscriberList: [subscriber({ iccid: undefined })] });
  t.is((await unknown.ask({ ICCID: null })).status, 400);
});

test("a blocked IMEI stays blocked with its check digit, and as an IMEISV", async (t) => {
  const { ask } = await setUp(t, { blockedTerminals: ["imei:490154203237518", "c0ffee"] });
  for (const TERMINALID of ["4a09512430325701", "4a09512430325781", "4309512430325701f1", "C0FFEE"])
    t.like(await ask({ TERMINALID }), forbidden("terminal-blocked"));
  t.is((await ask({ TERMINALID: "4a09512430325702" })).status, 200);
});

test("rules allow and deny by application pair, Terminal_ID and ICCID", async (t) => {
  const { ask } = await setUp(t, {
    allow: [{ terminalApp: "pay", uiccApp: "a000000004" }, { terminalId: "01" }],
    deny: [{ terminalId: "01", iccid: "8988211000000430010" }],
  });
  const pair = { TERMINALAPPLIID: "706179", UICCAPPLIID: "a000000004" };
  t.is((await ask(pair)).status, 200);
  t.is((await ask({ TERMINALID: "01", ICCID: "98881201000040031099" })).status, 200);
  for (const fields of [
    {},
    { TERMINALAPPLIID: "706179" },
    { ...pair, TERMINALID: "01" },
    { TERMINALID: "01", ICCID: null },
  ])
    t.like(await ask(fields), forbidden("forbidden-by-policy"));
});

test("the subscriber needs GBA_U, and a USS that allows the card's key", async (t) => {
  const withUss = (uss) => ({ config: { hss: { profiles: { [IMSI]: { uss } } } } });
  const answer = async (settings, options) => (await setUp(t, settings, options)).ask();
  t.like(await answer({}, withUss([{ id: 1 }])), forbidden("no-uss"));
  t.is((await answer({ requireUss: false }, withUss([]))).status, 200);
  t.like(await answer({}, withUss([{ id: 6, keyChoice: "me" }])), forbidden("key-not-allowed"));
  t.like(await answer({}, { subscriberList: [subscriber({ gba: "me" })] }), forbidden("key-not-allowed"));
});

test("no certificate is trusted but a configured one, even if the subscribers' CA issued it", async (t) => {
  const { lab, ask } = await setUp(t);
  const key = readFileSync(lab.ca.replace(/\.pem$/, "-key.pem"), "utf8");
  const authority = await Authority.open({ cert: lab.caPem, key }, Date.now);
  const sameName = await authority.issueForTls(["simstrap-lab-terminal"], "clientAuth");
  for (const maxVersion of ["TLSv1.2", "TLSv1.3"]) {
    t.is((await ask({}, { maxVersion })).status, 200);
    for (const tls of [{}, sameName])
      t.like(await ask({}, { tls, maxVersion }), forbidden("untrusted-terminal"));
  }
});

test("under every suite, only the right pre-shared key gets a key", async (t) => {
  const { lab, ask } = await setUp(t);
  const { identity, key } = lab.psk;
  const answer = (...client) =>
    ask({}, { tls: pskClient(...client) }).then(
      ({ status }) => status,
      ({ code }) => code,
    );
  for (const suite of [...Object.keys(PSK_SUITES), ...TLS13_SUITES]) {
    // A PSK does not fit SHA-384, so there the handshake goes on without it, and proves nothing.
    t.is(await answer(identity, key, suite), suite === "TLS_AES_256_GCM_SHA384" ? 403 : 200, suite);
    for (const client of [
      [identity, Buffer.alloc(32)],
      ["stranger", key],
    ])
      t.regex(String(await answer(...client, suite)), /^(403|EPROTO|ERR_SSL.*|ECONNRESET)$/, suite);
  }
});

test("each credential may use only its own Terminal_IDs, and a certificate only while it is valid", async (t) => {
  const clock = testClock();
  const issuer = await Authority.open(await Authority.generate("maker", clock), clock);
  const certificate = await issuer.issueForTls(["meter"], "clientAuth");
  const psk = Buffer.alloc(16, 7);
  const terminals = [
    { cert: fileWith(certificate.cert), terminalIds: ["01"] },
    { pskFile: fileWith(`meter:${psk.toString("hex")}\n`), terminalIds: ["02"] },
  ];
  const { lab, ask } = await setUp(t, { terminals, labTerminal: false }, { clock });
  t.is(lab.terminalCert, undefined);
  for (const [tls, own, other] of [
    [certificate, "01", "02"],
    [pskClient("meter", psk, "PSK-AES128-GCM-SHA256"), "02", "01"],
    [pskClient("meter", psk, "TLS_AES_128_GCM_SHA256"), "02", "01"],
  ]) {
    t.is((await ask({ TERMINALID: own }, { tls })).status, 200);
    t.like(await ask({ TERMINALID: other }, { tls }), forbidden("foreign-terminal-id"));
  }
  clock.advance(366 * DAY);
  t.like(await ask({ TERMINALID: "01" }, { tls: certificate }), forbidden("untrusted-terminal"));
});

test("the ready-made terminal keeps its credentials, until its certificate expires", async (t) => {
  const [dir, clock] = [scratch(), testClock()];
  const started = () => keyCenterLab(t, {}, { dir, clock });
  const [first, second] = [await started(), await started()];
  t.deepEqual([second.certificate, second.psk], [first.certificate, first.psk]);
  clock.advance(366 * DAY);
  t.not((await started()).certificate.cert, first.certificate.cert);
});

test("settings that would trust or allow more than they say are refused", async (t) => {
  const pskFile = fileWith(`lab-terminal:${"00".repeat(16)}`);
  for (const [settings, message] of [
    [{ terminals: [{ pskFile }] }, /terminalIds/],
    [{ terminals: [{ pskFile, terminalIds: null }] }, /terminalIds/],
    [{ terminals: [{ terminalIds: "any" }] }, /cert or a pskFile/],
    [{ terminals: [{ pskFile, terminalIds: "any" }] }, /"lab-terminal" twice/],
    [{ allow: [{}] }, /at least one/],
    [{ deny: [{ uiccApp: "x".repeat(17) }] }, /17 bytes/],
  ])
    await t.throwsAsync(keyCenterLab(t, settings), { code: "bad-config", message });
});
