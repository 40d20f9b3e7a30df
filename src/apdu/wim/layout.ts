// Where things are in simstrap's WIM. PKCS#15 fixes the AID and the files 5031 to 5033, and WAP-260 leaves the rest open.
import { fromHex } from "../../core/bytes.js";
import type { KeyType } from "../../crypto/key-pair.js";

/** WAP-260 11.3.3: a WIM that is the card's only PKCS#15 application has that standard's AID. */
export const WIM_AID = fromHex("a000000063504b43532d3135");
export const WIM_DF_ID = 0x5015;
export const WIM_MANUFACTURER = "simstrap";

export const WIM_FILES = {
  odf: 0x5031,
  tokenInfo: 0x5032,
  unusedSpace: 0x5033,
  aodf: 0x4401,
  prkdf: 0x4402,
  pukdf: 0x4403,
  cdf: 0x4404,
} as const;

/** Key references: PIN-G, and the PIN that only the keys for non-repudiation have (12.1.1). */
export const WIM_PINS = { authentication: 0x82, signing: 0x83 } as const;

export type KeyUsage = keyof typeof WIM_PINS;

/** The numbers of WIM_GENERIC_RSA and WIM_GENERIC_ECC (10.3). */
export const SECURITY_ENVIRONMENTS: Readonly<Record<KeyType, number>> = { rsa: 1, ec: 2 };

/** The place of one key, with the identifiers of its files. */
export interface KeySlot {
  readonly reference: number;
  readonly type: KeyType;
  readonly usage: KeyUsage;
  readonly privateFile: number;
  readonly publicFile: number;
  readonly certificateFile: number;
}

/** There is one for each type and usage. */
export function slotFor(type: KeyType, usage: KeyUsage): KeySlot {
  const reference = (usage === "signing" ? 3 : 1) + (type === "ec" ? 1 : 0);
  const [privateFile, publicFile, certificateFile] = [0x4b00, 0x4c00, 0x4d00].map((id) => id + reference);
  return { reference, type, usage, privateFile, publicFile, certificateFile };
}

export const KEY_SLOTS = [
  slotFor("rsa", "authentication"),
  slotFor("ec", "authentication"),
  slotFor("rsa", "signing"),
  slotFor("ec", "signing"),
];

export const slotAt = (reference: number | undefined): KeySlot | undefined =>
  KEY_SLOTS.find((each) => each.reference === reference);

/** The tags of commands and responses: 11.3.5.1 and table 4, and then simstrap's own. */
export const WIM_TAG = {
  fileSize: 0x80,
  keyFile: 0x81,
  keyReference: 0x84,
  code: 0x8e,
  codeRequest: 0xc0,
  publicKey: 0xc1,
  proof: 0xc2,
} as const;

/** P1 and P2 as one number, 11.3.6.3 and 11.3.6.8. */
export const SET_SIGNING_KEY = 0x41b6;
export const COMPUTE_SIGNATURE = 0x9e9a;
/** P1, 11.3.6.2 */
export const RESTORE_ENVIRONMENT = 0xf3;
