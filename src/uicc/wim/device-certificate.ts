// The two certificates of WAP-217 C.3.3: the maker's for a card's management key, and that key's for a new key.
import {
  TRUE,
  integer,
  membersOf,
  namedBits,
  octets,
  oid,
  sequence,
  set,
  signatureAlgorithm,
  signed,
  tagged,
  utf8String,
} from "../../apdu/der.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { copy, utf8 } from "../../core/bytes.js";
import { sha } from "../../crypto/hash.js";
import { type KeyType, type PublicKey, spkiOf } from "../../crypto/key-pair.js";

export interface DeviceIssuer {
  /** In DER. */
  readonly certificate: Uint8Array;
  readonly type: KeyType;
  /** Over SHA-256, in the form of X.509. */
  sign(content: Uint8Array): Uint8Array;
}

export interface DeviceSubject {
  readonly iccid: string;
  readonly name: string;
  readonly publicKey: PublicKey;
  readonly isManagementKey: boolean;
}

const OID = {
  commonName: "2.5.4.3",
  serialNumber: "2.5.4.5",
  keyUsage: "2.5.29.15",
  basicConstraints: "2.5.29.19",
};
const [PRINTABLE_STRING, UTC_TIME, GENERALIZED_TIME] = [0x13, 0x17, 0x18];
const [KEY_CERT_SIGN, VERSION_3, SERIAL_BYTES] = [5, 2, 16];

/** RFC 5280 4.1: the subject is the fifth field after the version, which a certificate of version 1 leaves out. */
function subjectOf(certificate: Uint8Array): Uint8Array {
  return membersOf(membersOf(certificate)[0]).filter(([tag]) => tag !== 0xa0)[4];
}

/** Whether a certificate is whole enough to name the issuer of another. */
export function hasSubject(certificate: Uint8Array): boolean {
  try {
    return subjectOf(certificate).length > 0;
  } catch {
    return false;
  }
}

const critical = (id: string, value: Uint8Array): Uint8Array => sequence(oid(id), TRUE, octets(value));

export function deviceCertificate(issuer: DeviceIssuer, subject: DeviceSubject): Uint8Array {
  const spki = spkiOf(subject.publicKey);
  const extensions = subject.isManagementKey
    ? [
        critical(OID.basicConstraints, sequence(TRUE, integer(0))),
        critical(OID.keyUsage, namedBits(KEY_CERT_SIGN)),
      ]
    : [critical(OID.basicConstraints, sequence())];
  const content = sequence(
    tagged(0, integer(VERSION_3)),
    integer(copy(sha("sha256", spki), 0, SERIAL_BYTES)),
    signatureAlgorithm(issuer.type),
    subjectOf(issuer.certificate),
    // A card has no clock. RFC 5280 4.1.2.5 gives this end to a certificate that lasts as long as its device.
    sequence(
      encodeTlv(UTC_TIME, utf8("700101000000Z")),
      encodeTlv(GENERALIZED_TIME, utf8("99991231235959Z")),
    ),
    sequence(
      set(sequence(oid(OID.serialNumber), encodeTlv(PRINTABLE_STRING, utf8(subject.iccid)))),
      set(sequence(oid(OID.commonName), utf8String(subject.name))),
    ),
    spki,
    tagged(3, sequence(...extensions)),
  );
  return signed(content, issuer.type, issuer.sign(content));
}
