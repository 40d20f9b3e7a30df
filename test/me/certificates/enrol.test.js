import { X509Certificate } from "node:crypto";
import test from "ava";
import { enrol, fetchCa, newKey } from "#test/index/me/certificates.js";
import { caNamed, makeRequest } from "#test/index/wire/pki.js";
import { behindFaultyLink, oneByteChanged, operatorCa, portalLab, requestFor } from "#test/support/pki.js";
import { digest, scriptedServer } from "#test/support/scripted.js";
import { bytes } from "#test/support/vectors.js";

const request = await makeRequest(await newKey());
const at = (url) => ({ url: new URL(url) });
const base64 = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part))).toString("base64");

function pkiPath(...chain) {
  const path = Buffer.concat(chain.map(({ raw }) => raw));
  return base64([0x30, 0x82, path.length >> 8, path.length & 0xff], path);
}

/** With no display name and null identifiers. */
const pointerTo = (url) => base64([1, 0, 0, 106, 0, 0, 0, url.length], url);

/** A lab's certificate for `request`, and `portal(answer)`, which scripts another make of portal. */
async function scene(t) {
  const lab = await portalLab(t);
  const { chain } = await enrol(lab.me, at(lab.pkiPortal), request);
  const password = base64((await lab.me.nafKey("scripted.localhost", bytes("0100000000"))).key);
  const portal = (answer, { qop = "auth,auth-int" } = {}) =>
    scriptedServer(t, ({ auth, url }, response) => {
      const challenge = `Digest realm="3GPP-bootstrapping@scripted.localhost", nonce="6629", algorithm=MD5, qop="${qop}"`;
      if (!auth.response) return response.writeHead(401, { "WWW-Authenticate": challenge }).end();
      const {
        status = 200,
        type = [],
        body = "",
        proved = true,
        headers,
      } = answer.call ? answer(url) : answer;
      if (proved)
        response.setHeader(
          "Authentication-Info",
          `qop=auth-int, rspauth="${digest(auth, password, "", body)}"`,
        );
      response.writeHead(status, { "Content-Type": type, ...headers }).end(body);
    });
  return { lab, me: lab.me, leaf: chain[0], ca: chain[1], portal };
}

test("each response type gives a certificate for the request's key", async (t) => {
  const lab = await portalLab(t);
  for (const [response, length] of Object.entries({ single: 1, chain: 2, pointer: 1 })) {
    const result = await enrol(lab.me, at(lab.pkiPortal), request, response);
    t.deepEqual([result.response, result.chain.length], [response, length]);
    t.is(result.chain[0].toString(), lab.records().at(-1).certificate);
  }
});

test("the request is that of TS 24.109 6.2.1, at the portal's own URL", async (t) => {
  const { me, leaf, portal } = await scene(t);
  const { url, requests } = await portal({ type: "application/x-x509-user-cert", body: base64(leaf.raw) });
  await enrol(me, at(`${url}cgi/issue?profile=2`), request, "single");
  t.like(requests[1], {
    method: "POST",
    url: "/cgi/issue?response=single&profile=2",
    headers: { "content-type": "application/x-pkcs10" },
    auth: { qop: "auth-int" },
  });
  t.regex(requests[1].body.toString(), /^-----BEGIN CERTIFICATE REQUEST-----\nMI/);
});

test("the UE takes whichever form the portal chooses", async (t) => {
  const { me, leaf, ca, portal } = await scene(t);
  const tagged = `----- BEGIN CERTIFICATE -----\r\n${base64(leaf.raw)}\r\n----- END CERTIFICATE -----`;
  for (const answer of [
    { type: ["text/html", "application/x-x509-user-cert"], body: tagged },
    { type: "application/x-x509-user-cert; charset=us-ascii", body: leaf.raw },
    { type: "application/pkix-path", body: pkiPath(ca, leaf) },
    { type: "application/pkix-pkipath", body: pkiPath(ca, leaf) },
    { type: "application/pkix-pkipath", body: pkiPath(leaf, ca) },
  ]) {
    const { chain } = await enrol(me, at((await portal(answer)).url), request, "pointer");
    t.deepEqual(chain[0].raw, leaf.raw);
  }
});

test("an answer that is unproved, unreadable or for another key is refused", async (t) => {
  const { lab, me, leaf, portal } = await scene(t);
  const [single, chain, pointer] = ["x-x509-user-cert", "pkix-pkipath", "vnd.wap.cert-response"].map(
    (type) => `application/${type}`,
  );
  const stranger = (await operatorCa("CN=simstrap lab CA")).certificate;
  for (const [answer, code, message, options] of [
    [{ type: single, body: leaf.toString(), proved: false }, "no-rspauth"],
    [{ type: single, body: leaf.toString() }, "bad-challenge", /auth-int/, { qop: "auth" }],
    [
      { type: single, body: (await lab.post((await requestFor()).pem)).text },
      "bad-portal-answer",
      /another key/,
    ],
    [{ type: single, body: "AAAA" }, "bad-portal-answer", /not a certificate/],
    [{ type: "text/html", body: leaf.toString() }, "bad-portal-answer", /"text\/html"/],
    [{ type: chain, body: pkiPath(stranger, leaf) }, "bad-portal-answer", /not form a chain/],
    [{ type: chain, body: "MAA=" }, "bad-portal-answer", /not a PkiPath/],
    [{ type: pointer, body: "AgA=" }, "bad-portal-answer", /layout/],
    [
      { type: pointer, body: pointerTo("ldap://scripted.localhost/") },
      "bad-portal-answer",
      /not an HTTP URL/,
    ],
    [{ type: single, body: "A".repeat(65 * 1024) }, "over-limit"],
    [{ status: 403, type: "text/plain", body: "no\x1b[2J" }, "portal-refused", /403 Forbidden: no\\x1b/],
    [{ status: 503, headers: { "Retry-After": 30 } }, "portal-unavailable", /503/],
  ]) {
    await t.throwsAsync(enrol(me, at((await portal(answer, options)).url), request), {
      code,
      message: message ?? /./,
    });
  }
});

test("one changed byte is detected in a request, in each kind of response, and behind a pointer", async (t) => {
  const lab = await portalLab(t);
  const over = async (faults) => at(await behindFaultyLink(t, lab.pkiPortal, faults));
  await t.throwsAsync(enrol(lab.me, await over({ request: oneByteChanged }), request), {
    code: "naf-rejected-key",
  });
  t.deepEqual(lab.records(), []);

  const changing = await over({ response: oneByteChanged });
  for (const type of ["single", "chain", "pointer"])
    await t.throwsAsync(enrol(lab.me, changing, request, type), { code: "bad-rspauth" });
  await t.throwsAsync(fetchCa(lab.me, changing), { code: "bad-rspauth" });

  const behindPointer = await over({
    response: (body, url) => (url.startsWith("/certificate") ? oneByteChanged(body) : body),
  });
  await t.throwsAsync(enrol(lab.me, behindPointer, request, "pointer"), { message: /changed on its way/ });
});

test("a pointer with no fingerprint is proved by the CA that the portal delivers", async (t) => {
  const { me, leaf, ca, portal } = await scene(t);
  const attempt = async (served) => {
    const directory = await scriptedServer(t, (_, response) => response.end(served));
    const { url } = await portal((path) =>
      path.startsWith("/getcertificate?in=")
        ? { type: "application/x-x509-ca-cert", body: ca.toString() }
        : { type: "application/vnd.wap.cert-response", body: pointerTo(directory.url) },
    );
    return { ...(await enrol(me, at(`${url}enrol`), request)), headers: directory.requests[0].headers };
  };
  const { chain, headers } = await attempt(leaf.raw);
  t.deepEqual([chain[0].raw, headers.authorization], [leaf.raw, undefined]);
  await t.throwsAsync(attempt(oneByteChanged(leaf.toString())), { message: /changed on its way/ });
});

test("a CA certificate must be proved, be a CA's, and be the one that was asked for", async (t) => {
  const { lab, me, leaf, ca, portal } = await scene(t);
  t.deepEqual((await fetchCa(me, at(lab.pkiPortal))).raw, new X509Certificate(lab.caPem).raw);
  const type = "application/x-x509-ca-cert";
  for (const [answer, message] of [
    [{ type, body: ca.toString(), proved: false }, /no rspauth/],
    [{ type, body: leaf.toString() }, /not a CA/],
    [{ type, body: ca.toString() + ca.toString() }, /not one certificate/],
    [{ type: "text/html", body: ca.toString() }, /text\/html/],
    [{ type, body: ca.toString() }, /another name or key/],
  ]) {
    await t.throwsAsync(fetchCa(me, at((await portal(answer)).url), caNamed("CN=Other")), { message });
  }
});
