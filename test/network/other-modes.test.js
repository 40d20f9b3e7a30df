// 2G GBA and GBA_Digest. No published values exist, so each key is also computed here from the clause's formula.
import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import https from "node:https";
import { readFileSync } from "node:fs";
import test from "ava";
import { IMPI, IMSI, cardFor, testLab } from "#test/support/lab.js";
import { digest, parameters, scriptedBsf, scriptedServer } from "#test/support/scripted.js";
import { tlsGet } from "#test/support/tls.js";
import { bytes, hex, vectors } from "#test/support/vectors.js";
import { Authority } from "#test/index/network/pki.js";
import { MobileEquipment } from "simstrap";

const USER = { impi: "alice@ims.example", password: "correct horse" };
const hss = { profiles: { [IMSI]: { sim: true } }, digestUsers: [USER] };
const open = {
  hss,
  bsf: { allow2g: true, allowDigest: true },
  nafs: { nafOpen: { allow2g: true, modes: ["me", "digest"] } },
};

function kdf(key, ...inputs) {
  const hmac = createHmac("sha256", key).update(Buffer.of(1));
  for (const input of inputs.map((value) => Buffer.from(value)))
    hmac.update(input).update(Buffer.of(0, input.length));
  return hmac.digest();
}

const nafIdOf = (fqdn) => Buffer.concat([Buffer.from(fqdn), bytes("0100000002")]);

async function serverCertificate() {
  const authority = await Authority.open(await Authority.generate("test CA", Date.now), Date.now);
  return { ca: authority.pem, tls: await authority.issueForTls(["scripted.localhost"], "serverAuth") };
}

test("the ME's 2G GBA follows TS 33.220 I.5.2 on a triplet of TS 55.205", async (t) => {
  const [{ rand, sres1: sres, kc }] = vectors("gsm-milenage").sets;
  const [key, ksInput] = [bytes(kc + kc + rand), Buffer.alloc(16, 7)];
  const nonce = Buffer.concat([bytes(rand), Buffer.alloc(16), ksInput]).toString("base64");
  const { ca, tls } = await serverCertificate();
  const res = kdf(key, "3gpp-gba-res", bytes(sres)).subarray(0, 16);
  const offer = (realm) => `Digest realm="${realm}", nonce="${nonce}", algorithm=AKAv1-MD5, qop="auth-int"`;
  const nafKey = async (habits) => {
    const bsf = await scriptedBsf(t, { tls, res, challenge: offer("scripted.localhost"), ...habits });
    return new MobileEquipment(cardFor(), { bsf: bsf.url, ca, mode: "2g" }).nafKey("naf.example");
  };
  const ks = kdf(key, ksInput, "3gpp-gba-ks", bytes(sres));
  t.is(hex((await nafKey()).key), hex(kdf(ks, "gba-me", bytes(rand), IMPI, nafIdOf("naf.example"))));
  await t.throwsAsync(nafKey({ info: () => undefined }), { code: "no-rspauth" });
  await t.throwsAsync(nafKey({ challenge: offer("bsf.example") }), { code: "realm-mismatch" });
});

test("2G GBA always names the IMPI (TS 24.109 H.2)", async (t) => {
  const lab = await testLab(t, { config: open });
  const requests = [];
  const trace = (event) => event.type === "http-request" && requests.push(Object.fromEntries(event.headers));
  const me = lab.handset(cardFor(), { bsf: lab.bsfTls, mode: "2g", trace });
  await me.bootstrap();
  await me.bootstrap();
  t.deepEqual(
    requests.map((headers) => parameters(headers.Authorization).username),
    Array(4).fill(IMPI),
  );
  t.notRegex(requests[0]["User-Agent"], /tmpi/);
});

test("outside AKA the BSF takes no auts, whose empty password anyone knows", async (t) => {
  const lab = await testLab(t, { config: open });
  const ca = readFileSync(lab.ca);
  for (const [username, agent] of [
    [IMPI, "ue"],
    [USER.impi, "ue GBA_Digest"],
  ]) {
    const get = (fields) => {
      const list = Object.entries(fields).map(([name, value]) => `${name}="${value}"`);
      return tlsGet(lab.bsfTls, {
        ca,
        headers: { "user-agent": agent, authorization: `Digest ${list.join(", ")}` },
      });
    };
    const offer = parameters((await get({ username })).headers["www-authenticate"]);
    const auth = {
      ...offer,
      username,
      uri: "/",
      nc: "00000001",
      cnonce: "c",
      auts: Buffer.alloc(14).toString("base64"),
    };
    t.is((await get({ ...auth, response: digest(auth, "", "GET") })).status, 400);
    t.regex(lab.outcomes.at(-1).reason, /takes no auts/);
  }
});

test("with charset=UTF-8 the password of GBA_Digest is hashed in NFC (RFC 7616 4)", async (t) => {
  const { ca, tls } = await serverCertificate();
  const ha1 = createHash("sha256").update(`${USER.impi}:r:jos\u00e9`).digest();
  const offer = 'Digest realm="r", nonce="bm9uY2U=", algorithm=SHA-256, qop="auth-int", charset=utf-8';
  const answer = ({ auth, socket }, response) => {
    if (!auth.response) return response.writeHead(401, { "WWW-Authenticate": offer }).end();
    t.is(auth.response, digest(auth, kdf(ha1, "GBA_Digest_RESP", exporter(socket)), "GET"));
    response.writeHead(403).end();
  };
  const bsf = await scriptedServer(t, answer, { tls });
  const me = new MobileEquipment({ ...USER, password: "jose\u0301" }, { bsf: bsf.url, ca });
  await t.throwsAsync(me.bootstrap(), { code: "bsf-rejected-response" });
});

const ha1Of = (realm) => createHash("sha256").update(`${USER.impi}:${realm}:${USER.password}`).digest();
const exporter = (socket) => socket.exportKeyingMaterial(48, "EXPORTER_GBA_Digest");

for (const maxVersion of ["TLSv1.2", "TLSv1.3"]) {
  test(`the ME's GBA_Digest follows TS 33.220 M.6.3 in ${maxVersion}`, async (t) => {
    const { ca, tls } = await serverCertificate();
    const nonce = Buffer.alloc(16, 9).toString("base64");
    const body = `<BootstrappingInfo><btid>${nonce}@x</btid><lifetime>2099-01-01T00:00:00Z</lifetime></BootstrappingInfo>`;
    let ks;
    const answer = ({ auth, socket }, response) => {
      const offer = `Digest realm="r", nonce="${nonce}", algorithm=SHA-256, qop="auth-int"`;
      const passwd = kdf(ha1Of("r"), "GBA_Digest_RESP", exporter(socket));
      if (auth.response !== digest(auth, passwd, "GET"))
        return response.writeHead(401, { "WWW-Authenticate": offer }).end();
      ks = kdf(ha1Of("r"), "GBA_Digest_Ks", exporter(socket), bytes(auth.response));
      response
        .writeHead(200, { "Authentication-Info": `rspauth="${digest(auth, passwd, "", body)}"` })
        .end(body);
    };
    const bsf = await scriptedServer(t, answer, { tls: { ...tls, maxVersion } });
    const { key } = await new MobileEquipment(USER, { bsf: bsf.url, ca }).nafKey("naf.example");
    t.is(hex(key), hex(kdf(ks, "gba-digest", nonce, USER.impi, nafIdOf("naf.example"))));
    t.regex(bsf.requests[0].headers["user-agent"], /\bGBA_Digest\b/);
    t.is(bsf.requests[0].auth.realm, "ims.example");
  });
}

test("both modes reach a NAF that allows them, which is told the mode, and no other", async (t) => {
  const lab = await testLab(t, { config: open });
  const handsets = {
    "2g": lab.handset(cardFor(), { bsf: lab.bsfTls, mode: "2g" }),
    digest: lab.handset(USER, { bsf: lab.bsfTls }),
  };
  for (const [gbaType, me] of Object.entries(handsets)) {
    t.like(await (await me.fetch(`${lab.nafOpen}whoami`)).json(), { gbaType });
    t.is((await me.fetch(`${lab.naf}whoami`)).status, 403);
    await me.bootstrap();
  }
  t.false(lab.outcomes.some(({ result }) => result === "unknown-tmpi"));
});

test("both modes are off unless configured, and need TLS at either end", async (t) => {
  const closed = await testLab(t, { config: { hss } });
  await t.throwsAsync(closed.handset(cardFor(), { bsf: closed.bsfTls, mode: "2g" }).bootstrap(), {
    code: "bsf-refused",
  });
  await t.throwsAsync(closed.handset(USER, { bsf: closed.bsfTls }).bootstrap(), { code: "bsf-refused" });

  const lab = await testLab(t, { config: open });
  await t.throwsAsync(lab.handset(USER).bootstrap(), { code: "tls-required" });
  await t.throwsAsync(lab.handset().bootstrap(), { code: "bsf-refused" });
  t.is(lab.outcomes.at(-1).reason, "2G_GBA needs TLS on Ub");
});

test("AKA takes priority: auto never answers a 2G challenge, and a card's IMPI gets no GBA_Digest", async (t) => {
  const lab = await testLab(t, { config: open });
  await t.throwsAsync(lab.handset(cardFor(), { bsf: lab.bsfTls }).bootstrap(), { code: "wrong-mode" });
  const user = { ...USER, impi: IMPI };
  const both = await testLab(t, { config: { ...open, hss: { digestUsers: [user] } } });
  await t.throwsAsync(both.handset(user, { bsf: both.bsfTls }).bootstrap(), { code: "bsf-refused" });
});

test("GBA_Digest fails with a wrong password, and with a response made for another TLS connection", async (t) => {
  const lab = await testLab(t, { config: open });
  await t.throwsAsync(lab.handset({ ...USER, password: "x" }, { bsf: lab.bsfTls }).bootstrap(), {
    code: "bsf-rejected-response",
  });

  const statusWith = async (keepAlive) => {
    const agent = new https.Agent({
      keepAlive,
      ca: lab.caPem,
      servername: "bsf.lab.localhost",
      maxCachedSessions: 0,
    });
    t.teardown(() => agent.destroy());
    const get = async (auth) => {
      const authorization = `Digest ${Object.entries(auth)
        .map(([name, value]) => `${name}="${value}"`)
        .join(",")}`;
      const url = lab.bsfTls.replace("bsf.lab.localhost", "127.0.0.1");
      const [response] = await once(
        https.get(url, { agent, headers: { authorization, "user-agent": "GBA_Digest" } }),
        "response",
      );
      const binding = exporter(response.socket);
      await response.toArray();
      return { response, binding };
    };
    const { response, binding } = await get({ username: USER.impi });
    const auth = {
      ...parameters(response.headers["www-authenticate"]),
      username: USER.impi,
      uri: "/",
      nc: "00000001",
      cnonce: "c",
    };
    const passwd = kdf(ha1Of("ims.example"), "GBA_Digest_RESP", binding);
    return (await get({ ...auth, response: digest(auth, passwd, "GET") })).response.statusCode;
  };
  t.deepEqual([await statusWith(true), await statusWith(false)], [200, 403]);
});
