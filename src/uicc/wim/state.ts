// What a WIM keeps outside its files, so that no command that reads a file can reach it.
import { KEY_SLOTS, type KeySlot, slotAt } from "../../apdu/wim/layout.js";
import { hex } from "../../core/bytes.js";
import type { Field } from "../../core/field.js";
import { type KeyType, isPrivateKey } from "../../crypto/key-pair.js";
import { hasSubject } from "./device-certificate.js";

/** The path of the WIM's ADF. */
export const WIM_PATH = "wim";

/** WAP-217 C.3.3: a P-256 key that only certifies the keys that this card makes, and its maker's certificate for it. */
export interface ManagementKey {
  readonly privateKey: Uint8Array;
  readonly certificate: Uint8Array;
}

export interface WimState {
  /** WAP-260 9.4.7: the ICCID that the card was made with, in hex. Its codes depend on it. */
  readonly serialNumber: string;
  /** In PKCS#8, by key reference. */
  readonly privateKeys: Readonly<Partial<Record<number, Uint8Array>>>;
  readonly management?: ManagementKey;
  /** With one, each new key and each proof needs an authentication code. */
  readonly codeKey?: Uint8Array;
}

/** What the WIM remembers for one logical channel. */
export interface WimChannel {
  /** The number of the security environment. The one that holds until MSE RESTORE takes keys of both types. */
  environment?: number;
  signingKey?: KeySlot;
  /** It is answered once, rightly or not. */
  challenge?: Uint8Array;
}

const MAX_DER_BYTES = 4096;

function privateKey(field: Field, type: KeyType): Uint8Array {
  const bytes = field.bytes(1, MAX_DER_BYTES);
  const kind = type === "rsa" ? "an RSA-2048" : "a P-256";
  return isPrivateKey(type, bytes) ? bytes : field.fail(`is not ${kind} private key in PKCS#8`);
}

function certificate(field: Field): Uint8Array {
  const bytes = field.bytes(1, MAX_DER_BYTES);
  return hasSubject(bytes) ? bytes : field.fail("is not a certificate in DER");
}

export function readWim(field: Field): WimState {
  const { serialNumber, privateKeys, management, codeKey } = field.fields(
    "serialNumber",
    "privateKeys",
    "management",
    "codeKey",
  );
  const isReference = (name: string): boolean =>
    KEY_SLOTS.some(({ reference }) => String(reference) === name);
  const own = management.optional?.fields("privateKey", "certificate");
  return {
    serialNumber: hex(serialNumber.bytes(1, 16)),
    privateKeys: Object.fromEntries(
      privateKeys
        .entries(isReference)
        .map(([name, key]) => [name, privateKey(key, slotAt(Number(name))?.type ?? "ec")]),
    ),
    management: own && {
      privateKey: privateKey(own.privateKey, "ec"),
      certificate: certificate(own.certificate),
    },
    codeKey: codeKey.optional?.bytes(32),
  };
}
