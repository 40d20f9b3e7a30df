// The five PIN commands, TS 102 221 11.1.9 to 11.1.13.
import { KEY_REFERENCE, PIN_BYTES, decodePin } from "../../apdu/pin.js";
import { SW } from "../../apdu/status.js";
import { copy, equal } from "../../core/bytes.js";
import { MOST_TRIES, codeBlock } from "../codes.js";
import type { Step } from "../session.js";
import { type CodeName, type Codes, change } from "../state.js";

/** What is wrong with a command's header, or with data that should be `blocks` PIN blocks. */
function fault(
  { command: { p1, p2, data } }: Step,
  blocks: number,
  reference: number = KEY_REFERENCE.pin,
): number | undefined {
  if (p1 !== 0) return SW.wrongP1P2;
  if (p2 !== reference) return SW.dataNotFound;
  return data.length === blocks * PIN_BYTES ? undefined : SW.wrongLength;
}

function triesLeft(step: Step, name: CodeName, reference?: number): number {
  return fault(step, 0, reference) ?? SW.triesLeft | step.state.codes[name].triesLeft;
}

/**
 * Compares the command's first block with a code, and applies `onSuccess` if they match.
 * A right code counts as a change too. Otherwise a card that cannot be stored would answer guesses for free.
 */
function present({ state, session, command }: Step, name: CodeName, onSuccess: Partial<Codes> = {}): number {
  const { value, triesLeft } = state.codes[name];
  if (triesLeft === 0) return SW.pinBlocked;
  const right = equal(codeBlock(value), copy(command.data, 0, PIN_BYTES));
  const code = { value, triesLeft: right ? MOST_TRIES[name] : triesLeft - 1 };
  change(state, "codes", { ...state.codes, [name]: code, ...(right && onSuccess) });
  if (name === "adm") session.admVerified = right;
  else if (name === "pin" || right) session.pinVerified = right;
  return right ? SW.ok : SW.triesLeft | code.triesLeft;
}

/** Presents a code, and then gives the PIN the value in the command's second block. */
function replacePin(step: Step, name: "pin" | "puk"): number {
  const value = decodePin(copy(step.command.data, PIN_BYTES));
  if (value === undefined) return SW.wrongData;
  return present(step, name, { pinEnabled: true, pin: { value, triesLeft: MOST_TRIES.pin } });
}

const unlessEnabled = ({ state }: Step): number | undefined =>
  state.codes.pinEnabled ? undefined : SW.dataInvalidated;

export function verifyPin(step: Step): number {
  const { p2, data } = step.command;
  const name = p2 === KEY_REFERENCE.adm ? "adm" : "pin";
  if (data.length === 0) return triesLeft(step, name, KEY_REFERENCE[name]);
  return (
    fault(step, 1, KEY_REFERENCE[name]) ??
    (name === "pin" ? unlessEnabled(step) : undefined) ??
    present(step, name)
  );
}

export function changePin(step: Step): number {
  return fault(step, 2) ?? unlessEnabled(step) ?? replacePin(step, "pin");
}

export function disablePin(step: Step): number {
  return fault(step, 1) ?? unlessEnabled(step) ?? present(step, "pin", { pinEnabled: false });
}

export function enablePin(step: Step): number {
  return (
    fault(step, 1) ??
    (step.state.codes.pinEnabled ? SW.conditionsNotMet : present(step, "pin", { pinEnabled: true }))
  );
}

export function unblockPin(step: Step): number {
  return step.command.data.length === 0
    ? triesLeft(step, "puk")
    : (fault(step, 2) ?? replacePin(step, "puk"));
}
