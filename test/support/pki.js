// Requests and CAs for tests of enrolment, and a client of the portal that shares no Digest code with the product.
import { KeyObject, X509Certificate, webcrypto } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import { dirname, join } from "node:path";
import * as x509 from "#dist/wire/x509.js";
import { IMPI, IMSI, testLab } from "./lab.js";
import { scratch, simstrap } from "./process.js";
import { digest, parameters, scriptedServer } from "./scripted.js";
import { bytes } from "./vectors.js";

export const P256 = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
export const rsa = (modulusLength, exponent = [1, 0, 1]) => ({
  name: "RSASSA-PKCS1-v1_5",
  hash: "SHA-256",
  modulusLength,
  publicExponent: Uint8Array.from(exponent),
});

const newKeys = (algorithm) => webcrypto.subtle.generateKey(algorithm, true, ["sign", "verify"]);
const keyPem = ({ privateKey }) => KeyObject.from(privateKey).export({ type: "pkcs8", format: "pem" });

/** A PKCS#10 request that asks for whatever it is told to. */
export async function requestFor({ name = `CN=${IMPI}`, extensions = [], algorithm = P256 } = {}) {
  const keys = await newKeys(algorithm);
  const request = await x509.Pkcs10CertificateRequestGenerator.create({
    name,
    keys,
    signingAlgorithm: algorithm,
    extensions,
  });
  return { pem: request.toString("pem"), der: Buffer.from(request.rawData), key: keyPem(keys) };
}

export const altNames = (...names) =>
  new x509.SubjectAlternativeNameExtension(names.map(([type, value]) => ({ type, value })));

/** An operator's CA, self-signed or under `parent`. `files` is the lab's `pkiPortal.ca`. */
export async function operatorCa(name, { parent, algorithm = P256, ca = true, notAfter } = {}) {
  const keys = await newKeys(algorithm);
  const signer = parent ?? { name, keys, algorithm };
  const certificate = await x509.X509CertificateGenerator.create({
    subject: name,
    issuer: signer.name,
    notBefore: new Date(2020, 0),
    notAfter: notAfter ?? new Date(Date.now() + 365 * 86_400_000),
    publicKey: keys.publicKey,
    signingKey: signer.keys.privateKey,
    signingAlgorithm: signer.algorithm,
    extensions: [
      new x509.BasicConstraintsExtension(ca, undefined, true),
      // Not the key's SHA-1, which is only one way to make an identifier.
      new x509.SubjectKeyIdentifierExtension(Buffer.from(name).toString("hex")),
    ],
  });
  const pem = `${certificate.toString("pem").trim()}\n`;
  const chainPem = pem + (parent?.chainPem ?? "");
  const files = { cert: saved(chainPem), key: saved(keyPem(keys)) };
  return { name, keys, algorithm, pem, chainPem, files, certificate: new X509Certificate(pem) };
}

export function saved(content) {
  const path = join(scratch(), "file");
  writeFileSync(path, content);
  return path;
}

/** The configuration that gives the test subscriber this USS for the portal. */
export const withUss = (uss) => ({ hss: { profiles: { [IMSI]: { uss: uss ? [{ id: 1, ...uss }] : [] } } } });

export function send(target, { method = "GET", headers, body } = {}) {
  const { host, port, pathname, search } = new URL(target);
  return new Promise((resolve, reject) => {
    const options = {
      host: "127.0.0.1",
      port,
      path: pathname + search,
      method,
      headers: { host, ...headers },
      agent: false,
    };
    const request = http.request(options, async (response) => {
      const { statusCode: status, headers, rawHeaders } = response;
      resolve({ status, headers, rawHeaders, body: Buffer.concat(await response.toArray()) });
    });
    request.on("error", reject).end(body);
  });
}

export function recordsIn(dir) {
  const path = join(dir, "issued-certificates.jsonl");
  return existsSync(path) ? readFileSync(path, "utf8").trim().split("\n").map(JSON.parse) : [];
}

/** A lab with a portal. `ask` and `post` answer its challenge, and say in `proved` whether rspauth verified. */
export async function portalLab(t, options = {}) {
  const lab = await testLab(t, { only: ["bsf", "pkiPortal"], ...options });
  const me = lab.handset();
  const ask = async (
    path,
    { method = "GET", body = "", headers, sent = body, qop = "auth-int", ua = "0100000000" } = {},
  ) => {
    const url = new URL(path, lab.pkiPortal);
    const { btid, key } = await me.nafKey(url.hostname, bytes(ua));
    const { realm, nonce } = parameters((await send(url)).headers["www-authenticate"]);
    const auth = {
      username: btid,
      realm,
      nonce,
      uri: url.pathname + url.search,
      qop,
      nc: "00000001",
      cnonce: "0a4f",
    };
    const password = Buffer.from(key).toString("base64");
    const fields = Object.entries({ ...auth, response: digest(auth, password, method, body) });
    const authorization = `Digest ${fields.map(([name, value]) => `${name}="${value}"`).join(", ")}`;
    const answer = await send(url, { method, body: sent, headers: { ...headers, authorization } });
    const { rspauth } = parameters(answer.headers["authentication-info"]);
    const proved = rspauth === digest(auth, password, "", answer.body);
    return { ...answer, proved, type: answer.headers["content-type"], text: answer.body.toString() };
  };
  const post = (body, { path = "enrol?response=single", type = "application/x-pkcs10", ...more } = {}) =>
    ask(path, { method: "POST", body, headers: { "content-type": type }, ...more });
  return { ...lab, me, ask, post, records: () => recordsIn(dirname(lab.ca)) };
}

/** The portal as seen over a link that lets `change` alter bodies. Resolves to its URL there. */
export async function behindFaultyLink(t, portal, { request = (body) => body, response = (body) => body }) {
  const relay = async ({ method, url, headers, body }, out) => {
    const answer = await send(new URL(url, portal), {
      method,
      headers,
      body: body.length > 0 ? request(body) : undefined,
    });
    out
      .writeHead(answer.status, answer.rawHeaders)
      .end(answer.status === 200 ? await response(answer.body, url) : answer.body);
  };
  return (await scriptedServer(t, relay, { hostname: new URL(portal).hostname })).url;
}

/** Base64 text with one letter near its end changed. In a certificate or a request that is part of the signature. */
export function oneByteChanged(body) {
  const text = body.toString();
  const at = text.replace(/\s*(-----END[^]*)?$/, "").search(/[\w+/][^]{10,11}$/);
  return Buffer.from(text.slice(0, at) + (text[at] === "A" ? "B" : "A") + text.slice(at + 1));
}

/** A lab with its own test card, and `cert(...)`, which runs the command in an empty folder. */
export async function commandUser(t, config) {
  const lab = await testLab(t, { subscriberList: undefined, config, only: ["bsf", "nafs", "pkiPortal"] });
  const cwd = scratch();
  const env = {
    SIMSTRAP_BSF: lab.bsf,
    SIMSTRAP_CARD: lab.card,
    SIMSTRAP_CACERT: lab.ca,
    SIMSTRAP_PKI_PORTAL: lab.pkiPortal,
    SIMSTRAP_HOME: scratch(),
  };
  const run = (...args) => simstrap(args, { env, cwd });
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  return { lab, cwd, env, run, read, cert: (...args) => run("cert", ...args, "--json") };
}
