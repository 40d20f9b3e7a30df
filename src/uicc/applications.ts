// The card's applications, each an ADF with an AID.
import { AID_PREFIX, type Application } from "../apdu/services.js";
import { copy, equal } from "../core/bytes.js";
import { rememberLast } from "../core/remember.js";
import type { FileNode } from "./files/tree.js";
import type { CardState } from "./state.js";

/** The USIM or the ISIM, if a file is in one of them. The card only stores the files of any other application. */
export function applicationAt({ root: { path } }: FileNode): Application | undefined {
  return path === "usim" || path === "isim" ? path : undefined;
}

/** Whether the card has a second application of this kind, such as two USIMs. */
export function hasTwin({ profile: { aids } }: CardState, name: string): boolean {
  const kindOf = (each: string): Uint8Array => copy(aids[each] ?? AID_PREFIX.usim, 0, AID_PREFIX.usim.length);
  return Object.keys(aids).some(
    (other) => other !== name && aids[other] && equal(kindOf(other), kindOf(name)),
  );
}

/** The cards of a load test all have the same list. */
const sharedList = rememberLast((names: string) => names.split(","));

/**
 * TS 31.102 5.1.1.1: the card remembers its last selected application. That is stored only where it has two of a
 * kind, so that on any other card a SELECT is no write.
 */
export function rememberSelection(state: CardState, name: string): void {
  if (state.lastSelected[0] === name) return;
  state.lastSelected = sharedList([name, ...state.lastSelected.filter((other) => other !== name)].join());
  if (hasTwin(state, name)) state.revision++;
}
