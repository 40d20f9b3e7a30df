// The CHV commands, TS 51.011 9.2.9 to 9.2.13. CHV1 and CHV2 are the card's PIN and PIN2, with the same counters.
import { INS } from "../../apdu/command.js";
import { GSM_SW, chvOf } from "../../apdu/gsm/commands.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { SW, triesLeftOf } from "../../apdu/status.js";
import type { FileNode } from "../files/tree.js";
import { applicationPin, findPin, isAdm } from "../pins.js";
import type { Step } from "../session.js";
import type { CardState, Pin } from "../state.js";

/** While the universal PIN stands in for the PIN, that is what opens the files, so it is CHV1. */
export function findChv(state: CardState, directory: FileNode, chv: 1 | 2): Pin | undefined {
  if (chv === 2) return findPin(state, directory, KEY_REFERENCE.pin2);
  const pin = applicationPin(state, directory);
  return pin?.replacedByUniversalPin ? findPin(state, directory, KEY_REFERENCE.universalPin) : pin;
}

function gsmStatus(sw: number): number {
  const triesLeft = triesLeftOf(sw);
  if (triesLeft === 0 || sw === SW.pinBlocked) return GSM_SW.chvBlocked;
  if (triesLeft !== undefined) return GSM_SW.accessDenied;
  if (sw === SW.dataNotFound) return GSM_SW.noChv;
  return sw === SW.dataInvalidated || sw === SW.conditionsNotMet ? GSM_SW.wrongChvState : sw;
}

/** The CHV command that a PIN command carries out. */
export function onChv(handler: (step: Step) => number): (step: Step) => number {
  return (step) => {
    const { state, channel, command } = step;
    const { ins, p1, p2 } = command;
    const chv = chvOf(command);
    // The standard leaves ADM to the card. Tools name it by its key reference, as on a UICC.
    const namesAdm = ins === INS.verifyPin && isAdm(p2);
    const isForChv1Only = ins === INS.disablePin || ins === INS.enablePin;
    if (p1 !== 0 || !(chv ?? namesAdm) || (isForChv1Only && chv !== 1)) return GSM_SW.wrongP1P2;
    const reference = chv ? findChv(state, channel.directory, chv)?.reference : p2;
    if (reference === undefined) return GSM_SW.noChv;
    return gsmStatus(handler({ ...step, command: { ...command, p2: reference } }));
  };
}
