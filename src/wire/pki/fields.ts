// The fields of a certificate (RFC 5280 4.1) that Node does not give as bytes. The X.509 library takes longer to
// load than the rest of a lab, so what a lab needs to start is read and written here.
import { isIPv4 } from "node:net";
import { TRUE, membersOf, octets, oid, sequence } from "../../apdu/der.js";
import { decodeTlvs, encodeTlv } from "../../apdu/tlv.js";
import { copy, equal, utf8 } from "../../core/bytes.js";
import { sha } from "../../crypto/hash.js";

const EXTENSIONS = {
  subjectKeyIdentifier: "2.5.29.14",
  keyUsage: "2.5.29.15",
  subjectAltName: "2.5.29.17",
  basicConstraints: "2.5.29.19",
  authorityKeyIdentifier: "2.5.29.35",
  extKeyUsage: "2.5.29.37",
};
const TAG = {
  utcTime: 0x17,
  generalizedTime: 0x18,
  dnsName: 0x82,
  ipAddress: 0x87,
  version: 0xa0,
  extensions: 0xa3,
};

const valueOf = (der: Uint8Array): Uint8Array => decodeTlvs(der)[0].value;

export function extension(name: keyof typeof EXTENSIONS, value: Uint8Array, critical = false): Uint8Array {
  return sequence(oid(EXTENSIONS[name]), critical ? TRUE : [], octets(value));
}

/** 4.1.2.5: in whole seconds, and with a year of two digits until 2049. */
export function time(milliseconds: number): Uint8Array {
  const text = new Date(milliseconds).toISOString().replace(/\.\d+|[-T:]/g, "");
  return text < "2050"
    ? encodeTlv(TAG.utcTime, utf8(text.slice(2)))
    : encodeTlv(TAG.generalizedTime, utf8(text));
}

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
  // A certificate of version 1 leaves its version out.
  const fields = membersOf(membersOf(certificate)[0]).filter(([tag]) => tag !== TAG.version);
  const [subject, spki, ...optional] = fields.slice(4);
  const identifier = optional
    .filter(([tag]) => tag === TAG.extensions)
    .flatMap(membersOf)
    .flatMap(membersOf)
    .map(membersOf)
    .find(([id]) => equal(id, oid(EXTENSIONS.subjectKeyIdentifier)))
    ?.at(-1);
  return { subject, spki, keyId: identifier ? valueOf(valueOf(identifier)) : keyHash(spki) };
}
