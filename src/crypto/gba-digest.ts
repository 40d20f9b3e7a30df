// GBA_Digest, TS 33.220 B.5 and B.6. H(A1), RESP and passwd are raw bytes, not hex text.
import { utf8 } from "../core/bytes.js";
import { FC_GBA, kdf } from "./kdf.js";

/** M.6.3 step 5: the label of TLS_MK_Extr. */
export const GBA_DIGEST_EXPORTER = "EXPORTER_GBA_Digest";

export function gbaDigestPasswd(ha1: Uint8Array, tlsMkExtr: Uint8Array): Uint8Array {
  return kdf(ha1, FC_GBA, utf8("GBA_Digest_RESP"), tlsMkExtr);
}

export function gbaDigestKs(ha1: Uint8Array, tlsMkExtr: Uint8Array, resp: Uint8Array): Uint8Array {
  return kdf(ha1, FC_GBA, utf8("GBA_Digest_Ks"), tlsMkExtr, resp);
}
