import { readFileSync } from "node:fs";
import { request } from "node:https";
import { Authority } from "#test/index/network/pki.js";

/** OpenSSL's names, with the codes of IANA's registry. */
export const PSK_SUITES = {
  "ECDHE-PSK-CHACHA20-POLY1305": "ccac",
  "DHE-PSK-AES128-GCM-SHA256": "00aa",
  "DHE-PSK-AES256-GCM-SHA384": "00ab",
  "DHE-PSK-CHACHA20-POLY1305": "ccad",
  "PSK-AES128-GCM-SHA256": "00a8",
  "PSK-AES128-CBC-SHA": "008c",
};

/** A PSK fits the first two. */
export const TLS13_SUITES = [
  "TLS_AES_128_GCM_SHA256",
  "TLS_CHACHA20_POLY1305_SHA256",
  "TLS_AES_256_GCM_SHA384",
];

/** Node's options for a client with a PSK. */
export const offering = (psk) => ({ pskCallback: () => psk, checkServerIdentity: () => undefined });

/** One GET to loopback with Node's own TLS client. `ciphers` names one suite, which sets the version too. */
export function tlsGet(target, { identity, psk, headers, ...tls } = {}) {
  const url = new URL(target);
  const options = {
    host: "127.0.0.1",
    port: url.port,
    path: url.pathname,
    servername: url.hostname,
    agent: false,
    headers: { host: url.host, ...headers },
    maxVersion: tls.ciphers && !tls.ciphers.startsWith("TLS_") ? "TLSv1.2" : "TLSv1.3",
    ...(psk && offering({ identity, psk })),
    ...tls,
  };
  return new Promise((resolve, reject) => {
    let session;
    const outgoing = request(options, (response) => {
      const { statusCode: status, headers, socket } = response;
      const reused = socket.isSessionReused();
      const done = (chunks) => resolve({ status, headers, reused, session, body: chunks.join("") });
      response.toArray().then(done, reject);
    });
    outgoing.on("socket", (socket) => socket.on("session", (latest) => (session = latest)));
    outgoing.on("error", reject).end();
  });
}

/** A key and a client certificate from a lab's CA. */
export async function clientCertificate(lab, name) {
  const [cert, key] = [lab.ca, lab.ca.replace(/\.pem$/, "-key.pem")].map((path) =>
    readFileSync(path, "utf8"),
  );
  return (await Authority.open({ cert, key }, Date.now)).issueForTls([name], "clientAuth");
}

/** Every suite under which a PSK can be used. */
export const FITTING_SUITES = [...Object.keys(PSK_SUITES), ...TLS13_SUITES.slice(0, 2)];

/** The Ua security protocol identifier of PSK-TLS under a suite, TS 33.220 H.3. */
export const uaOf = (suite) => (suite in PSK_SUITES ? `010001${PSK_SUITES[suite]}` : "0100000007");
