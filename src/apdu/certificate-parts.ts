// The parts of a certificate (RFC 5280 4.1) that both a card and the lab's CA need.
import { utf8 } from "../core/bytes.js";
import { TRUE, membersOf, octets, oid, sequence } from "./der.js";
import { encodeTlv } from "./tlv.js";

export const EXTENSIONS = {
  subjectKeyIdentifier: "2.5.29.14",
  keyUsage: "2.5.29.15",
  subjectAltName: "2.5.29.17",
  basicConstraints: "2.5.29.19",
  authorityKeyIdentifier: "2.5.29.35",
  extKeyUsage: "2.5.29.37",
};
const TAG = { utcTime: 0x17, generalizedTime: 0x18, version: 0xa0 };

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

/** The signed fields from the subject on: the subject, its key, and those that are optional. */
export function fieldsFromSubject(certificate: Uint8Array): Uint8Array[] {
  // A certificate of version 1 leaves its version out.
  return membersOf(membersOf(certificate)[0])
    .filter(([tag]) => tag !== TAG.version)
    .slice(4);
}
