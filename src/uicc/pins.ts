// The card's PINs and ADM codes, kept by key reference, TS 102 221 9.4 and 9.5.
import { KEY_REFERENCE, encodePin } from "../apdu/pin.js";
import { fromHex } from "../core/bytes.js";
import type { FileNode } from "./files/tree.js";
import type { Card } from "./session.js";
import type { CardState, Pin } from "./state.js";

/** A session keeps one bit for each. */
export const MAX_PINS = 30;

/** Table 9.3: 0A to 0E, and 8A to 8E. */
export const isAdm = (reference: number): boolean => (reference & 0x7f) >= 0x0a && (reference & 0x7f) <= 0x0e;
export const isApplicationPin = (reference: number): boolean => reference >= 0x01 && reference <= 0x08;

/** As a card file names it: `81`, or `usim/81` if it holds only in that directory. */
export function pinName({ directory, reference }: Pin): string {
  return `${directory ? `${directory}/` : ""}${reference.toString(16).padStart(2, "0")}`;
}

/** The 8 bytes that a command must carry. */
export function codeBlock(value: string): Uint8Array {
  return value.length === 16 ? fromHex(value) : encodePin(value);
}

/** The PIN that a key reference means at a file. One of a nearer directory hides that of the whole card (9.4.3). */
export function findPin({ pins }: CardState, at: FileNode, reference: number): Pin | undefined {
  let found: Pin | undefined;
  for (const pin of pins) {
    if (pin.reference !== reference || (pin.directory && !at.isWithin(pin.directory))) continue;
    if (!found || (pin.directory?.length ?? 0) > (found.directory?.length ?? 0)) found = pin;
  }
  return found;
}

/** All the PINs that hold in a directory. */
export function pinsIn(state: CardState, directory: FileNode): Pin[] {
  return state.pins.filter((pin) => findPin(state, directory, pin.reference) === pin);
}

/** 9.4.2: the PIN of the application that a file is in. */
export function applicationPin(state: CardState, at: FileNode): Pin | undefined {
  return findPin(state, at, at.root.definition.pins?.find(isApplicationPin) ?? KEY_REFERENCE.pin);
}

export const bitOf = ({ pins }: CardState, pin: Pin): number => 1 << pins.indexOf(pin);

/** Whether the PIN is verified or disabled. If the universal PIN replaces it, that one must be (11.1.11.1). */
export function isSatisfied(card: Card, at: FileNode, pin: Pin | undefined): boolean {
  if (!pin) return false;
  if (pin.enabled) return (card.session.verified & bitOf(card.state, pin)) !== 0;
  if (!pin.replacedByUniversalPin) return true;
  return isSatisfied(card, at, findPin(card.state, at, KEY_REFERENCE.universalPin));
}

/** Table 9.1: the security environment, 0 or 1. With no active application, every application's PIN counts. */
export function securityEnvironment(state: CardState, application: FileNode | undefined): number {
  const pins = application
    ? [applicationPin(state, application)]
    : state.pins.filter(({ reference }) => isApplicationPin(reference));
  const disabled = pins.filter((pin) => pin?.enabled === false);
  if (disabled.length === 0) return 1;
  const universal = findPin(state, state.profile.tree.mf, KEY_REFERENCE.universalPin);
  return universal?.enabled && disabled.some((pin) => !pin?.replacedByUniversalPin) ? 1 : 0;
}
