// The two channel bindings of web GBA, TS 33.222 D.1.3.2. This file is slow to load.
import { hash } from "node:crypto";
import type { TLSSocket } from "node:tls";
import { copy } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { ChannelBindings } from "../../crypto/web-gba.js";
import { X509Certificate } from "../x509.js";
import { tlsMkExtr } from "./session.js";

/** The hashes of signature algorithms that the X.509 library knows only by number. */
const HASH_BY_OID: Readonly<Record<string, string>> = {
  "1.2.840.113549.1.1.4": "MD5",
  "1.2.840.113549.1.1.14": "SHA-224",
  "1.2.840.10045.4.3.1": "SHA-224",
};

/** RFC 5929 4.1: the certificate, in DER or PEM, under its signature's hash, with SHA-256 for MD5 and SHA-1. */
export function serverEndPoint(encoded: Uint8Array | string): Uint8Array {
  const certificate = new X509Certificate(
    typeof encoded === "string" ? encoded : (copy(encoded).buffer as ArrayBuffer),
  );
  const algorithm = certificate.signatureAlgorithm as unknown as { name: string; hash?: { name: string } };
  const name = algorithm.hash?.name ?? HASH_BY_OID[algorithm.name];
  if (name === undefined) {
    throw new RefusedError(
      "no-channel-binding",
      `the server's certificate is signed with ${quote(algorithm.name)}, for which RFC 5929 defines no channel binding`,
      { hint: "Web GBA needs a certificate whose CA signed it with RSA or ECDSA." },
    );
  }
  const used = name === "MD5" || name === "SHA-1" ? "sha256" : name.replace("SHA-", "sha");
  return copy(hash(used, new Uint8Array(certificate.rawData), "buffer"));
}

export function channelBindings(socket: TLSSocket, endPoint: Uint8Array): ChannelBindings {
  return { exporter: tlsMkExtr(socket, "TLS_MK_Extr"), serverEndPoint: endPoint };
}
