// WIM authentication codes. TS 24.109 6.2.2 leaves their derivation open, so this one is simstrap's own.
import { copy, utf8 } from "../core/bytes.js";
import { hmacSha256 } from "./hash.js";

const CODE_BYTES = 16;

/** Hex is hashed as text, because annex E's serial number has an odd number of digits. */
const mac = (key: Uint8Array, digits: string): Uint8Array => hmacSha256(key, utf8(digits.toUpperCase()));

/** A card holds only this key, so that its file gives away no other card's codes. */
export function cardCodeKey(providerKey: Uint8Array, serialNumber: string): Uint8Array {
  return mac(providerKey, serialNumber);
}

export function authenticationCode(cardKey: Uint8Array, challenge: string): Uint8Array {
  return copy(mac(cardKey, challenge), 0, CODE_BYTES);
}
