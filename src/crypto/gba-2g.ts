// 2G GBA, TS 33.220 I.5.2.
import { concat, copy, utf8 } from "../core/bytes.js";
import { FC_GBA, kdf } from "./kdf.js";

export interface Triplet {
  readonly rand: Uint8Array;
  readonly sres: Uint8Array;
  readonly kc: Uint8Array;
}

/** Steps 2 and 7: the Digest password, and Ks. */
export function gba2gKeys(
  { rand, sres, kc }: Triplet,
  ksInput: Uint8Array,
): { res: Uint8Array; ks: Uint8Array } {
  const key = concat(kc, kc, rand);
  return {
    res: copy(kdf(key, FC_GBA, utf8("3gpp-gba-res"), sres), 0, 16),
    ks: kdf(key, FC_GBA, ksInput, utf8("3gpp-gba-ks"), sres),
  };
}
