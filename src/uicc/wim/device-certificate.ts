// The two certificates of WAP-217 C.3.3: the maker's for a card's management key, and that key's for a new key.
import { extension, fieldsFromSubject, time } from "../../apdu/certificate-parts.js";
import {
  TRUE,
  integer,
  namedBits,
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

const OID = { commonName: "2.5.4.3", serialNumber: "2.5.4.5" };
const PRINTABLE_STRING = 0x13;
/** The last second of the year 9999, in milliseconds. */
const NO_END = 253_402_300_799_000;
const [KEY_CERT_SIGN, VERSION_3, SERIAL_BYTES] = [5, 2, 16];

const subjectOf = (certificate: Uint8Array): Uint8Array => fieldsFromSubject(certificate)[0];

/** Whether a certificate is whole enough to name the issuer of another. */
export function hasSubject(certificate: Uint8Array): boolean {
  try {
    return subjectOf(certificate).length > 0;
  } catch {
    return false;
  }
}

export function deviceCertificate(issuer: DeviceIssuer, subject: DeviceSubject): Uint8Array {
  const spki = spkiOf(subject.publicKey);
  const extensions = subject.isManagementKey
    ? [
        extension("basicConstraints", sequence(TRUE, integer(0)), true),
        extension("keyUsage", namedBits(KEY_CERT_SIGN), true),
      ]
    : [extension("basicConstraints", sequence(), true)];
  const content = sequence(
    tagged(0, integer(VERSION_3)),
    integer(copy(sha("sha256", spki), 0, SERIAL_BYTES)),
    signatureAlgorithm(issuer.type),
    subjectOf(issuer.certificate),
    // A card has no clock. RFC 5280 4.1.2.5 gives this end to a certificate that lasts as long as its device.
    sequence(time(0), time(NO_END)),
    sequence(
      set(sequence(oid(OID.serialNumber), encodeTlv(PRINTABLE_STRING, utf8(subject.iccid)))),
      set(sequence(oid(OID.commonName), utf8String(subject.name))),
    ),
    spki,
    tagged(3, sequence(...extensions)),
  );
  return signed(content, issuer.type, issuer.sign(content));
}
