// The keys and the protection of a secured APDU channel. They follow the outline of ETSI TS 102 484,
// but are checked only against our own two ends.
import { cbc, cmac } from "@noble/ciphers/aes.js";
import { concat, copy, equal, fromUint, toUint } from "../core/bytes.js";
import { hmacSha256 } from "./hash.js";
import { shortMac } from "./local-key.js";

/** The values that the two ends exchange when they set up a Connection SA. */
export interface ConnectionHandshake {
  readonly masterId: Uint8Array;
  readonly terminalNonce: Uint8Array;
  readonly offered: Uint8Array;
  readonly connectionId: Uint8Array;
  readonly uiccNonce: Uint8Array;
  readonly chosen: Uint8Array;
}

export interface ConnectionKeys {
  readonly cipherKey: Uint8Array;
  readonly integrityKey: Uint8Array;
  /** CSAMAC: the card's proof of the key. */
  readonly cardMac: Uint8Array;
  /** SSCMAC: the terminal's proof of the key. */
  readonly terminalMac: Uint8Array;
  /** The value that authenticates the termination of this Connection SA. */
  readonly terminationMac: Uint8Array;
}

export function masterSecret(ksLocal: Uint8Array, masterId: Uint8Array): Uint8Array {
  return hmacSha256(ksLocal, masterId);
}

export function masterTerminationMac(secret: Uint8Array, masterId: Uint8Array): Uint8Array {
  return shortMac(secret, masterId);
}

/** Kexp(K, S) = T1 || T2, where Tn = HMAC-SHA-256(K, Tn-1 || S || n). */
function expand(key: Uint8Array, seed: Uint8Array): Uint8Array {
  const first = hmacSha256(key, concat(seed, [1]));
  return concat(first, hmacSha256(key, concat(first, seed, [2])));
}

export function connectionKeys(secret: Uint8Array, handshake: ConnectionHandshake): ConnectionKeys {
  const { masterId, terminalNonce, offered, connectionId, uiccNonce, chosen } = handshake;
  const material = expand(secret, concat(uiccNonce, terminalNonce));
  const macKey = copy(material, 0, 16);
  const cardMac = shortMac(macKey, masterId, terminalNonce, offered, connectionId, uiccNonce, chosen);
  return {
    cipherKey: copy(material, 16, 32),
    integrityKey: copy(material, 32, 48),
    cardMac,
    terminalMac: shortMac(macKey, connectionId, uiccNonce, chosen, cardMac),
    terminationMac: shortMac(macKey, connectionId),
  };
}

export const MESSAGE_NONCE_BYTES = 8;
const HEADER_BYTES = MESSAGE_NONCE_BYTES + 8;
const CHECKSUM_BYTES = 8;
const BLOCK_BYTES = 16;

export interface SecuredMessage {
  readonly counter: number;
  /** After `openMessage`, it still ends in the zeros that filled its last block. */
  readonly payload: Uint8Array;
}

// The IV is zero: the nonce and the counter in the first block do its job.
const cipher = (key: Uint8Array): ReturnType<typeof cbc> =>
  cbc(key, new Uint8Array(BLOCK_BYTES), { disablePadding: true });

const checksum = (key: Uint8Array, body: Uint8Array): Uint8Array => copy(cmac(body, key), 0, CHECKSUM_BYTES);

/** AES-128-CBC of: nonce, counter, payload, zeros, and the start of the AES-CMAC of all those. */
export function sealMessage(
  keys: ConnectionKeys,
  nonce: Uint8Array,
  { counter, payload }: SecuredMessage,
): Uint8Array {
  const padding = new Uint8Array(-(payload.length + CHECKSUM_BYTES) & (BLOCK_BYTES - 1));
  const body = concat(nonce, fromUint(counter, 8), payload, padding);
  return cipher(keys.cipherKey).encrypt(concat(body, checksum(keys.integrityKey, body)));
}

/** Undefined for a message that these keys did not seal. */
export function openMessage(keys: ConnectionKeys, sealed: Uint8Array): SecuredMessage | undefined {
  if (sealed.length <= HEADER_BYTES || sealed.length % BLOCK_BYTES !== 0) return undefined;
  const plain = cipher(keys.cipherKey).decrypt(sealed);
  const body = copy(plain, 0, plain.length - CHECKSUM_BYTES);
  if (!equal(checksum(keys.integrityKey, body), copy(plain, body.length))) return undefined;
  return {
    counter: toUint(copy(body, MESSAGE_NONCE_BYTES, HEADER_BYTES)),
    payload: copy(body, HEADER_BYTES),
  };
}
