// The keys that the ME derives for a 4G or 5G network from the card's CK and IK.
import { concat, copy, kdfText } from "../core/bytes.js";
import { sha } from "./hash.js";
import { kdf } from "./kdf.js";

interface CardKeys {
  readonly ck: Uint8Array;
  readonly ik: Uint8Array;
}

/** TS 33.401 A.2. `plmn` is the three bytes of the serving network's MCC and MNC. */
export function kAsme({ ck, ik }: CardKeys, plmn: Uint8Array, sqnXorAk: Uint8Array): Uint8Array {
  return kdf(concat(ck, ik), 0x10, plmn, sqnXorAk);
}

/** TS 33.501 A.2 */
export function kAusf({ ck, ik }: CardKeys, servingNetwork: string, sqnXorAk: Uint8Array): Uint8Array {
  return kdf(concat(ck, ik), 0x6a, kdfText(servingNetwork), sqnXorAk);
}

/** TS 33.501 A.4 */
export function resStar(
  { ck, ik }: CardKeys,
  servingNetwork: string,
  rand: Uint8Array,
  res: Uint8Array,
): Uint8Array {
  return copy(kdf(concat(ck, ik), 0x6b, kdfText(servingNetwork), rand, res), 16);
}

/** TS 33.501 A.5 */
export function hresStar(rand: Uint8Array, response: Uint8Array): Uint8Array {
  return copy(sha("sha256", concat(rand, response)), 16);
}

/** TS 33.501 A.6 */
export function kSeaf(ausfKey: Uint8Array, servingNetwork: string): Uint8Array {
  return kdf(ausfKey, 0x6c, kdfText(servingNetwork));
}

/** TS 33.501 A.7. `supi` is an IMSI's digits or a NAI. A.7.1 defines only one ABBA, 0000. */
export function kAmf(seafKey: Uint8Array, supi: string, abba: Uint8Array = new Uint8Array(2)): Uint8Array {
  return kdf(seafKey, 0x6d, kdfText(supi), abba);
}
