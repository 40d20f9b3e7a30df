import test from "ava";
import { nafSuite, parseEchoedHeaders } from "#test/index/conformance/naf.js";
import { runSuite } from "#test/index/conformance.js";
import { connectZn } from "#test/index/network/peers.js";
import { cardFor, testLab } from "#test/support/lab.js";
import { fc, holds } from "#test/support/property.js";
import { digest, scriptedServer } from "#test/support/scripted.js";
import { unpassed } from "../support.js";
import { authority, run } from "./support.js";

const skippedIn = (report) => unpassed(report).map((line) => /^skip ([\w.-]+)/.exec(line)?.[1] ?? line);
const idsOf = (...groups) =>
  nafSuite.cases.map(({ id }) => id).filter((id) => groups.some((group) => id.startsWith(group)));

for (const [at, lacks] of Object.entries({
  naf: ["token.mode", "tls", "psk", "proxy"],
  nafTls: ["psk", "proxy"],
  nafPsk: ["proxy"],
  proxy: ["psk"],
})) {
  test.serial(`our ${at} passes every case, but for what it lacks: ${lacks.join(", ")}`, async (t) => {
    t.deepEqual(skippedIn(await run(t, { at })), idsOf(...lacks));
  });
}

test.serial("a NAF that takes only the UICC's key has no failure", async (t) => {
  const { results } = await run(t, { at: "nafPsk", config: { nafs: { nafPsk: { modes: ["uicc"] } } } });
  t.deepEqual(
    results.filter(({ came }) => came !== undefined),
    [],
  );
  t.like(results[0], { id: "challenge.gba", verdict: "pass" });
});

test.serial(
  "a service that answers an authenticated request with an error has still let it in",
  async (t) => {
    const wrapper = () => ({
      ua: (request, next) =>
        next(request).then((reply) => (reply.status === 200 ? { ...reply, status: 400 } : reply)),
    });
    t.deepEqual(unpassed(await run(t, { wrapper }, { only: ["digest"] })), []);
  },
);

test.serial("a key that outlives --wait is not waited for", async (t) => {
  const report = await run(t, { choices: { waitMs: 60_000 } }, { only: ["renegotiation.expired"] });
  t.regex(unpassed(report)[0], /^skip .*lives for 360\d s/);
});

test.serial("a certificate that is not trusted ends the run", async (t) => {
  await t.throwsAsync(run(t, { at: "nafTls", choices: { ca: authority.pem } }), { code: "bad-certificate" });
});

test.serial("a NAF with PSK-TLS alone is not blamed for having no certificate and no Digest", async (t) => {
  const lab = await testLab(t, { only: ["bsf", "nbsp"] });
  const card = cardFor();
  const tls = {
    maxVersion: "TLSv1.2",
    ciphers: "PSK-AES128-GCM-SHA256",
    pskIdentityHint: "x;3GPP-bootstrapping",
    pskCallback: () => null,
  };
  const { url } = await scriptedServer(t, (_, response) => response.end(), { tls });
  const only = ["challenge", "digest", "tls", "psk.hint", "psk.tls-1-3"];
  const report = await runSuite(nafSuite, { card, bsf: lab.bsf, url: new URL(url) }, { only });
  t.deepEqual(skippedIn(report), idsOf("challenge", "digest", "tls", "psk.tls-1-3"));
});

test.serial("a lawful NAF with other habits passes, and what it lacks is skipped", async (t) => {
  const lab = await testLab(t, { only: ["bsf", "nbsp"] });
  const zn = connectZn(lab.nbsp, { tls: { ca: lab.caPem } });
  t.teardown(() => zn.close());
  const nafId = Buffer.from("scripted.localhost\x01\0\0\0\x02");
  const [me, uicc] = ["", "-uicc"].map((end) => `3GPP-bootstrapping${end}@scripted.localhost`);
  const unused = new Set();
  // It lists its realms in one string, has MD5-sess and one use for a nonce, sends no rspauth, and has no such document.
  const { url } = await scriptedServer(t, async ({ auth, url: path }, response) => {
    const request = { btid: auth.username, nafId, gbaUAware: true };
    const keys = unused.delete(auth.nonce) && (await zn.fetchKeys(request).catch(() => undefined));
    if (!keys) {
      const nonce = String(Math.random());
      unused.add(nonce);
      const header = `Digest realm="${uicc};${me};", domain="/", nonce="${nonce}", Algorithm="MD5-sess", qop="auth", stale=FALSE`;
      return response.writeHead(401, { "www-authenticate": ['Basic realm="staff"', header] }).end();
    }
    const key = { [me]: keys.ksExtNaf, [uicc]: keys.ksIntNaf }[auth.realm] ?? [];
    const right =
      auth.uri === path && auth.response === digest(auth, Buffer.from(key).toString("base64"), "GET");
    response.writeHead(right ? 404 : 403).end();
  });
  const report = await runSuite(nafSuite, { card: cardFor(), bsf: lab.bsf, url: new URL("/a/b?c=d", url) });
  const lacks = [
    "token.mode",
    "digest.rspauth",
    "digest.integrity",
    "tls",
    "psk",
    "proxy",
    "renegotiation.expired",
  ];
  t.deepEqual(skippedIn(report), idsOf(...lacks));
});

test("a server may list its headers as JSON, alone or under headers, or as lines", (t) => {
  const lines = [
    ["Host", "a"],
    ["Via", "b"],
    ["Via", "c"],
  ];
  t.deepEqual(parseEchoedHeaders('{"Host":"a","Via":["b","c"]}'), lines);
  t.deepEqual(parseEchoedHeaders('{"url":"/","headers":{"Host":"a","Via":["b","c"]}}'), lines);
  t.deepEqual(parseEchoedHeaders("GET / HTTP/1.1\r\nHost: a\r\nVia:b\nVia: c\n"), lines);
});

test("property: any answer gives a list of headers, and a list that was written is read back", async (t) => {
  const texts = (lines) => lines.flat().every((part) => typeof part === "string");
  await holds(
    t,
    fc.property(fc.oneof(fc.string(), fc.json()), (text) => texts(parseEchoedHeaders(text))),
  );
  const headers = fc.dictionary(fc.stringMatching(/^X-\w+$/), fc.string());
  const same = (given) =>
    JSON.stringify(parseEchoedHeaders(JSON.stringify(given))) === JSON.stringify(Object.entries(given));
  await holds(t, fc.property(headers, same));
});
