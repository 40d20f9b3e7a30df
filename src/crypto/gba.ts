// The keys of GBA_ME and GBA_U, TS 33.220 4.5.2, 5.3.2 and annex B.
import { base64, copy, kdfText, utf8 } from "../core/bytes.js";
import { type GbaMode, TMPI_DOMAIN } from "../gba/naf-id.js";
import type { KeySchedule, MacHash } from "../gba/subscriber.js";
import { AUTN_MAC_OFFSET } from "./aka.js";
import { sha } from "./hash.js";
import { FC_GBA, kdf } from "./kdf.js";

/** The result of one bootstrap on Ub. `ks` is CK || IK, or the half of it that a key schedule gives. */
export interface Bootstrap {
  readonly ks: Uint8Array;
  readonly rand: Uint8Array;
  readonly impi: string;
}

const GBA_ME = utf8("gba-me");
const GBA_U = utf8("gba-u");
const GBA_SPLIT = utf8("gba-split");

/**
 * B.3: Ks_ext_NAF of GBA_U, which is also Ks_NAF of GBA_ME.
 *
 * @example
 * const key = ksExtNaf({ ks, rand, impi }, nafId);
 */
export function ksExtNaf({ ks, rand, impi }: Bootstrap, nafId: Uint8Array): Uint8Array {
  return kdf(ks, FC_GBA, GBA_ME, rand, kdfText(impi), nafId);
}

/**
 * B.3: the key that stays on the card.
 *
 * @example
 * const key = ksIntNaf({ ks, rand, impi }, nafId);
 */
export function ksIntNaf({ ks, rand, impi }: Bootstrap, nafId: Uint8Array): Uint8Array {
  return kdf(ks, FC_GBA, GBA_U, rand, kdfText(impi), nafId);
}

/** The Ks_NAF of GBA_Digest. The nonce's base64 text takes the place of RAND. */
export function gbaDigestKsNaf({ ks, rand: nonce, impi }: Bootstrap, nafId: Uint8Array): Uint8Array {
  return kdf(ks, FC_GBA, utf8("gba-digest"), nonce, kdfText(impi), nafId);
}

/** The NAF key that an ME may hold, whichever way Ks was agreed. */
export function meKey(mode: GbaMode, bootstrap: Bootstrap, nafId: Uint8Array): Uint8Array {
  return (mode === "GBA_Digest" ? gbaDigestKsNaf : ksExtNaf)(bootstrap, nafId);
}

/** B.4, from the Ks_(ext)_NAF whose NAF_Id is the BSF's name and `UA.tmpi`. */
export function tmpiFromKey(key: Uint8Array): string {
  return `${base64(copy(key, 0, 24))}@${TMPI_DOMAIN}`;
}

/** 5.3.2: turns AUTN into AUTN*, and back. MAC* = MAC xor Trunc(H(IK)). */
export function maskAutn(autn: Uint8Array, ik: Uint8Array, macHash: MacHash): Uint8Array {
  const [masked, mask] = [copy(autn), sha(macHash, ik)];
  for (let i = 0; i < 8; i++) masked[AUTN_MAC_OFFSET + i] ^= mask[i];
  return masked;
}

/** 5.3.2: GBA_U flips the least significant bit of RES. */
export function flipRes(res: Uint8Array): Uint8Array {
  const flipped = copy(res);
  flipped[flipped.length - 1] ^= 1;
  return flipped;
}

/** The keys from which Ks_ext_NAF and Ks_int_NAF are derived. The ME is given `ksExt` only if it is `shared`. */
export interface MasterKeys {
  readonly ksExt: Uint8Array;
  readonly ksInt: Uint8Array;
  readonly shared: boolean;
}

export const KEY_SCHEDULES: Readonly<Record<KeySchedule, (bootstrap: Bootstrap) => MasterKeys>> = {
  published: ({ ks }) => ({ ksExt: ks, ksInt: ks, shared: false }),
  // The 2004 draft leaves its function h1 open; this one is ours.
  split: ({ ks, rand, impi }) => {
    const both = kdf(ks, FC_GBA, GBA_SPLIT, rand, kdfText(impi));
    return { ksExt: copy(both, 0, 16), ksInt: copy(both, 16), shared: true };
  },
};
