import { X509Certificate, createHash, createPrivateKey } from "node:crypto";
import { appendFileSync, mkdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import test from "ava";
import * as x509 from "#dist/wire/x509.js";
import { testClock } from "#test/support/clock.js";
import { IMPI } from "#test/support/lab.js";
import {
  oneByteChanged,
  operatorCa,
  portalLab,
  requestFor,
  rsa,
  saved,
  send,
  withUss,
} from "#test/support/pki.js";
import { scratch } from "#test/support/process.js";

const request = await requestFor();
const base64 = (bytes) => Buffer.from(bytes).toString("base64");
const inOf = (name) => `getcertificate?in=${base64(new x509.Name(name).toArrayBuffer())}`;

test("a request gets a certificate for its key and for one day, under rspauth", async (t) => {
  const clock = testClock(Math.floor(Date.now() / 1000) * 1000);
  const lab = await portalLab(t, { clock });
  const answers = [await lab.post(request.pem), await lab.post(request.pem)];
  t.like(answers[0], { status: 200, type: "application/x-x509-user-cert", proved: true });
  const [certificate, second] = answers.map(({ text }) => new X509Certificate(text));
  t.true(certificate.checkPrivateKey(createPrivateKey(request.key)));
  t.true(certificate.verify(new X509Certificate(lab.caPem).publicKey));
  t.like(certificate, { subject: `CN=${IMPI}`, ca: false, keyUsage: ["1.3.6.1.5.5.7.3.2"] });
  t.is(Date.parse(certificate.validTo), clock() + 86_400_000);
  t.regex(certificate.serialNumber, /^[0-9A-F]{32}$/);
  t.not(certificate.serialNumber.slice(0, 16), second.serialNumber.slice(0, 16));
});

test("the portal offers auth-int alone, and takes only the key for TS 33.221's Ua identifier", async (t) => {
  const lab = await portalLab(t);
  const { status, headers } = await send(`${lab.pkiPortal}enrol`, { method: "POST" });
  t.is(status, 401);
  t.regex(headers["www-authenticate"], /realm="3GPP-bootstrapping@pki.lab.localhost".*qop="auth-int"/);
  t.is((await lab.post(request.pem, { qop: "auth" })).status, 400);
  t.is((await lab.post(request.pem, { ua: "0100000002" })).status, 401);
  t.deepEqual(lab.records(), []);
});

test("the request may be bare base64, or have the tags and the media type of annex E", async (t) => {
  const lab = await portalLab(t);
  const tagged = `----- BEGIN CERTIFICATE REQUEST -----\r\n${base64(request.der)}\r\n----- END CERTIFICATE REQUEST -----`;
  t.is((await lab.post(base64(request.der), { path: "enrol?extra=1&response=single" })).status, 200);
  t.is((await lab.post(tagged, { type: "application/pkcs10" })).status, 200);
});

test("a chain is the base64 of a SEQUENCE that starts at the root", async (t) => {
  const lab = await portalLab(t);
  const answer = await lab.post(request.pem, { path: "enrol?response=chain" });
  t.like(answer, { type: "application/pkix-pkipath", proved: true });
  const path = Buffer.concat(
    [lab.caPem, lab.records()[0].certificate].map((pem) => new X509Certificate(pem).raw),
  );
  t.is(answer.text, base64([0x30, 0x82, path.length >> 8, path.length & 0xff, ...path]));
});

test("a pointer's URL serves the certificate to anyone, until it expires", async (t) => {
  const clock = testClock();
  const lab = await portalLab(t, { clock, config: { pkiPortal: { lifetimeSeconds: 60 } } });
  const answer = await lab.post(request.pem, { path: "enrol?response=pointer" });
  t.like(answer, { type: "application/vnd.wap.cert-response", proved: true });
  const [, text] = /^-----BEGIN CERTIFICATE RESPONSE-----\n([^]*)-----END CERTIFICATE RESPONSE-----\n$/.exec(
    answer.text,
  );
  const [url] = /http:.*$/.exec(Buffer.from(text, "base64").toString("latin1"));
  t.is((await send(url)).body.toString(), lab.records()[0].certificate);
  t.is((await send(url.slice(0, -1))).status, 404);
  clock.advance(60_001);
  t.is((await send(url)).status, 404);
});

test("the record, and what a pointer names, outlast a restart and a line cut short", async (t) => {
  const dir = scratch();
  const file = join(dir, "issued-certificates.jsonl");
  const before = await portalLab(t, { dir, store: undefined });
  const { text } = await before.post(request.pem);
  const { raw, serialNumber } = new X509Certificate(text);
  const fingerprint = createHash("sha256").update(raw).digest("hex");
  await before.close();
  appendFileSync(file, '{"version":1,"iss');

  const after = await portalLab(t, { dir, store: undefined });
  t.is((await send(`${after.pkiPortal}certificate?sha256=${fingerprint}`)).body.toString(), text);
  const later = await after.post(request.pem);
  const [first, , second] = readFileSync(file, "utf8").split("\n");
  t.like(JSON.parse(first), {
    version: 1,
    impi: IMPI,
    fingerprint,
    serialNumber: serialNumber.toLowerCase(),
    certificate: text,
  });
  t.is(JSON.parse(second).certificate, later.text);
});

test("a certificate that cannot be recorded is not handed out", async (t) => {
  const dir = scratch();
  mkdirSync(join(dir, "issued-certificates.jsonl"));
  t.like(await (await portalLab(t, { dir })).post(request.pem), {
    status: 500,
    text: "Internal Server Error\n",
  });
});

test("one byte changed in the body fails Digest, and nothing is issued", async (t) => {
  const lab = await portalLab(t);
  t.is((await lab.post(request.pem, { sent: oneByteChanged(request.pem) })).status, 401);
  t.deepEqual(lab.records(), []);
});

test("errors have the statuses of table 6.2.4-1", async (t) => {
  const lab = await portalLab(t);
  for (const [body, options, status, reason] of [
    ["", {}, 400, /empty/],
    ["not a request!", {}, 400, /not PEM/],
    [base64(request.der.subarray(0, -3)), {}, 400, /cut short/],
    [lab.caPem, {}, 400, /type CERTIFICATE, and no/],
    [oneByteChanged(request.pem), {}, 400, /signature does not verify/],
    [request.pem, { type: "text/plain" }, 400, /application\/x-pkcs10/],
    [request.pem, { method: "PUT" }, 400, /POST/],
    [request.pem, { path: "enrol?response=all" }, 404, /single or chain or pointer/],
    [request.pem, { path: "enroll" }, 404, /serves \/enrol/],
    ["", { path: "enrol/wim-auth-code?request=1", method: "GET" }, 501, /no key for WIM/],
  ]) {
    const answer = await lab.post(body, options);
    t.like(answer, { status, proved: true });
    t.regex(answer.text, reason);
  }
  const headers = { "content-length": 64 * 1024 + 1 };
  t.like(await lab.ask("enrol", { method: "POST", headers }), {
    status: 400,
    text: "the request's body is over the limit of 64 KiB\n",
  });
  t.is((await send(`${lab.pkiPortal}enrol`, { headers: { host: "other.localhost" } })).status, 404);
  const old = connect(new URL(lab.pkiPortal).port, "127.0.0.1");
  old.write("GET /enrol HTTP/1.0\r\n\r\n");
  t.regex((await old.toArray()).join(""), /^HTTP\/1.1 505 /);
  t.deepEqual(lab.records(), []);
});

test("a portal that cannot reach its BSF answers 503 with Retry-After", async (t) => {
  const home = await portalLab(t, { only: ["zn"] });
  const lab = await portalLab(t, { config: { peers: { bsf: home.zn } } });
  await home.close();
  t.like(await lab.post(request.pem), { status: 503, headers: { "retry-after": "1" } });
});

test("CA certificates are delivered by `in` and `ki`, also to a subscriber with no USS", async (t) => {
  // In base64 this name has a plus sign.
  const root = await operatorCa("CN=Root >>>>");
  const issuing = await operatorCa("O=Example, CN=Issuing", { parent: root });
  const lab = await portalLab(t, { config: { ...withUss(undefined), pkiPortal: { ca: issuing.files } } });
  const keyId = Buffer.from(issuing.name);
  t.regex(inOf(root.name), /\+/);
  for (const [path, { pem }] of [
    [inOf(root.name), root],
    [inOf(root.name).replaceAll("+", "%2B"), root],
    [inOf([{ O: [{ utf8String: "example" }] }, { CN: ["Issuing"] }]), issuing],
    [`${inOf(issuing.name)}&ki=${base64([4, keyId.length, ...keyId])}`, issuing],
    [`${inOf(issuing.name)}&ki=${base64(keyId)}`, issuing],
    ["getcertificate?in=MAA=", issuing],
  ]) {
    t.like(await lab.ask(path), { status: 200, type: "application/x-x509-ca-cert", proved: true, text: pem });
  }
  for (const [path, status] of [
    [inOf("CN=Other"), 404],
    [`${inOf(root.name)}&ki=${base64(keyId)}`, 404],
    ["getcertificate", 400],
    ["getcertificate?in=aabbccdd==", 400],
    [`${inOf(root.name)}&ki=!`, 400],
  ]) {
    t.like(await lab.ask(path), { status, proved: true }, path);
  }
});

for (const [kind, algorithm] of [
  ["RSA", rsa(2048)],
  ["P-384", { name: "ECDSA", namedCurve: "P-384", hash: "SHA-384" }],
]) {
  test(`an operator's ${kind} CA signs, and no certificate outlives it`, async (t) => {
    const clock = testClock();
    const ca = await operatorCa("CN=Operator", { algorithm, notAfter: new Date(clock() + 600_000) });
    const lab = await portalLab(t, { clock, config: { pkiPortal: { ca: ca.files } } });
    const certificate = new X509Certificate((await lab.post(request.pem)).text);
    t.true(certificate.checkIssued(ca.certificate) && certificate.verify(ca.certificate.publicKey));
    t.is(certificate.validTo, ca.certificate.validTo);
    clock.advance(601_000);
    t.is((await lab.post(request.pem)).status, 500);
  });
}

test("an operator's CA that cannot serve is refused at the start", async (t) => {
  const root = await operatorCa("CN=Root");
  const { files, pem } = await operatorCa("CN=Issuing", { parent: root });
  const stranger = await operatorCa("CN=Stranger");
  for (const [ca, message, more] of [
    [(await operatorCa("CN=Leaf", { ca: false })).files, /not a CA's/],
    [(await operatorCa("CN=Old", { notAfter: new Date("2021-01-01") })).files, /expired at 2021-01-01/],
    [{ ...files, cert: saved(pem + stranger.pem) }, /not a chain/],
    [{ ...files, key: root.files.key }, /does not belong/],
    [files, /trusted by zn.clientCa/, { zn: { clientCa: root.files.cert } }],
    [{ ...files, cert: saved(pem) }, /trusted by nbsp.clientCa/, { nbsp: { clientCa: root.files.cert } }],
  ]) {
    await t.throwsAsync(portalLab(t, { config: { pkiPortal: { ca }, ...more } }), { message });
  }
});
