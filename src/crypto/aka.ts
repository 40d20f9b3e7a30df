// Authentication and key agreement, TS 33.102 6.3 and 6.8.1.2.
import { concat, copy, equal, equalFrom, fromUint, putUint, toUint, xor } from "../core/bytes.js";
import type { AkaAlgorithm, AkaOutputs } from "./algorithm.js";

export interface AuthenticationVector {
  readonly rand: Uint8Array;
  readonly autn: Uint8Array;
  readonly xres: Uint8Array;
  readonly ck: Uint8Array;
  readonly ik: Uint8Array;
}

const SQN_BYTES = 6;
/** Where the MAC starts in AUTN = (SQN xor AK) || AMF || MAC. */
export const AUTN_MAC_OFFSET = 8;
/** 6.3.3: MAC-S is computed over an AMF of zero. */
const RESYNC_AMF = new Uint8Array(2);
/** Used again for each token, since a new array takes as long as a block of AES. */
const sqnBytes = new Uint8Array(SQN_BYTES);

/**
 * The HSS's side of a challenge (6.3.2).
 *
 * @example
 * const { autn, xres } = makeVector(milenage(k, opc), rand, 0x20, Uint8Array.of(0x80, 0));
 */
export function makeVector(
  algorithm: AkaAlgorithm,
  rand: Uint8Array,
  sqn: number,
  amf: Uint8Array,
): AuthenticationVector {
  const outputs = algorithm(rand);
  putUint(sqnBytes, sqn);
  const mac = outputs.macA(sqnBytes, amf);
  const autn = new Uint8Array(AUTN_MAC_OFFSET + mac.length);
  for (let i = 0; i < SQN_BYTES; i++) autn[i] = sqnBytes[i] ^ outputs.ak[i];
  for (let i = 0; i < amf.length; i++) autn[SQN_BYTES + i] = amf[i];
  for (let i = 0; i < mac.length; i++) autn[AUTN_MAC_OFFSET + i] = mac[i];
  return { rand, autn, xres: outputs.res, ck: outputs.ck, ik: outputs.ik };
}

/** The card's reading of AUTN (6.3.3). `sqn` means nothing unless the token is `authentic`. */
export function openAutn(
  outputs: AkaOutputs,
  autn: Uint8Array,
): { sqn: number; amf: Uint8Array; authentic: boolean } {
  for (let i = 0; i < SQN_BYTES; i++) sqnBytes[i] = autn[i] ^ outputs.ak[i];
  const amf = copy(autn, SQN_BYTES, AUTN_MAC_OFFSET);
  const authentic = equalFrom(outputs.macA(sqnBytes, amf), autn, AUTN_MAC_OFFSET);
  return { sqn: toUint(sqnBytes), amf, authentic };
}

/** AUTS = (SQN_MS xor AK*) || MAC-S */
export function makeAuts(outputs: AkaOutputs, sqnMs: number): Uint8Array {
  const sqn = fromUint(sqnMs, SQN_BYTES);
  return concat(xor(sqn, outputs.akStar()), outputs.macS(sqn, RESYNC_AMF));
}

/** The card's SQN_MS, or undefined when MAC-S does not verify (6.3.5). */
export function openAuts(outputs: AkaOutputs, auts: Uint8Array): number | undefined {
  const sqn = xor(copy(auts, 0, SQN_BYTES), outputs.akStar());
  return equal(outputs.macS(sqn, RESYNC_AMF), copy(auts, SQN_BYTES)) ? toUint(sqn) : undefined;
}

/** XORs each piece of `bytes` into `sum`, whose length is a power of two. */
function fold(sum: Uint8Array, bytes: Uint8Array): Uint8Array {
  const mask = sum.length - 1;
  for (let i = 0; i < bytes.length; i++) sum[i & mask] ^= bytes[i];
  return sum;
}

/** The conversion function c2. */
export function gsmSres(res: Uint8Array): Uint8Array {
  return fold(new Uint8Array(4), res);
}

/** The conversion function c3. */
export function gsmKc(ck: Uint8Array, ik: Uint8Array): Uint8Array {
  return fold(fold(new Uint8Array(8), ck), ik);
}
