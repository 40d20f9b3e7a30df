import type { TLSSocket } from "node:tls";
import type { GbaMode } from "../../gba/naf-id.js";
import type { CardApplication } from "../card/application.js";
import type { DigestChallenge } from "../http/digest.js";

/** What the UE holds once the BSF has accepted its response. */
export interface Agreed {
  readonly mode: GbaMode;
  /** RAND, or for GBA_Digest the nonce's text. */
  readonly rand: Uint8Array;
  /** Absent when it stays on the card. */
  readonly ks?: Uint8Array;
  /** The card offers GBA_U, but took the challenge only as GBA_ME. */
  readonly fellBack?: boolean;
}

export type ChallengeAnswer =
  | { readonly auts: Uint8Array }
  | { password(tls?: TLSSocket): Uint8Array; agreed(response: string, tls?: TLSSocket): Agreed };

/** Credentials that can answer a BSF: an application on a card, or a SIP Digest password. */
export interface Subscription {
  readonly impi: string;
  /** By TS 23.003 16.2. */
  readonly bsfAddress: string;
  /** The realm of the first request. */
  readonly realm: string;
  /** The modes in which it may bootstrap, and whose keys it may reuse. */
  readonly modes: readonly GbaMode[];
  readonly card?: CardApplication;
  answer(challenge: DigestChallenge, bsf: URL): Promise<ChallengeAnswer>;
}

/** Outside AKA, only TLS and rspauth authenticate the BSF. */
export function reliesOnTls({ modes }: Subscription): boolean {
  return modes.includes("2G_GBA") || modes.includes("GBA_Digest");
}
