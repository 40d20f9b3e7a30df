import { InputError } from "../core/errors.js";
import { hmacSha256 } from "./hash.js";

/** TS 33.220 B.2.2: the function code of GBA's own derivations. */
export const FC_GBA = 0x01;

/**
 * TS 33.220 B.2: HMAC-SHA-256(key, FC || P0 || L0 || ... || Pn || Ln).
 *
 * @example
 * const key = kdf(ks, 0x01, label, rand, impi, nafId);
 */
export function kdf(key: Uint8Array, fc: number, ...parameters: readonly Uint8Array[]): Uint8Array {
  const s = Buffer.allocUnsafe(parameters.reduce((length, parameter) => length + parameter.length + 2, 1));
  let offset = s.writeUInt8(fc);
  for (const parameter of parameters) {
    if (parameter.length > 0xffff) throw new InputError("bad-length", "a KDF parameter is over 65535 bytes");
    s.set(parameter, offset);
    offset = s.writeUInt16BE(parameter.length, offset + parameter.length);
  }
  return hmacSha256(key, s);
}
