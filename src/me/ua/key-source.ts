import type { KeyMode } from "../../core/naf-id.js";

export interface UaKey {
  readonly btid: string;
  readonly key: Uint8Array;
  readonly expires: number;
}

/** Where a Ua client gets its keys: from the ME, or for a client inside the UICC, from the card. */
export interface KeySource {
  readonly keyMode: KeyMode;
  /** With `refusedBtid`, the key is from another bootstrap than that one. */
  uaKey(nafId: Uint8Array, refusedBtid?: string): Promise<UaKey>;
}
