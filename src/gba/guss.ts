import type { KeySchedule } from "./subscriber.js";

/** TS 29.109 annex B. A standard service's identifier equals its type. */
export const SERVICE = { unspecific: 0, pkiPortal: 1, proxy: 2, localKeys: 6 } as const;

/** A user security setting: what one service may know of a subscriber (TS 33.220 4.2.3). */
export interface Uss {
  readonly id: number;
  readonly type: number;
  readonly nafGroup?: string;
  /** Public identities or pseudonyms. */
  readonly uids: readonly string[];
  readonly flags: readonly number[];
  /** The key that the NAF must insist on: Ks_(ext)_NAF, Ks_int_NAF or either. */
  readonly keyChoice?: "me" | "uicc" | "either";
}

/** A subscriber's GBA user security settings. */
export interface Guss {
  readonly impi: string;
  readonly uiccType: "GBA" | "GBA_U";
  readonly lifetimeSeconds?: number;
  readonly timestamp?: number;
  /** Our own extension, for the schedule of the 2004 draft. */
  readonly keySchedule?: KeySchedule;
  readonly ussList: readonly Uss[];
}
