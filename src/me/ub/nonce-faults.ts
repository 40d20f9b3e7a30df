// The wrong ways in which servers write RAND and AUTN into a nonce. Each is valid base64, and so fails only at the MAC.
import { base64, fromBase64, fromHex, fromUtf8 } from "../../core/bytes.js";
import { type AkaChallenge, decodeAkaNonce } from "../../wire/digest/gba.js";

/** It must have a digit, since zeros in base64 are a row of the letter A. */
const isHex = (text: string): boolean =>
  text.length >= 64 && text.length % 2 === 0 && /^[\da-f]+$/i.test(text) && /\d/.test(text);

/** The fault, and the challenge that the server meant. Undefined for a nonce with no such fault. */
export function misencodedNonce(nonce: string): { fault: string; challenge: AkaChallenge } | undefined {
  const meant = (digits: string): AkaChallenge => decodeAkaNonce(base64(fromHex(digits))) as AkaChallenge;
  if (isHex(nonce)) return { fault: "hex and not base64", challenge: meant(nonce) };
  // 64 hex digits take 86 characters of base64.
  const decoded = nonce.length >= 86 ? fromBase64(nonce) : undefined;
  return decoded && isHex(fromUtf8(decoded))
    ? { fault: "base64 of hex text, and not of the bytes", challenge: meant(fromUtf8(decoded)) }
    : undefined;
}
