import { createHash } from "node:crypto";
import test from "ava";
import { UA, makeNafId } from "#test/index/gba.js";
import { MobileEquipment } from "simstrap";
import { Authority } from "#test/index/network/pki.js";
import { cardFor, testLab } from "#test/support/lab.js";
import { CHAINS, digest, scriptedBsf, scriptedServer } from "#test/support/scripted.js";
import { hex } from "#test/support/vectors.js";

const REALM = "3GPP-bootstrapping@naf.example";
const offer = (rest = 'qop="auth"', realm = REALM, nonce = "n1") =>
  `Digest realm="${realm}", nonce="${nonce}", ${rest}`;
const unauthorized = (response, challenge) =>
  response.writeHead(401, { "WWW-Authenticate": challenge }).end("no");

/** A NAF that knows the key of a chain of vectors/gba.json, and an ME that will derive it. */
async function nafAndMe(t, habits = {}) {
  const {
    chain = CHAINS[0],
    challenge = offer(),
    info = (rspauth) => `rspauth="${rspauth}"`,
    before = () => false,
    ca,
    tls,
  } = habits;
  const password = Buffer.from(chain.ksExtNaf, "hex").toString("base64");
  const answer = (request, response, count) => {
    const { auth, method, body } = request;
    if (before(request, response, count)) return;
    if (auth.username !== chain.btid || auth.response !== digest(auth, password, method, body))
      return unauthorized(response, challenge);
    const proof = info(digest(auth, password, "", method === "HEAD" ? "" : "hello"), auth);
    response
      .writeHead(200, { "Content-Length": 5, ...(proof && { "Authentication-Info": proof }) })
      .end("hello");
  };
  const naf = await scriptedServer(t, answer, { hostname: "naf.example", tls });
  const bsf = await scriptedBsf(t, { chain });
  const warnings = [];
  const resolve = [`*:${naf.port}:127.0.0.1`];
  const me = new MobileEquipment(cardFor(), {
    bsf: bsf.url,
    ca,
    resolve,
    onWarning: (text) => warnings.push(text),
  });
  t.teardown(() => me.close());
  return {
    naf,
    bsf,
    me,
    warnings,
    text: async (options, url = naf.url) => (await me.fetch(url, options)).text(),
  };
}

const HABITS = {
  "MD5 by default": [offer(), { qop: "auth" }],
  "SHA-256": [offer('qop="auth", algorithm=SHA-256'), { algorithm: "SHA-256" }],
  "SHA-256 as the examples of TS 24.109 spell it": [
    offer('qop="auth", algorithm=SHA2-256'),
    { algorithm: "SHA2-256" },
  ],
  "a tab in its opaque": [offer('qop="auth", opaque="a\tb"'), { opaque: "a\tb" }],
  "an unknown qop first": [
    [offer('qop="auth-conf", algorithm=SHA-256'), offer('qop="auth"', REALM, "n2")],
    { nonce: "n2" },
  ],
  "MD5-sess": [offer('qop="auth", algorithm=MD5-sess'), { algorithm: "MD5-sess" }],
  "a domain, an opaque and a quoted Algorithm": [
    offer('domain="/", opaque="o", qop="auth", Algorithm="MD5"'),
    { opaque: "o" },
  ],
  "both kinds of qop": [offer('qop="auth, auth-int"'), { qop: "auth-int" }],
  "two realms in one string": [
    offer('qop="auth"', `3GPP-bootstrapping-uicc@naf.example;${REALM};`),
    { realm: REALM },
  ],
  "an unknown algorithm first": [
    [offer('qop="auth", algorithm=SHA-3'), offer('qop="auth"', REALM, "n2")],
    { nonce: "n2" },
  ],
  "its name in capitals": [
    offer('qop="auth"', "3GPP-bootstrapping@NAF.example"),
    { realm: "3GPP-bootstrapping@NAF.example" },
  ],
};

for (const [name, [challenge, expected]] of Object.entries(HABITS)) {
  test(`a NAF with ${name} takes the known key`, async (t) => {
    const { naf, text } = await nafAndMe(t, { challenge });
    t.is(await text({ method: "PUT", body: "<a/>" }, `${naf.url}a b?c=d`), "hello");
    t.like(naf.requests[1].auth, { uri: "/a%20b?c=d", ...expected });
    t.regex(naf.requests[0].headers["user-agent"], / 3gpp-gba$/);
  });
}

test("a NAF with no qop gets the old form, with a warning", async (t) => {
  const { text, warnings } = await nafAndMe(t, { challenge: offer("algorithm=MD5") });
  t.is(await text(), "hello");
  t.regex(warnings[0], /no qop/);
});

test("a missing rspauth is a warning over plain HTTP, whatever the qop", async (t) => {
  for (const rest of ['qop="auth"', 'qop="auth-int"', "algorithm=MD5"]) {
    const { text, warnings } = await nafAndMe(t, { challenge: offer(rest), info: () => undefined });
    t.is(await text(), "hello");
    t.regex(warnings.at(-1) ?? "", /no rspauth/);
  }
});

test("a body too long for auth-int goes with auth and a warning, unless auth was asked for", async (t) => {
  const { naf, text, warnings } = await nafAndMe(t, { challenge: offer('qop="auth,auth-int"') });
  const put = { method: "PUT", body: "x".repeat(1025), maxAuthIntBytes: 1024 };
  await text({ ...put, qop: "auth" });
  await text({ ...put, body: "x".repeat(1024) });
  t.deepEqual(warnings, []);
  await text(put);
  t.is(naf.requests.at(-1).auth.qop, "auth");
  t.regex(warnings.join(), /^the body is over 1 KiB, so it goes with qop=auth/);
});

test("a -sess algorithm keeps the H(A1) of its first answer, also after nextnonce (RFC 7616 3.4.2)", async (t) => {
  const md5 = (text) => createHash("md5").update(text).digest("hex");
  const password = Buffer.from(CHAINS[0].ksExtNaf, "hex").toString("base64");
  let ha1;
  const before = ({ auth: { username, nonce, nc, cnonce, response: given } }, response) => {
    if (!given) return false;
    ha1 ??= md5(`${md5(`${username}:${REALM}:${password}`)}:${nonce}:${cnonce}`);
    const right = given === md5(`${ha1}:${nonce}:${nc}:${cnonce}:auth:${md5("GET:/")}`);
    const headers = nc === "00000002" ? { "Authentication-Info": 'nextnonce="n2"' } : {};
    return response.writeHead(200, headers).end(`${nonce} ${nc} ${right}`);
  };
  const { text } = await nafAndMe(t, { challenge: offer('qop="auth", algorithm=MD5-sess'), before });
  t.deepEqual(
    [await text(), await text(), await text()],
    ["n1 00000001 true", "n1 00000002 true", "n2 00000001 true"],
  );
});

test("HEAD under auth-int is checked against an empty body", async (t) => {
  const { me, naf } = await nafAndMe(t, { challenge: offer('qop="auth-int"') });
  t.is((await me.fetch(naf.url, { method: "HEAD" })).status, 200);
});

test("later requests reuse the key and the connection, count the nonce up, and follow nextnonce", async (t) => {
  const info = (rspauth, { nc }) => `rspauth="${rspauth}"${nc === "00000002" ? ', nextnonce ="n2"' : ""}`;
  const { naf, bsf, text } = await nafAndMe(t, { info });
  for (let i = 0; i < 3; i++) t.is(await text(), "hello");
  const sent = naf.requests.slice(1).map(({ auth }) => `${auth.nonce} ${auth.nc}`);
  t.deepEqual(sent, ["n1 00000001", "n1 00000002", "n2 00000001"]);
  t.is(bsf.requests.length, 2);
  t.is(new Set(naf.requests.map(({ socket }) => socket)).size, 1);
});

test("stale=true gets the same key with the new nonce, and no new bootstrap", async (t) => {
  const before = ({ auth }, response) =>
    auth.nonce === "n1" && unauthorized(response, offer('qop="auth", stale=TRUE', REALM, "n2"));
  const { bsf, text } = await nafAndMe(t, { before });
  t.is(await text(), "hello");
  t.is(bsf.requests.length, 2);
});

test("a 401 to an authenticated request brings one new bootstrap, and a second one an error", async (t) => {
  const lab = await testLab(t);
  const challenge = offer('qop="auth"', "3GPP-bootstrapping@scripted.localhost");
  const once = await scriptedServer(t, (_, response, count) =>
    count < 3 ? unauthorized(response, challenge) : response.end(),
  );
  t.is((await lab.handset().fetch(once.url)).status, 200);
  t.not(once.requests[1].auth.username, once.requests[2].auth.username);

  const always = await scriptedServer(t, (_, response) => unauthorized(response, challenge));
  const error = await t.throwsAsync(lab.handset().fetch(always.url), { code: "naf-rejected-key" });
  t.true(error.hint.includes(hex(makeNafId("scripted.localhost", UA.httpDigest))));
  t.is(always.requests.length, 3);
});

test("a realm for another host is refused with both names, unless the caller names it", async (t) => {
  const { naf, bsf, text } = await nafAndMe(t);
  const url = naf.url.replace("naf.example", "other.example");
  await t.throwsAsync(text({}, url), { code: "realm-mismatch", message: /"naf.example".*other.example/ });
  t.is(naf.requests.length + bsf.requests.length, 1);
  t.is(await text({ naf: "naf.example" }, url), "hello");
});

test("the ME never answers the realm of Ks_int_NAF with Ks_ext_NAF", async (t) => {
  const { naf, text } = await nafAndMe(t, {
    challenge: offer('qop="auth"', "3GPP-bootstrapping-uicc@naf.example"),
  });
  await t.throwsAsync(text(), { code: "wrong-key-mode" });
  t.is(naf.requests.length, 1);
});

test("a 401 without a GBA realm is returned as it is", async (t) => {
  const { me, naf, bsf } = await nafAndMe(t, { challenge: offer('qop="auth"', "intranet") });
  t.is((await me.fetch(naf.url)).status, 401);
  t.is(bsf.requests.length, 0);
});

for (const qop of ["auth", "auth-int"]) {
  test(`a forged rspauth under ${qop} is refused`, async (t) => {
    const { text } = await nafAndMe(t, { challenge: offer(`qop="${qop}"`), info: () => 'rspauth="00"' });
    await t.throwsAsync(text(), { code: "bad-rspauth" });
  });
}

test("a body too long to check under auth-int is refused with the limit", async (t) => {
  const { text } = await nafAndMe(t, { challenge: offer('qop="auth-int"') });
  await t.throwsAsync(text({ maxAuthIntBytes: 4 }), { code: "over-limit", message: /4 bytes/ });
});

test("inside TLS the key is that of the connection's suite, and the certificate must be trusted", async (t) => {
  const authority = await Authority.open(await Authority.generate("test CA", Date.now), Date.now);
  const pair = await authority.issueForTls(["naf.example"], "serverAuth");
  const tls = { ...pair, maxVersion: "TLSv1.2", ciphers: "ECDHE-ECDSA-AES128-GCM-SHA256" };
  const chain = CHAINS.find(({ nafId }) => nafId.endsWith("010001c02b"));
  const { naf, text } = await nafAndMe(t, { chain, tls, ca: authority.pem });
  t.is(await text(), "hello");
  await t.throwsAsync(text({}, naf.url.replace("naf.", "other.")), { code: "bad-certificate" });
  await t.throwsAsync((await nafAndMe(t, { chain, tls })).text(), { code: "bad-certificate" });
});

test("a redirect on the same host is authenticated, and one to another host carries nothing", async (t) => {
  const other = await scriptedServer(t, (_, response) =>
    unauthorized(response, offer('qop="auth"', "3GPP-bootstrapping@scripted.localhost")),
  );
  const moves = { "/here": "/", "/away": other.url, "/loop": "/loop" };
  const before = ({ url, auth }, response) =>
    auth.response && moves[url] && response.writeHead(307, { Location: moves[url] }).end();
  const { me, naf, text } = await nafAndMe(t, { before });
  t.is(await text({}, `${naf.url}here`), "hello");

  const headers = { Cookie: "a=b", "X-3GPP-Intended-Identity": '"sip:me@x"' };
  t.like(await me.fetch(`${naf.url}away`, { headers }), { status: 401, url: other.url });
  t.deepEqual(Object.keys(other.requests[0].headers).sort(), ["connection", "host", "user-agent"]);
  t.is(other.requests.length, 1);
  await t.throwsAsync(text({}, `${naf.url}loop`), { code: "over-limit" });
});

test("a server that closes each connection still gets its answer", async (t) => {
  const before = (_, response) => void response.setHeader("Connection", "close");
  const { text } = await nafAndMe(t, { before });
  t.is(await text({ method: "POST", body: "x" }), "hello");
});

test("requests at once share one bootstrap, and none is taken for a replay", async (t) => {
  const lab = await testLab(t);
  const me = lab.handset();
  for (let round = 0; round < 2; round++) {
    const answers = await Promise.all(
      Array.from({ length: 8 }, async () => (await me.fetch(`${lab.naf}whoami`)).json()),
    );
    t.is(new Set(answers.map(({ btid }) => btid)).size, 1);
  }
  t.deepEqual([...new Set(lab.outcomes.map(({ result }) => result))].sort(), ["challenged", "ok"]);
});

for (const maxVersion of ["TLSv1.2", "TLSv1.3"]) {
  test(`a new connection resumes the session of the last one in ${maxVersion}`, async (t) => {
    const authority = await Authority.open(await Authority.generate("test CA", Date.now), Date.now);
    const tls = { ...(await authority.issueForTls(["scripted.localhost"], "serverAuth")), maxVersion };
    const answer = ({ socket }, response) =>
      response.setHeader("Connection", "close").end(String(socket.isSessionReused()));
    const { url } = await scriptedServer(t, answer, { tls });
    const me = new MobileEquipment(cardFor(), { ca: authority.pem });
    const seen = [];
    for (let i = 0; i < 3; i++) seen.push(await (await me.fetch(url)).text());
    t.deepEqual(seen, ["false", "true", "true"]);
  });
}
