import test from "ava";
import { once } from "node:events";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { milenage } from "simstrap/crypto";
import { explainFailedDigest } from "#test/index/diagnose.js";
import { wrongResponse } from "#test/index/network.js";
import { refusal, serve } from "#test/index/network/http.js";
import { MemoryStore } from "#test/index/network/store.js";
import { IMPI, K, OPC, subscriber, testLab } from "#test/support/lab.js";
import { parameters } from "#test/support/scripted.js";
import { bytes, hex } from "#test/support/vectors.js";
import { CHAIN, ZERO_CHAIN, authorization, nafKey } from "./support.js";

async function send(url, headers, { method = "GET", body } = {}) {
  const { host, port, pathname: path } = new URL(url);
  const request = http.request({
    host: "127.0.0.1",
    port,
    path,
    method,
    headers: { host, ...headers },
    agent: false,
  });
  const [response] = await once(request.end(body), "response");
  const text = Buffer.concat(await response.toArray()).toString();
  return {
    status: response.statusCode,
    text,
    offer: parameters(response.headersDistinct["www-authenticate"]?.[0]),
  };
}

/** The cause is logged after the reply. */
async function nextReason(outcomes) {
  for (;;) {
    const at = outcomes.findIndex(({ result }) => result === "wrong-response");
    if (at !== -1) return outcomes.splice(at, 1)[0].reason;
    await sleep(5);
  }
}

const flipped = (res) => Buffer.from([...res.subarray(0, -1), res.at(-1) ^ 1]);
const newContext = (clock = () => 0) => ({ store: new MemoryStore(), clock });

async function failUb(lab, password, hashed, more) {
  const { offer } = await send(lab.bsf, { authorization: `Digest username="${IMPI}"` });
  const res = Buffer.from(
    milenage(bytes(K), bytes(OPC))(Buffer.from(offer.nonce, "base64").subarray(0, 16)).res,
  );
  const header = authorization({ ...offer, username: IMPI, ...more }, password(res), hashed);
  const { status, text } = await send(lab.bsf, { authorization: header });
  return { answer: `${status} ${text}`, reason: await nextReason(lab.outcomes) };
}

test("the BSF logs the mistake in a response, and its answer is always the same", async (t) => {
  const lab = await testLab(t);
  for (const [password, reason, hashed, more] of [
    [(res) => res, /: the last bit of RES is not flipped, as GBA_U demands$/],
    [(res) => hex(flipped(res)), /: the password is RES as hex text/],
    [(res) => res.toString("base64"), /not flipped.*; the password is RES as base64 text/],
    [(res) => flipped(res.subarray(0, 6)), /: the card's RES has 6 bytes, and the network's has 8$/],
    [(res) => Buffer.concat([flipped(res)], 16), /RES padded with zeros to 16 bytes/],
    [flipped, /: it is computed with qop=auth, and the header has qop=auth-int$/, { qop: "auth" }],
    [flipped, /: it is computed with no qop/, { qop: undefined }],
    [flipped, /must be empty in a request that carries AUTS/, {}, { auts: "AAAAAAAAAAAAAAAAAAA=" }],
    [() => "guess", /none of the usual mistakes fits/],
  ]) {
    const failure = await failUb(lab, password, hashed, more);
    t.regex(failure.reason, reason);
    t.notRegex(failure.reason, /[0-9a-f]{8}|[\w+/]{11}=/i);
    t.is(failure.answer, "403 Forbidden\n");
  }
});

test("a RES flipped under GBA_ME is named", async (t) => {
  const lab = await testLab(t, { subscriberList: [subscriber({ gba: "me" })] });
  t.regex((await failUb(lab, flipped)).reason, /flipped as in GBA_U, and the challenge is not for GBA_U$/);
});

test("a RES cut at its zero byte is named", async (t) => {
  const header = authorization({ username: IMPI, realm: "r", nonce: "n" }, bytes("8b85"));
  const failure = { parameters: parameters(header), method: "GET", body: bytes(""), mode: "GBA_U" };
  const reason = await explainFailedDigest(
    { ...failure, secret: bytes(ZERO_CHAIN.resFlipped) },
    newContext(),
  );
  t.regex(reason, /^the password is RES cut at a zero byte/);
});

test("a NAF logs the mistake in a response, and asks the BSF for nothing more", async (t) => {
  const lab = await testLab(t);
  const { btid } = await lab.handset().bootstrap();
  const rand = Buffer.from(btid.split("@")[0], "base64");
  const { ck, ik } = milenage(bytes(K), bytes(OPC))(rand);
  const url = `${lab.naf}whoami`;
  const { hostname, host } = new URL(url);
  const key = (ua = "0100000002", name = hostname, label = "gba-me") =>
    nafKey(label, { ks: hex(ck) + hex(ik), rand: hex(rand), impi: IMPI }, name, ua);
  const text = (...given) => key(...given).toString("base64");
  for (const [password, reason, { agent = "3gpp-gba", qop = "auth", hashed, body } = {}] of [
    [key(), /: the password is the raw key/],
    [hex(key()), /: the password is the key as hex text/],
    [text(), /: the key is Ks_ext_NAF, and the -uicc realm asks for Ks_int_NAF$/, { agent: "3gpp-gba-uicc" }],
    [text(undefined, undefined, "gba-u"), /: the key is Ks_int_NAF, and this realm asks for Ks_ext_NAF$/],
    [text("0100000000"), /: the NAF_Id ends in 0100000000, and must end in 0100000002$/],
    [text("010001c02f"), /for the TLS suite c02f/],
    [text("01000002"), /ends in 01000002, a Ua identifier of 4 bytes/],
    [text(""), /the name alone/],
    [
      hex(key(undefined, host)),
      new RegExp(`has the port :${new URL(url).port}.*; the password is the key as hex`),
    ],
    [text(), /with qop=auth,auth-int/, { hashed: { qop: "auth,auth-int" } }],
    [text(), /an empty body is hashed/, { qop: "auth-int", body: "<a/>" }],
    ["guess", /none of the usual mistakes fits/],
  ]) {
    const headers = { "user-agent": agent };
    const { offer } = await send(url, headers);
    const method = body ? "PUT" : "GET";
    const header = authorization({ ...offer, username: btid, uri: "/whoami", qop }, password, {
      method,
      ...hashed,
    });
    const answer = await send(url, { ...headers, authorization: header }, { method, body });
    t.like(answer, { status: 401, text: "Unauthorized\n" });
    const logged = await nextReason(lab.outcomes);
    t.regex(logged, reason);
    t.notRegex(logged, /[\w+/]{16}/);
  }
});

test("inside TLS, a NAF and the proxy name the identifier of plain Digest, and the suite that they expect", async (t) => {
  const lab = await testLab(t);
  const me = lab.handset();
  for (const base of [lab.nafTls, lab.proxy]) {
    await t.throwsAsync(me.fetch(`${base}whoami`, { uaProtocol: bytes("0100000002") }), {
      code: "naf-rejected-key",
    });
    // The ME tries once more, after a new bootstrap.
    for (let tries = 0; tries < 2; tries++) {
      t.regex(await nextReason(lab.outcomes), /ends in 0100000002, and must end in 010001130[123]$/);
    }
  }
});

/** A failure at a NAF whose BSF is elsewhere. `asked` lists the NAF_Ids that are not in its cache. */
function remoteFailure(ua, asked) {
  const nafId = Buffer.from("naf.example\x01\x00\x01\xc0\x2b", "latin1");
  const given = { username: CHAIN.btid, realm: "3GPP-bootstrapping@naf.example", nonce: "n" };
  const header = authorization(given, nafKey("gba-me", CHAIN, "naf.example", ua).toString("base64"));
  const keysFor = async (other) => {
    if (!nafId.equals(other)) asked.push(hex(other));
    return { ksExtNaf: nafKey("gba-me", CHAIN, "", hex(other)) };
  };
  return { parameters: parameters(header), method: "GET", body: bytes(""), ua: { nafId, keysFor } };
}

test("with a remote BSF, another Ua identifier is found over Zn", async (t) => {
  t.regex(
    await explainFailedDigest(remoteFailure("0100000002", []), newContext()),
    /ends in 0100000002, and must end in 010001c02b/,
  );
  t.regex(
    await explainFailedDigest(remoteFailure("010000c12b", []), newContext()),
    /0x0100 \| the TLS suite/,
  );
});

test("a flood of wrong responses gets 12 Zn requests and 50 diagnoses in 10 seconds", async (t) => {
  let now = 0;
  const [context, asked] = [newContext(() => now), []];
  const failure = remoteFailure("0100000002", asked);
  const reasons = await Promise.all(Array.from({ length: 500 }, () => explainFailedDigest(failure, context)));
  t.is(asked.length, 12);
  t.is(reasons.filter((reason) => reason.startsWith("no cause was sought")).length, 450);
  now = 10_000;
  t.regex(await explainFailedDigest(failure, context), /ends in 0100000002/);
});

test("the reply does not wait for the diagnosis, and a diagnosis that fails still leaves a log line", async (t) => {
  let fail;
  const context = { explain: () => new Promise((_, reject) => (fail = reject)) };
  const outcomes = [];
  const handler = async () => refusal(403, wrongResponse(context, IMPI, {}));
  const server = http.createServer(
    serve(handler, { party: "BSF", operation: "ub", trace: (event) => outcomes.push(event) }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => server.close());
  t.is((await send(`http://localhost:${server.address().port}/`)).status, 403);
  t.deepEqual(outcomes, []);
  while (!fail) await sleep(5);
  fail(new Error("the store is down"));
  t.is(await nextReason(outcomes), "the Digest response does not verify");
});
