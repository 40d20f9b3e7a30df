import { once } from "node:events";
import { Agent, request } from "node:http";
import test from "ava";
import { RefusedError, UnreachableError, systemRandom } from "#test/index/core.js";
import { createServer, listen, serve } from "#test/index/network/http.js";
import { DigestNaf, NAF_DEFAULTS, sampleService } from "#test/index/network/naf.js";
import { MemoryStore } from "#test/index/network/store.js";
import { testClock } from "#test/support/clock.js";
import { digest, parameters } from "#test/support/scripted.js";

const HOST = "naf.example";
const BTID = "cmFuZA==@bsf.example";
const [EXT, INT] = [Buffer.alloc(32, 1), Buffer.alloc(32, 2)];
const UID = "sip:alice@example.net";
const uss = (more) => ({ ussList: [{ id: 0, type: 0, uids: [UID], flags: [], ...more }] });

/** A NAF whose BSF knows one B-TID. `known` changes what it tells, or is the error that it fails with. */
async function nafWith(t, settings = {}, known = {}, clock = testClock(0), store = new MemoryStore(clock)) {
  const [asked, outcomes] = [[], []];
  const fetchKeys = async (question) => {
    asked.push(question);
    if (known instanceof Error) throw known;
    if (question.btid !== BTID) throw new RefusedError("unknown-btid", "no such B-TID");
    const keys = { ksExtNaf: EXT, ksIntNaf: INT, impi: "alice@example.net" };
    return { ...keys, expires: 3_600_000, gbaType: "3g", ussList: [], ...known };
  };
  const context = { store, clock, random: systemRandom };
  const naf = new DigestNaf({ ...NAF_DEFAULTS, hostnames: [HOST], ...settings }, { fetchKeys }, context);
  const reporting = { party: "NAF", operation: "ua", trace: (event) => outcomes.push(event.result) };
  const server = createServer(serve(naf.protect(sampleService(store, "digest")), reporting));
  const { port, close } = await listen(server, { host: "127.0.0.1", port: 0 });
  t.teardown(close);

  async function send({ method = "GET", path = "/whoami", body, headers, via = false } = {}) {
    const all = { host: HOST, connection: "keep-alive", ...headers };
    const outgoing = request({ host: "127.0.0.1", port, method, path, headers: all, agent: via });
    const [response] = await once(outgoing.end(body), "response");
    const offers = response.headersDistinct["www-authenticate"]?.map((line) => parameters(line));
    const text = (await response.toArray()).join("");
    return { status: response.statusCode, headers: response.headers, offers, text, result: outcomes.at(-1) };
  }

  /** Answers a new challenge. `change` alters the credentials, and `signed` is the body that they cover. */
  async function login(options = {}) {
    const {
      key = EXT,
      change,
      method = "GET",
      path = "/whoami",
      body,
      signed = body,
      headers,
      via,
    } = options;
    const { realm, nonce } = options.offer ?? (await send({ headers })).offers[0];
    const auth = {
      username: BTID,
      realm,
      nonce,
      uri: path,
      qop: "auth",
      nc: "00000001",
      cnonce: "c",
      ...change,
    };
    const fields = Object.entries({
      ...auth,
      response: digest(auth, key.toString("base64"), method, signed),
    });
    const authorization = `Digest ${fields.flatMap(([name, value]) => (value ? `${name}="${value}"` : [])).join(", ")}`;
    return { ...(await send({ method, path, body, headers: { ...headers, authorization }, via })), auth };
  }
  return { send, login, asked, clock, store };
}

const agent = (text) => ({ headers: { "user-agent": text } });
const closedWith = (status, result) => ({
  status,
  result,
  offers: undefined,
  headers: { connection: "close" },
});
const isStale = { status: 401, offers: [{ stale: "true" }, { stale: "true" }] };

test("a whole URL in uri must name this host (RFC 7616 3.4.6)", async (t) => {
  const naf = await nafWith(t);
  const statusWith = async (uri) => (await naf.login({ change: { uri } })).status;
  t.is(await statusWith("https://NAF.example:8443/whoami"), 200);
  t.is(await statusWith("http://other.example/whoami"), 400);
});

test("username* names the user, but not beside username, and a hashed name is refused (RFC 7616 3.4)", async (t) => {
  const naf = await nafWith(t);
  const extended = `UTF-8''${encodeURIComponent(BTID)}`;
  const { realm, nonce } = (await naf.send()).offers[0];
  const auth = { realm, nonce, uri: "/whoami", qop: "auth", nc: "00000001", cnonce: "c" };
  const response = digest({ ...auth, username: BTID }, EXT.toString("base64"), "GET");
  const rest = Object.entries({ ...auth, response }).map(([name, value]) => `${name}="${value}"`);
  const statusWith = async (name) =>
    (await naf.send({ headers: { authorization: `Digest ${name}, ${rest.join(", ")}` } })).status;
  t.is(await statusWith(`username*=UTF-8''%ff`), 400);
  t.is(await statusWith(`username="${BTID}", username*=${extended}`), 400);
  t.is(await statusWith(`username="${BTID}", userhash=true`), 400);
  t.is(await statusWith(`username*=${extended}`), 200);
});

for (const algorithm of ["MD5", "SHA-256"]) {
  test(`a right ${algorithm} response gets in, and the answer proves the NAF`, async (t) => {
    const naf = await nafWith(t);
    const { status, text, headers, auth } = await naf.login({ change: { algorithm } });
    t.is(status, 200);
    t.deepEqual(JSON.parse(text), {
      authentication: "digest",
      impi: "alice@example.net",
      btid: BTID,
      keyMode: "me",
      gbaType: "3g",
      nafId: `${Buffer.from(HOST).toString("hex")}0100000002`,
      expires: "1970-01-01T01:00:00Z",
    });
    t.is(parameters(headers["authentication-info"]).rspauth, digest(auth, EXT.toString("base64"), ""));
  });
}

test("a wrong key or an unknown B-TID gets a new challenge that is not marked stale", async (t) => {
  const naf = await nafWith(t);
  const fresh = { status: 401, offers: [{ stale: undefined }, { stale: undefined }] };
  t.like(await naf.login({ key: INT }), { ...fresh, result: "wrong-response" });
  t.like(await naf.login({ change: { username: "other@bsf.example" } }), {
    ...fresh,
    result: "unknown-btid",
  });
});

test("a connection that has got in is checked afresh whenever its credentials change", async (t) => {
  const naf = await nafWith(t, { hostnames: [HOST, "other.example"] });
  const via = new Agent({ keepAlive: true, maxSockets: 1 });
  t.teardown(() => via.destroy());
  const uicc = { realm: `3GPP-bootstrapping-uicc@${HOST}` };
  const steps = [
    [{ key: INT }, "wrong-response"],
    [{ change: { algorithm: "SHA-256" } }, "ok"],
    [{ change: { username: "other@bsf.example" } }, "unknown-btid"],
    [{ change: uicc }, "wrong-response"],
    [{ change: uicc, key: INT }, "ok"],
    [{ change: { realm: `3GPP-bootstrapping@${HOST}` }, headers: { host: "other.example" } }, "wrong-realm"],
  ];
  for (const [options, result] of steps) {
    t.like(await naf.login({ via }), { result: "ok" });
    t.like(await naf.login({ ...options, via }), { result }, JSON.stringify(options));
  }
  t.like(await naf.login({ via }), { result: "ok" });
  naf.clock.advance(3_600_000);
  t.like(await naf.login({ via }), { status: 401, result: "unknown-btid" });
});

test("a nonce count passes once, on whichever replica, and the key is fetched once", async (t) => {
  const naf = await nafWith(t);
  const replica = await nafWith(t, {}, {}, naf.clock, naf.store);
  const { auth: offer } = await naf.login();
  t.like(await naf.login({ offer, change: { nc: "00000002" } }), { status: 200 });
  t.like(await replica.login({ offer, change: { nc: "00000005" } }), { status: 200 });
  t.like(await naf.login({ offer, change: { nc: "00000005" } }), { ...isStale, result: "replay" });
  t.like(await replica.login({ offer }), { ...isStale, result: "replay" });
  t.is(naf.asked.length, 1);
});

test("once the store is emptied, no request passes again, and replicas take each other's new nonces", async (t) => {
  const naf = await nafWith(t);
  const replica = await nafWith(t, {}, {}, naf.clock, naf.store);
  const { auth: offer } = await naf.login();
  t.like(await replica.login({ offer, change: { nc: "00000002" } }), { status: 200 });
  await replica.send();
  await naf.store.close();
  for (const [from, to] of [
    [naf, replica],
    [replica, naf],
  ])
    t.like(await to.login({ offer: (await from.send()).offers[0] }), { status: 200 });
  for (const each of [naf, replica])
    t.like(await each.login({ offer }), { ...isStale, result: "stale-nonce" });
});

test("counts may arrive out of order, and a replay does not spoil the counts after it", async (t) => {
  const naf = await nafWith(t);
  const [offer] = (await naf.send()).offers;
  const statuses = [];
  for (const count of [1, 1, 2, 6, 5, 5, 7, 65, 1, 65]) {
    const change = { nc: count.toString(16).padStart(8, "0") };
    statuses.push((await naf.login({ offer, change })).status);
  }
  t.deepEqual(statuses, [200, 401, 200, 200, 200, 401, 200, 200, 401, 401]);
});

test("a service's failure carries rspauth too", async (t) => {
  const naf = await nafWith(t);
  const { status, headers } = await naf.login({ method: "PUT", path: "/simservs", body: "x".repeat(65_537) });
  t.is(status, 413);
  t.regex(headers["authentication-info"], /rspauth="[0-9a-f]+"/);
});

test("of the same request sent many times at once, one passes", async (t) => {
  const naf = await nafWith(t);
  const [offer] = (await naf.send()).offers;
  const answers = await Promise.all(Array.from({ length: 5 }, () => naf.login({ offer })));
  t.deepEqual(answers.map(({ status }) => status).sort(), [200, 401, 401, 401, 401]);
});

test("a nonce is stale after its lifetime", async (t) => {
  const naf = await nafWith(t, { nonceSeconds: 10 });
  const [offer] = (await naf.send()).offers;
  naf.clock.advance(9999);
  t.like(await naf.login({ offer }), { status: 200 });
  naf.clock.advance(1);
  t.like(await naf.login({ offer, change: { nc: "00000002" } }), { ...isStale, result: "stale-nonce" });
});

test("a nonce that is made up, altered or another NAF's does not pass", async (t) => {
  const [naf, other] = [await nafWith(t), await nafWith(t)];
  const [id, expiry, ...rest] = (await naf.send()).offers[0].nonce.split(".");
  for (const nonce of [
    "made-up",
    [id, `z${expiry}`, ...rest].join("."),
    (await other.send()).offers[0].nonce,
  ])
    t.like(await naf.login({ change: { nonce } }), { status: 401, result: "stale-nonce" });
});

test("a realm of another host, or not of GBA, gets a new challenge and costs no request to the BSF", async (t) => {
  const naf = await nafWith(t);
  for (const realm of [
    "3GPP-bootstrapping@other.example",
    HOST,
    `3GPP-bootstrapping@${HOST};3GPP-bootstrapping@x`,
  ])
    t.like(await naf.login({ change: { realm } }), { status: 401, result: "wrong-realm" });
  t.deepEqual(naf.asked, []);
});

test("credentials for another URI, or outside what was offered, get 400", async (t) => {
  const naf = await nafWith(t, { qops: ["auth"], algorithms: ["MD5"] });
  const changes = [{ uri: "/other" }, { qop: "auth-int" }, { qop: "" }, { nc: "00000000" }, { cnonce: "" }];
  for (const change of [...changes, { algorithm: "SHA-256" }])
    t.like(await naf.login({ change }), { status: 400 });
});

const DOCUMENT = '<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"/>';
const put = (body, more) => ({ method: "PUT", path: "/simservs.xml", body, ...more });
const INTEGRITY = { change: { qop: "auth-int" } };

test("of PUTs under one ETag whose bodies are under way together, one succeeds", async (t) => {
  const naf = await nafWith(t);
  const { etag } = (await naf.login({ path: "/simservs.xml" })).headers;
  // Each request reads the document before any of them writes.
  const get = naf.store.get.bind(naf.store);
  const waiting = [];
  naf.store.get = async (key) => {
    const value = await get(key);
    if (key.startsWith("naf:simservs:") && waiting.length < 4)
      await new Promise((go) => waiting.push(go) === 4 && waiting.forEach((each) => each()));
    return value;
  };
  const bodies = [1, 2, 3, 4].map((n) => `${DOCUMENT}<!--${n}-->`);
  const answers = await Promise.all(
    bodies.map((body) => naf.login(put(body, { headers: { "if-match": etag } }))),
  );
  const statuses = answers.map(({ status }) => status);
  t.deepEqual(statuses.toSorted(), [200, 412, 412, 412]);
  t.is((await naf.login({ path: "/simservs.xml" })).text, bodies[statuses.indexOf(200)]);
});

test("If-Match compares strongly and If-None-Match weakly, as in RFC 9110 13.1", async (t) => {
  const naf = await nafWith(t);
  const path = "/simservs.xml";
  const {
    text,
    headers: { etag },
  } = await naf.login({ path });
  for (const [name, value, ofGet, ofPut] of [
    ["if-none-match", "*", 304, 412],
    ["if-none-match", `"a,b", W/${etag}`, 304, 412],
    ["if-none-match", '"other"', 200, 200],
    ["if-match", `W/${etag}`, 412, 412],
    ["if-match", `"other", ${etag}`, 200, 200],
    ["if-match", "*", 200, 200],
  ]) {
    const headers = { [name]: value };
    const answers = [await naf.login({ path, headers }), await naf.login(put(text, { headers }))];
    t.deepEqual(
      answers.map(({ status }) => status),
      [ofGet, ofPut],
      `${name}: ${value}`,
    );
  }
});

test("auth-int covers the body of the request and of the answer", async (t) => {
  const naf = await nafWith(t, { maxAuthIntBytes: 100 });
  t.like(await naf.login(put(DOCUMENT, { ...INTEGRITY, signed: "other" })), { status: 401 });
  t.like(await naf.login(put(DOCUMENT, INTEGRITY)), { status: 200 });
  t.like(await naf.login(put("x".repeat(101), INTEGRITY)), { status: 413 });
  for (const [method, body] of [
    ["GET", DOCUMENT],
    ["HEAD", ""],
  ]) {
    const { auth, headers, text } = await naf.login({ method, path: "/simservs.xml", ...INTEGRITY });
    t.is(text, body);
    t.is(parameters(headers["authentication-info"]).rspauth, digest(auth, EXT.toString("base64"), "", body));
  }
});

for (const [modes, tokens, prefix] of [
  [["me", "uicc"], "curl/8", "3GPP-bootstrapping"],
  [["me", "uicc"], "app 3gpp-gba-uicc", "3GPP-bootstrapping-uicc"],
  [["uicc", "me"], "3gpp-gba 3gpp-gba-uicc", "3GPP-bootstrapping-uicc"],
  [["digest", "me"], "3gpp-gba-digest 3gpp-gba", "3GPP-bootstrapping"],
  [["me", "digest"], "3gpp-gba-digest", "3GPP-bootstrapping-digest"],
  [["uicc"], "3gpp-gba-tmpi", "3GPP-bootstrapping-uicc"],
]) {
  test(`a NAF of ${modes.join(" and ")} answers "${tokens}" with ${prefix}`, async (t) => {
    const { offers } = await (await nafWith(t, { modes })).send(agent(tokens));
    t.like(
      offers,
      ["SHA-256", "MD5"].map((algorithm) => ({ algorithm, realm: `${prefix}@${HOST}` })),
    );
  });
}

test("a UE that names only modes that the NAF lacks is refused, and its connection closed", async (t) => {
  for (const [mode, token] of [
    ["uicc", "3gpp-gba"],
    ["me", "3gpp-gba-uicc"],
    ["me", "3gpp-gba-digest"],
  ])
    t.like(
      await (await nafWith(t, { modes: [mode] })).send(agent(token)),
      closedWith(403, "key-not-allowed"),
    );
});

test("a NAF that requires Ks_int_NAF takes no other key, whatever realm the UE writes", async (t) => {
  const naf = await nafWith(t, { modes: ["uicc"] });
  t.like(await naf.login({ key: INT }), { status: 200 });
  t.like(await naf.login({ key: EXT }), { status: 401 });
  const change = { realm: `3GPP-bootstrapping@${HOST}` };
  t.like(await naf.login({ change }), closedWith(403, "key-not-allowed"));
  const withoutGbaU = await nafWith(t, { modes: ["uicc"] }, { ksIntNaf: undefined });
  t.like(await withoutGbaU.login(), closedWith(403, "key-not-allowed"));
});

for (const [keyChoice, me, uicc] of [
  ["uicc", 403, 200],
  ["me", 200, 403],
  ["either", 200, 200],
]) {
  test(`a USS whose key choice is ${keyChoice} overrules a NAF that takes both`, async (t) => {
    const naf = await nafWith(t, {}, uss({ keyChoice }));
    const expected = (status) => (status === 200 ? { status } : closedWith(403, "key-not-allowed"));
    t.like(await naf.login(), expected(me));
    t.like(await naf.login({ key: INT, ...agent("3gpp-gba-uicc") }), expected(uicc));
  });
}

test("the BSF is asked for Ks_int_NAF and for a USS only by a NAF that uses them", async (t) => {
  const [plain, aware] = [
    await nafWith(t, { modes: ["me"], serviceId: undefined }),
    await nafWith(t, { serviceId: 7 }),
  ];
  await Promise.all([plain.login(), aware.login()]);
  t.false(plain.asked[0].gbaUAware);
  t.deepEqual(
    [plain.asked[0].serviceIds, aware.asked[0].serviceIds, aware.asked[0].gbaUAware],
    [[], [7], true],
  );
});

test("2G GBA gets in only where it is allowed", async (t) => {
  const known = { gbaType: "2g", ksIntNaf: undefined };
  t.like(await (await nafWith(t, {}, known)).login(), closedWith(403, "key-not-allowed"));
  t.like(await (await nafWith(t, { allow2g: true }, known)).login(), { status: 200 });
});

test("a key of GBA_Digest passes in its own realm alone, and an AKA key does not pass there", async (t) => {
  const modes = ["me", "digest"];
  const [password, aka] = [await nafWith(t, { modes }, { gbaType: "digest" }), await nafWith(t, { modes })];
  t.like(await password.login(agent("3gpp-gba-digest")), { status: 200 });
  t.like(await password.login(agent("3gpp-gba")), closedWith(403, "key-not-allowed"));
  t.like(await aka.login(agent("3gpp-gba-digest")), closedWith(403, "key-not-allowed"));
});

test("without a key from the BSF, the error holds no realm", async (t) => {
  const down = await nafWith(t, {}, new UnreachableError("unreachable", "the BSF is down"));
  t.like(await down.login(), { status: 503, offers: undefined, text: "Service Unavailable\n" });
  const unwilling = await nafWith(t, {}, new RefusedError("naf-not-authorised", "not for this NAF"));
  t.like(await unwilling.login(), closedWith(403, "naf-not-authorised"));
});

test("a key ends when the BSF says so, even if an earlier answer said sooner", async (t) => {
  const known = { expires: 1000 };
  const naf = await nafWith(t, {}, known);
  await naf.login();
  naf.clock.advance(1000);
  known.expires = 2000;
  t.like(await naf.login(), { status: 200 });
  naf.clock.advance(1000);
  t.like(await naf.login(), { status: 401, result: "unknown-btid" });
});

test("each host name has its own realm and NAF_Id, and any other name gets 421", async (t) => {
  const naf = await nafWith(t, { hostnames: [HOST, "b.example"] });
  t.like(await naf.login({ headers: { host: "B.example:80" } }), {
    status: 200,
    auth: { realm: "3GPP-bootstrapping@b.example" },
  });
  t.is(Buffer.from(naf.asked[0].nafId).toString("latin1"), "b.example\x01\0\0\0\x02");
  for (const host of ["c.example", 'naf.example"', "[::1]"])
    t.like(await naf.send({ headers: { host } }), closedWith(421, "wrong-host"));
});

test("the simservs document is kept, by its ETag, and a bad one changes nothing", async (t) => {
  const naf = await nafWith(t, {}, uss());
  const get = (path = "/simservs.xml") => naf.login({ path });
  const first = await get();
  t.like(first, { status: 200, headers: { "content-type": "application/vnd.etsi.simservs+xml" } });
  t.regex(first.text, /<communication-waiting active="true"\/>/);
  const ifUnchanged = { headers: { "if-match": first.headers.etag } };
  const { headers } = await naf.login(put(DOCUMENT, ifUnchanged));
  t.like(await naf.login(put(DOCUMENT, ifUnchanged)), { status: 412 });
  t.regex((await naf.login(put("<simservs>"))).text, /<not-well-formed /);
  t.regex((await naf.login(put("<other/>"))).text, /<schema-validation-error /);
  t.like(await naf.login(put(Buffer.from("<simservs>\xe9</simservs>", "latin1"))), { status: 409 });
  const large = `<simservs>${" ".repeat(65_536)}</simservs>`;
  for (const more of [{}, INTEGRITY]) t.like(await naf.login(put(large, more)), { status: 413 });
  t.like(await naf.login({ method: "DELETE", path: "/simservs.xml" }), { status: 405 });
  const path = (user) => `/simservs.ngn.etsi.org/users/${encodeURIComponent(user)}/simservs.xml`;
  t.like(await get(path(UID)), { text: DOCUMENT, headers: { etag: headers.etag } });
  t.like(await get(path("sip:bob@example.net")), { status: 403 });
  t.like(await get("/nothing"), { status: 404 });
});
