// The five PIN commands, TS 102 221 11.1.9 to 11.1.13.
import { INS } from "../../apdu/command.js";
import { KEY_REFERENCE, PIN_BYTES, decodePin } from "../../apdu/pin.js";
import { SW } from "../../apdu/status.js";
import { copy, equal } from "../../core/bytes.js";
import { bitOf, codeBlock, findPin, isAdm, isApplicationPin } from "../pins.js";
import type { Step } from "../session.js";
import { type Code, type Pin, change } from "../state.js";

/** Table 11.16: P1 of DISABLE PIN that puts the universal PIN in the place of the disabled one. */
const REPLACE_BY_UNIVERSAL_PIN = 0x80 | KEY_REFERENCE.universalPin;

/** A handler for the PIN that P2 names, whose data has one of these numbers of PIN blocks. */
function onPin(blocks: readonly number[], handler: (step: Step, pin: Pin) => number): (step: Step) => number {
  return (step) => {
    const { ins, p1, p2, data } = step.command;
    if (p1 !== 0 && !(ins === INS.disablePin && p1 === REPLACE_BY_UNIVERSAL_PIN)) return SW.wrongP1P2;
    const pin = findPin(step.state, step.channel.directory, p2);
    // An ADM code can only be verified.
    if (!pin || (isAdm(p2) && ins !== INS.verifyPin)) return SW.dataNotFound;
    return blocks.includes(data.length / PIN_BYTES) ? handler(step, pin) : SW.wrongLength;
  };
}

/**
 * Compares the command's first block with a PIN or its PUK, and applies `onSuccess` if they match.
 * A right code counts as a change too. Otherwise a card that cannot be stored would answer guesses for free.
 */
function present(step: Step, pin: Pin, code: Code, onSuccess?: Partial<Pin>): number {
  const { state, session, command } = step;
  if (code.triesLeft === 0) return SW.pinBlocked;
  const right = equal(codeBlock(code.value), copy(command.data, 0, PIN_BYTES));
  const triesLeft = right ? code.maxTries : code.triesLeft - 1;
  const counter = code === pin ? { triesLeft } : { puk: { ...code, triesLeft } };
  if (right) session.verified |= bitOf(state, pin);
  else if (code === pin) session.verified &= ~bitOf(state, pin);
  const changed = { ...pin, ...counter, ...(right && onSuccess) };
  change(state, "pins", state.pins.with(state.pins.indexOf(pin), changed));
  return right ? SW.ok : SW.triesLeft | triesLeft;
}

const ENABLED = { enabled: true, replacedByUniversalPin: false };

/** Presents a code, and then gives the PIN the value in the command's second block. */
function replaceValue(step: Step, pin: Pin, code: Code): number {
  const value = decodePin(copy(step.command.data, PIN_BYTES));
  if (value === undefined) return SW.wrongData;
  return present(step, pin, code, { ...ENABLED, value, triesLeft: pin.maxTries });
}

export const verifyPin = onPin([0, 1], (step, pin) => {
  if (step.command.data.length === 0) return SW.triesLeft | pin.triesLeft;
  return pin.enabled ? present(step, pin, pin) : SW.dataInvalidated;
});

export const changePin = onPin([2], (step, pin) =>
  pin.enabled ? replaceValue(step, pin, pin) : SW.dataInvalidated,
);

export const disablePin = onPin([1], (step, pin) => {
  if (!pin.enabled) return SW.dataInvalidated;
  if (!pin.mayDisable) return SW.conditionsNotMet;
  const replacedByUniversalPin = step.command.p1 === REPLACE_BY_UNIVERSAL_PIN;
  if (replacedByUniversalPin) {
    const universal = findPin(step.state, step.channel.directory, KEY_REFERENCE.universalPin);
    if (!universal) return SW.dataNotFound;
    if (!universal.enabled || !isApplicationPin(pin.reference)) return SW.conditionsNotMet;
  }
  return present(step, pin, pin, { enabled: false, replacedByUniversalPin });
});

export const enablePin = onPin([1], (step, pin) =>
  pin.enabled ? SW.conditionsNotMet : present(step, pin, pin, ENABLED),
);

export const unblockPin = onPin([0, 2], (step, pin) => {
  if (!pin.puk) return SW.dataNotFound;
  return step.command.data.length === 0 ? SW.triesLeft | pin.puk.triesLeft : replaceValue(step, pin, pin.puk);
});
