// The TLS profile. TS 33.222 5.3.1 takes it from TS 33.310 annex E, and that from TS 33.210 6.2.
import type { ConnectionOptions } from "node:tls";
import { type TlsVersion, onlyVersion } from "../../wire/tls/session.js";
import { type Case, broken, check, skip } from "../case.js";
import { ADMITS } from "./digest.js";
import { CERTIFICATE, HTTPS, handshake } from "./handshakes.js";
import type { TestedNaf } from "./tested-naf.js";

/** No request follows these handshakes, so the certificate does not matter, and a suite may have none. */
const NO_CERTIFICATE_CHECK: ConnectionOptions = { rejectUnauthorized: false };

/** Each cipher suite gives a different NAF_Id, and so a different key. Both work with RSA and ECDSA certificates. */
const TWO_SUITES = ["ECDHE+AES128+AESGCM:DHE+AES128+AESGCM", "ECDHE+AES256+AESGCM:ECDHE+CHACHA20"];

async function checkSpeaks(naf: TestedNaf, version: TlsVersion): Promise<string> {
  const result = await handshake(naf, onlyVersion(version));
  return typeof result === "string" ? broken(`a handshake in TLS ${version}`, result) : result.agreed;
}

async function checkFails(naf: TestedNaf, tls: ConnectionOptions): Promise<void> {
  const result = await handshake(naf, { ...NO_CERTIFICATE_CHECK, ...tls });
  if (typeof result !== "string") broken("a failed handshake", result.agreed);
  if (/^no (protocols|ciphers) available$/.test(result)) skip(`this Node cannot offer them: ${result}`);
}

const CASES: readonly Case<TestedNaf>[] = [
  {
    id: "tls.version-1-2",
    clause: "TS 33.222 5.3.1.0",
    level: "shall",
    title: "The NAF speaks TLS 1.2",
    steps: (naf) => checkSpeaks(naf, "1.2"),
  },
  {
    id: "tls.version-1-3",
    clause: "TS 33.222 5.3.1.0",
    level: "should",
    title: "The NAF speaks TLS 1.3, which the profile of older releases lacks",
    steps: (naf) => checkSpeaks(naf, "1.3"),
  },
  {
    id: "tls.old-versions",
    clause: "TS 33.222 5.3.1.0",
    level: "shall",
    title: "The NAF refuses TLS 1.0 and 1.1",
    steps: (naf) =>
      checkFails(naf, { minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "ALL:@SECLEVEL=0" }),
  },
  {
    id: "tls.weak-suites",
    clause: "TS 33.222 5.3.1.6",
    level: "shall",
    title: "The NAF refuses suites without encryption or without authentication",
    steps: (naf) => checkFails(naf, { ...onlyVersion("1.2"), ciphers: "eNULL:aNULL:@SECLEVEL=0" }),
  },
  {
    id: "tls.resumption",
    clause: "TS 33.222 5.3.1.5",
    level: "shall",
    title: "A session of TLS 1.2 can be resumed",
    async steps(naf) {
      const first = await handshake(naf, onlyVersion("1.2"));
      if (typeof first === "string") skip("it builds on tls.version-1-2, which fails");
      const second = await handshake(naf, { ...onlyVersion("1.2"), session: first.session });
      if (typeof second === "string") broken("a resumed session", second);
      check(second.resumed, "a resumed session", "a full handshake");
    },
  },
  {
    id: "tls.key-by-suite",
    clause: "TS 33.220 H.3",
    level: "shall",
    title: "Digest inside TLS takes the key of each connection's own suite",
    needs: [ADMITS],
    async steps(naf) {
      const tried: string[] = [];
      for (const tls of [
        ...TWO_SUITES.map((ciphers) => ({ ...onlyVersion("1.2"), ciphers })),
        onlyVersion("1.3"),
      ]) {
        const result = await handshake(naf, tls);
        if (typeof result === "string") continue;
        await naf.enter({ http: naf.client(tls) }, undefined, `the key of ${result.agreed}`);
        tried.push(result.agreed);
      }
      if (tried.length < 2) skip("the NAF has fewer than two of the suites that were tried");
    },
  },
];

export const TLS_CASES = CASES.map((each) => ({
  ...each,
  needs: [HTTPS, CERTIFICATE, ...(each.needs ?? [])],
}));
