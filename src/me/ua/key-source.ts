import { RefusedError } from "../../core/errors.js";
import { onCommandLine, option } from "../../core/option-names.js";
import { KEY_MODES, type KeyMode } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { Party } from "../../core/trace.js";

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

/** TS 24.109 5.2.2.1 and 5.3.3.1.2: a client stops when the realm or the hint is for another kind of key. */
export function wrongKeyMode(peer: Party, offered: string, keyMode: KeyMode): RefusedError {
  const message = `the ${peer} offers only ${quote(offered)}, and this client's key is for ${KEY_MODES[keyMode].prefix}`;
  return new RefusedError("wrong-key-mode", message, {
    hint: `Ks_int_NAF never leaves the card: only a software card's own client can use it${onCommandLine(`, with ${option("client", "uicc")}`)}. A name with -digest needs ${option("mode", "digest")}.`,
  });
}
