// What the ME remembers. Bytes are in hex and times in milliseconds, so it is JSON as it stands.
import type { GbaMode } from "../../gba/naf-id.js";

/** The fields that a bootstrap shares with the keys derived from it. */
export interface Origin {
  /** "isim", "usim" or "digest". */
  readonly source: string;
  readonly impi: string;
  readonly mode: GbaMode;
  /** The BSF's host, with its port if that is not the default. */
  readonly bsf: string;
  readonly btid: string;
  /** As the BSF stated it. */
  readonly expires: number;
  /** The same moment by our own clock. */
  readonly validUntil: number;
}

export interface StoredBootstrap extends Origin {
  readonly rand: string;
  /** Absent when it stays on the card. With the split key schedule, it is Ks_ext. */
  readonly ks?: string;
  /** Why the B-TID is not in the card's EF_GBABP, after a GBA_U bootstrap. */
  readonly notOnCard?: string;
  /** By our own clock. */
  readonly bootstrappedAt?: number;
}

export interface StoredNafKey extends Origin {
  readonly nafId: string;
  readonly key: string;
}

export interface StoredTmpi {
  readonly impi: string;
  readonly bsf: string;
  readonly tmpi: string;
}

/** TS 33.110 4.5.2 step 10. */
export interface StoredLocalKey {
  readonly btid: string;
  /** By our own clock. */
  readonly validUntil: number;
  readonly key: string;
  readonly counterLimit: string;
  readonly nafId: string;
  readonly terminalId: string;
  readonly terminalAppId: string;
  readonly uiccAppId: string;
  readonly randx: string;
}

export interface MeState {
  /** The card that all of this belongs to; empty for GBA_Digest. */
  readonly iccid: string;
  readonly bootstraps: readonly StoredBootstrap[];
  readonly nafKeys: readonly StoredNafKey[];
  readonly tmpis: readonly StoredTmpi[];
  readonly localKeys: readonly StoredLocalKey[];
}

export const EMPTY_STATE: MeState = { iccid: "", bootstraps: [], nafKeys: [], tmpis: [], localKeys: [] };

/**
 * TS 33.220 4.4.11 and 4.4.13, and TS 33.110 4.4.6: a change of card deletes all keys, and expired keys are deleted.
 * Unchanged state is returned as it is.
 */
export function current(state: MeState, iccid: string, now: number): MeState {
  if (state.iccid !== iccid) return { ...EMPTY_STATE, iccid };
  const valid = ({ validUntil }: { validUntil: number }): boolean => validUntil > now;
  const { bootstraps, nafKeys, localKeys } = state;
  if (bootstraps.every(valid) && nafKeys.every(valid) && localKeys.every(valid)) return state;
  return {
    ...state,
    bootstraps: bootstraps.filter(valid),
    nafKeys: nafKeys.filter(valid),
    localKeys: localKeys.filter(valid),
  };
}

export interface StateStore {
  /** Undefined when nothing is stored. */
  read(): Promise<MeState | undefined>;
  /** Changes the latest state, atomically. */
  update(change: (state: MeState) => MeState): Promise<void>;
  wipe(): Promise<void>;
}

export class MemoryStateStore implements StateStore {
  #state: MeState | undefined;

  constructor(state?: MeState) {
    this.#state = state;
  }

  read(): Promise<MeState | undefined> {
    return Promise.resolve(this.#state);
  }

  update(change: (state: MeState) => MeState): Promise<void> {
    this.#state = change(this.#state ?? EMPTY_STATE);
    return Promise.resolve();
  }

  wipe(): Promise<void> {
    this.#state = undefined;
    return Promise.resolve();
  }
}
