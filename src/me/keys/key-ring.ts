import type { Clock } from "../../core/clock.js";
import {
  EMPTY_STATE,
  type MeState,
  type Origin,
  type StateStore,
  type StoredBootstrap,
  type StoredLocalKey,
  type StoredNafKey,
  current,
} from "./state.js";

/** Keys for more NAFs than this are derived again when they are needed. */
const MAX_NAF_KEYS = 256;
/** This is more Ks_local keys than a card can hold. */
const MAX_LOCAL_KEYS = 256;

const sameHolder = (a: Origin, b: Origin): boolean => a.source === b.source && a.impi === b.impi;

/** The stored state, as the ME sees it with one card inside. */
export class KeyRing {
  constructor(
    private readonly store: StateStore,
    private readonly iccid: string,
    private readonly clock: Clock,
  ) {}

  /** Returns the keys that are still valid, and deletes the others. */
  async read(): Promise<MeState> {
    const stored = await this.store.read();
    if (!stored) return EMPTY_STATE;
    const state = current(stored, this.iccid, this.clock());
    if (state !== stored) await this.update(() => ({}));
    return state;
  }

  update(change: (state: MeState) => Partial<MeState>): Promise<void> {
    return this.store.update((stored) => {
      const state = current(stored, this.iccid, this.clock());
      return { ...state, ...change(state) };
    });
  }

  /** An application has one Ks and one TMPI. NAF keys of earlier bootstraps stay (TS 33.220 4.5.3). */
  saveBootstrap(bootstrap: StoredBootstrap, tmpi: string | undefined): Promise<void> {
    const { impi, bsf } = bootstrap;
    return this.update(({ bootstraps, tmpis }) => ({
      bootstraps: [...bootstraps.filter((other) => !sameHolder(other, bootstrap)), bootstrap],
      tmpis: [
        ...tmpis.filter((other) => other.impi !== impi),
        ...(tmpi === undefined ? [] : [{ impi, bsf, tmpi }]),
      ],
    }));
  }

  dropTmpi(impi: string): Promise<void> {
    return this.update(({ tmpis }) => ({ tmpis: tmpis.filter((other) => other.impi !== impi) }));
  }

  saveNafKey(key: StoredNafKey): Promise<void> {
    const replaced = (other: StoredNafKey): boolean => sameHolder(other, key) && other.nafId === key.nafId;
    return this.update(({ nafKeys }) => ({
      nafKeys: [...nafKeys.filter((other) => !replaced(other)), key].slice(-MAX_NAF_KEYS),
    }));
  }

  /** A terminal has one Ks_local for each Key Center and pair of applications. */
  saveLocalKey(key: StoredLocalKey): Promise<void> {
    const replaced = (other: StoredLocalKey): boolean =>
      (["nafId", "terminalId", "terminalAppId", "uiccAppId"] as const).every(
        (field) => other[field] === key[field],
      );
    return this.update(({ localKeys }) => ({
      localKeys: [...localKeys.filter((other) => !replaced(other)), key].slice(-MAX_LOCAL_KEYS),
    }));
  }

  dropLocalKey({ key }: StoredLocalKey): Promise<void> {
    return this.update(({ localKeys }) => ({ localKeys: localKeys.filter((other) => other.key !== key) }));
  }
}
