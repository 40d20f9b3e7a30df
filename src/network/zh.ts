import type { Guss } from "../gba/guss.js";
import type { MacHash } from "../gba/subscriber.js";
import type { AuthenticationVector } from "../crypto/aka.js";

export interface ZhRequest {
  readonly impi: string;
  /** After a synchronisation failure: the challenge's RAND and the card's answer. */
  readonly resync?: { readonly rand: Uint8Array; readonly auts: Uint8Array };
  /** The timestamp of the GUSS that the BSF holds. */
  readonly gussTimestamp?: number;
}

/** TS 33.220 annex M: what the HSS holds for a subscriber without a card. */
export interface DigestCredentials {
  readonly realm: string;
  readonly algorithm: string;
  readonly qop: string;
  /** In hex. */
  readonly ha1: string;
}

export interface ZhAnswer {
  /** One of these two is present. The vector is plain AKA: the BSF turns it into one for GBA_U. */
  readonly vector?: AuthenticationVector;
  readonly digest?: DigestCredentials;
  readonly macHash: MacHash;
  /** "unchanged" when `gussTimestamp` matched. */
  readonly guss?: Guss | "unchanged";
}

/**
 * BSF to HSS, TS 33.220 4.4.5. It rejects with a RefusedError, `unknown-user` (5401) or `bad-auts`,
 * or with an UnreachableError.
 */
export interface Zh {
  fetchVector(request: ZhRequest): Promise<ZhAnswer>;
}
