// The two channel bindings of web GBA, TS 33.222 D.1.3.2.
import { X509Certificate, hash } from "node:crypto";
import type { TLSSocket } from "node:tls";
import { copy } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import type { ChannelBindings } from "../../crypto/web-gba.js";
import { signatureHashOf } from "../pki/signature-algorithms.js";
import { tlsMkExtr } from "./session.js";

/** RFC 5929 4.1: the certificate, in DER or PEM, under its signature's hash, with SHA-256 for MD5 and SHA-1. */
export function serverEndPoint(encoded: Uint8Array | string): Uint8Array {
  const { raw } = new X509Certificate(encoded);
  const name = signatureHashOf(raw);
  if (name === undefined) {
    throw new RefusedError(
      "no-channel-binding",
      "the server's certificate has a kind of signature for which RFC 5929 defines no channel binding",
      { hint: "Web GBA needs a certificate whose CA signed it with RSA or ECDSA." },
    );
  }
  return copy(hash(name === "md5" || name === "sha1" ? "sha256" : name, raw, "buffer"));
}

export function channelBindings(socket: TLSSocket, endPoint: Uint8Array): ChannelBindings {
  return { exporter: tlsMkExtr(socket, "TLS_MK_Extr"), serverEndPoint: endPoint };
}
