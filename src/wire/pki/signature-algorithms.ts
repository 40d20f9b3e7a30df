// The signature algorithms of certificates: RFC 3279 2.2, RFC 4055 and RFC 5758 3.2.
import { NULL, membersOf, oid, sequence } from "../../apdu/der.js";
import { equal } from "../../core/bytes.js";

/** Each hash's own identifier, and those of RSA (PKCS#1 v1.5) and ECDSA signatures over it. */
const BY_HASH: Readonly<Record<string, Partial<Record<"own" | "rsa" | "ec", string>>>> = {
  md5: { rsa: "1.2.840.113549.1.1.4" },
  sha1: { own: "1.3.14.3.2.26", rsa: "1.2.840.113549.1.1.5", ec: "1.2.840.10045.4.1" },
  sha224: { own: "2.16.840.1.101.3.4.2.4", rsa: "1.2.840.113549.1.1.14", ec: "1.2.840.10045.4.3.1" },
  sha256: { own: "2.16.840.1.101.3.4.2.1", rsa: "1.2.840.113549.1.1.11", ec: "1.2.840.10045.4.3.2" },
  sha384: { own: "2.16.840.1.101.3.4.2.2", rsa: "1.2.840.113549.1.1.12", ec: "1.2.840.10045.4.3.3" },
  sha512: { own: "2.16.840.1.101.3.4.2.3", rsa: "1.2.840.113549.1.1.13", ec: "1.2.840.10045.4.3.4" },
};
const RSA_PSS = "1.2.840.113549.1.1.10";
const PSS_HASH_TAG = 0xa0;

export function algorithmIdentifier(type: "rsa" | "ec", hash: string): Uint8Array {
  return sequence(oid(BY_HASH[hash][type] as string), type === "rsa" ? NULL : []);
}

function hashWith(id: Uint8Array): string | undefined {
  return Object.keys(BY_HASH).find((hash) => Object.values(BY_HASH[hash]).some((own) => equal(id, oid(own))));
}

/** The hash of a certificate's signature, by Node's name. Undefined unless the signature is RSA or ECDSA. */
export function signatureHashOf(certificate: Uint8Array): string | undefined {
  const [id, ...parameters] = membersOf(membersOf(certificate)[1]);
  if (!equal(id, oid(RSA_PSS))) return hashWith(id);
  // RFC 4055 3.1: PSS names its hash in its parameters, unless that is SHA-1.
  const named = parameters.flatMap(membersOf).find(([tag]) => tag === PSS_HASH_TAG);
  if (!named) return "sha1";
  const hashId = membersOf(named).flatMap(membersOf).at(0);
  return hashId && hashWith(hashId);
}
