// The entries of the PKCS#15 directory files that change: keys and certificates, WAP-260 9.4.2 to 9.4.4.
import type { KeyObject } from "node:crypto";
import { concat, fromUint } from "../../core/bytes.js";
import { RSA_BITS, keyIdentifier, spkiOf } from "../../crypto/key-pair.js";
import { integer, namedBits, octets, sequence, tagged, utf8String } from "../der.js";
import { type KeySlot, SECURITY_ENVIRONMENTS, WIM_PINS } from "./layout.js";

export const OBJECT_FLAG = { private: 0, modifiable: 1 };
const KEY_USAGE = { sign: 2, verify: 6, nonRepudiation: 9 };
/** sensitive, alwaysSensitive, neverExtractable and local */
const MADE_AND_KEPT_HERE = [0, 2, 3, 4];

/** A whole file, or its first `length` bytes. */
export function path(id: number, length?: number): Uint8Array {
  return sequence(
    octets(fromUint(id, 2)),
    length === undefined ? [] : concat(integer(0), integer(length, 0x80)),
  );
}

/** 12.3: a PIN's identifier has one byte. Here it is the PIN's key reference. */
export const authId = (reference: number): Uint8Array => octets([reference]);

export const labelOf = ({ type, usage }: KeySlot): string => `${usage}-${type}`;

/** An RSA key's entry is a SEQUENCE, and an EC key's has the tag [0]. Only an RSA key states its length. */
function keyEntry({ type }: KeySlot, common: Uint8Array, file: Uint8Array): Uint8Array {
  const attributes = sequence(
    file,
    type === "rsa" ? integer(RSA_BITS) : [],
    integer(SECURITY_ENVIRONMENTS[type]),
  );
  return type === "rsa" ? sequence(common, tagged(1, attributes)) : tagged(0, common, tagged(1, attributes));
}

export function privateKeyEntry(slot: KeySlot, publicKey: KeyObject): Uint8Array {
  const isSigning = slot.usage === "signing";
  // userConsent tells a terminal that the PIN lasts for one signature.
  const userConsent = isSigning ? integer(1) : [];
  const common = concat(
    sequence(
      utf8String(labelOf(slot)),
      namedBits(OBJECT_FLAG.private),
      authId(WIM_PINS[slot.usage]),
      userConsent,
    ),
    sequence(
      octets(keyIdentifier(publicKey)),
      namedBits(isSigning ? KEY_USAGE.nonRepudiation : KEY_USAGE.sign),
      namedBits(...MADE_AND_KEPT_HERE),
      integer(slot.reference),
    ),
  );
  return keyEntry(slot, common, path(slot.privateFile));
}

/** What a public key's file holds: PKCS#1's RSAPublicKey, or for P-256 a SubjectPublicKeyInfo. */
export function publicKeyValue({ type }: KeySlot, publicKey: KeyObject): Uint8Array {
  return type === "rsa" ? publicKey.export({ type: "pkcs1", format: "der" }) : spkiOf(publicKey);
}

export function publicKeyEntry(slot: KeySlot, publicKey: KeyObject): Uint8Array {
  const common = concat(
    sequence(utf8String(labelOf(slot)), namedBits()),
    sequence(octets(keyIdentifier(publicKey)), namedBits(KEY_USAGE.verify)),
  );
  return keyEntry(slot, common, path(slot.publicFile, publicKeyValue(slot, publicKey).length));
}

/** The type of a key identifier that is the hash of the issuer's key. */
const ISSUER_KEY_HASH = 5;

export function certificateEntry(
  slot: KeySlot,
  publicKey: KeyObject,
  length: number,
  issuerKey: KeyObject,
): Uint8Array {
  return sequence(
    sequence(utf8String(labelOf(slot)), namedBits(OBJECT_FLAG.modifiable), authId(WIM_PINS.authentication)),
    sequence(
      octets(keyIdentifier(publicKey)),
      sequence(integer(ISSUER_KEY_HASH), octets(keyIdentifier(issuerKey))),
    ),
    tagged(1, sequence(path(slot.certificateFile, length))),
  );
}
