// The fields of a certificate (RFC 5280 4.1) that Node does not give as bytes. The X.509 library takes longer to
// load than the rest of a lab, so what a lab needs to start is read and written here.
import { isIPv4 } from "node:net";
import { EXTENSIONS, fieldsFromSubject } from "../../apdu/certificate-parts.js";
import { membersOf, oid } from "../../apdu/der.js";
import { decodeTlvs, encodeTlv } from "../../apdu/tlv.js";
import { copy, equal, utf8 } from "../../core/bytes.js";
import { sha } from "../../crypto/hash.js";

const TAG = { dnsName: 0x82, ipAddress: 0x87, extensions: 0xa3 };

const valueOf = (der: Uint8Array): Uint8Array => decodeTlvs(der)[0].value;

/** 4.2.1.6: a DNS name or an IPv4 address. */
export function hostName(name: string): Uint8Array {
  return isIPv4(name)
    ? encodeTlv(TAG.ipAddress, name.split(".").map(Number))
    : encodeTlv(TAG.dnsName, utf8(name));
}

/** 4.2.1.2, method 1: the SHA-1 of the key's bits, without their count of unused ones. */
export function keyHash(spki: Uint8Array): Uint8Array {
  return sha("sha1", copy(valueOf(membersOf(spki)[1]), 1));
}

/** The subject and the key in DER, and the key's identifier: the one that its CA gave it, or else its hash. */
export function fieldsOf(certificate: Uint8Array): Record<"subject" | "spki" | "keyId", Uint8Array> {
  const [subject, spki, ...optional] = fieldsFromSubject(certificate);
  const identifier = optional
    .filter(([tag]) => tag === TAG.extensions)
    .flatMap(membersOf)
    .flatMap(membersOf)
    .map(membersOf)
    .find(([id]) => equal(id, oid(EXTENSIONS.subjectKeyIdentifier)))
    ?.at(-1);
  return { subject, spki, keyId: identifier ? valueOf(valueOf(identifier)) : keyHash(spki) };
}
