import test from "ava";
import { IMPI, IMSI, testLab } from "#test/support/lab.js";
import { altNames, portalLab, requestFor, saved } from "#test/support/pki.js";
import { run } from "#test/support/process.js";
import { uaOf } from "#test/support/tls.js";

const HOST = "proxy.lab.localhost";
const UIDS = ["sip:alice@example.net", "tel:+15550100"];
const LEVELS = ["participant", "anonymous", "asserted", "checked"];
const TLS13 = "TLS_AES_128_GCM_SHA256";
const ASSERTED = { asserted: UIDS.map((uid) => `"${uid}"`).join(","), checked: `"${UIDS[1]}"` };
const intending = (uid) => `X-3GPP-Intended-Identity: "${uid}"`;

function proxyLab(t, proxy) {
  const servers = {
    ...Object.fromEntries(
      LEVELS.map((level) => [level, { path: `/${level}`, level, acceptCertificates: true }]),
    ),
    other: { path: "/other", serviceId: 9, acceptCertificates: false },
    uicc: { path: "/uicc", serviceId: 8, acceptCertificates: false },
  };
  const uss = [
    { id: 1, uids: UIDS, flags: [1] },
    { id: 2, uids: UIDS },
    { id: 8, uids: UIDS, keyChoice: "uicc" },
  ];
  const config = { proxy: { servers, ...proxy }, hss: { profiles: { [IMSI]: { uss } } } };
  return portalLab(t, { only: ["bsf", "proxy", "pkiPortal"], config });
}

const pskOf = (me, ua) => me.nafKey(HOST, Buffer.from(ua, "hex"));

async function sClient(lab, suite, { btid, key }, path = "", header = intending(UIDS[1])) {
  const tls = suite === TLS13 ? ["-tls1_3", "-ciphersuites", suite] : ["-tls1_2", "-cipher", suite];
  const psk = ["-psk_identity", `3GPP-bootstrapping;${btid}`, "-psk", Buffer.from(key).toString("hex")];
  const target = ["-connect", `127.0.0.1:${new URL(lab.proxy).port}`, "-servername", HOST];
  const input = `GET /${path} HTTP/1.0\r\nHost: ${HOST}\r\n${header}\r\n\r\n`;
  return answerIn(await run("openssl", ["s_client", "-quiet", ...target, ...tls, ...psk], { input }));
}

function answerIn({ stdout }) {
  const [head, body] = stdout.split("\r\n\r\n");
  const status = Number(head.split(" ")[1]);
  return { status, head, seen: status === 200 ? JSON.parse(body) : undefined };
}

for (const suite of [TLS13, "ECDHE-PSK-CHACHA20-POLY1305"]) {
  test(`openssl gets through the proxy with a PSK under ${suite}, at each level`, async (t) => {
    const lab = await proxyLab(t, { psk: true });
    const psk = await pskOf(lab.me, uaOf(suite));
    for (const level of LEVELS) {
      const { status, head, seen } = await sClient(lab, suite, psk, level);
      t.is(status, 200, level);
      t.is(seen["x-3gpp-asserted-identity"], ASSERTED[level]);
      t.is(seen["x-forwarded-for"], ASSERTED[level] && "127.0.0.1");
      t.notRegex(head, /authentication-info/i);
    }
    t.is((await sClient(lab, suite, psk, "checked", intending("sip:bob@example.net"))).status, 403);
    t.is((await sClient(lab, suite, psk, "other")).status, 403, "no USS");
    t.is((await sClient(lab, suite, psk, "uicc")).status, 403, "the USS demands Ks_int_NAF");
  });
}

test("curl gets through the proxy with a subscriber certificate, at each level", async (t) => {
  const lab = await proxyLab(t, { psk: true, clientCertificates: "optional" });
  const { der, key } = await requestFor({ extensions: [altNames(...UIDS.map((uid) => ["url", uid]))] });
  const { text: cert } = await lab.post(der.toString("base64"));
  const pair = ["--cert", saved(cert), "--key", saved(key)];
  const curl = async (path, args, uid = UIDS[1]) =>
    answerIn(await run("curl", ["-si", "--cacert", lab.ca, "-H", intending(uid), ...args, lab.proxy + path]));
  for (const level of LEVELS) {
    const { status, seen } = await curl(level, pair);
    t.is(status, 200, level);
    t.is(seen["x-3gpp-asserted-identity"], ASSERTED[level]);
  }
  t.is((await curl("checked", pair, IMPI)).status, 200);
  t.is((await curl("checked", pair, "sip:bob@example.net")).status, 403);
  t.is((await curl("other", pair)).status, 401, "this server wants GBA");
  t.is((await curl("participant", [])).status, 401);
  for (const access of [{ psk: true }, { cert, key }, { psk: true, cert, key }, {}])
    t.is(
      (await (await lab.me.fetch(`${lab.proxy}asserted`, access)).json())["x-3gpp-asserted-identity"],
      ASSERTED.asserted,
    );
});

test("a server that needs a USS must say whether a certificate will do", async (t) => {
  const start = (server) =>
    testLab(t, {
      only: ["proxy"],
      config: { proxy: { clientCertificates: "optional", servers: { server } } },
    });
  await t.throwsAsync(start({}), { message: /acceptCertificates.*brings no USS/ });
  await t.throwsAsync(start({ acceptCertificates: true, requiredFlags: [1] }), { message: /has no flags/ });
});

const asBase64 = (key) => Buffer.from(Buffer.from(key).toString("base64"));

for (const [suite, ua, change, cause] of [
  [TLS13, "0100011301", undefined, /ends in 0100011301, for the TLS suite 1301, and must end in 0100000007$/],
  [TLS13, "0100000007", asBase64, /the PSK is the key as base64 text, and must be its 32 raw bytes$/],
  [TLS13, "0100000007", (key) => key.toReversed(), /none of the usual mistakes fits/],
  ["PSK-AES128-GCM-SHA256", "0100000002", undefined, /ends in 0100000002, and must end in 01000100a8$/],
  ["PSK-AES128-CBC-SHA", "01000100a8", undefined, /for the TLS suite 00a8, and must end in 010001008c$/],
  ["ECDHE-PSK-CHACHA20-POLY1305", "0100000007", undefined, /identifier 010001ccac; this suite hides/],
]) {
  test(`the log names the cause of a wrong PSK under ${suite}: ${cause.source}`, async (t) => {
    let resolve;
    const failure = new Promise((settle) => (resolve = settle));
    const log = (event) => event.result === "wrong-psk" && resolve(event);
    const lab = await testLab(t, { only: ["bsf", "proxy"], config: { proxy: { psk: true } }, log });
    const { btid, key } = await pskOf(lab.handset(), ua);
    await sClient(lab, suite, { btid, key: change?.(key) ?? key });
    t.regex((await failure).reason, cause);
  });
}
