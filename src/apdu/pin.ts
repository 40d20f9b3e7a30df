// PINs, TS 102 221 9.5.1 and 11.1.9.
import { utf8 } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { type Command, INS, makeCommand } from "./command.js";

export const KEY_REFERENCE = { pin: 0x01, adm: 0x0a, universalPin: 0x11, pin2: 0x81 } as const;
export const PIN_BYTES = 8;

/** ASCII digits, filled with FF. The error never quotes the value. */
export function encodePin(digits: string, what = "the PIN"): Uint8Array {
  if (!/^\d{4,8}$/.test(digits)) {
    throw new InputError("bad-pin", `${what} must be 4 to 8 digits`, { hint: "Nothing was sent to a card." });
  }
  const block = new Uint8Array(PIN_BYTES).fill(0xff);
  block.set(utf8(digits));
  return block;
}

/** The digits of a PIN block, or undefined when it holds anything else. */
export function decodePin(block: Uint8Array): string | undefined {
  return block.length === PIN_BYTES ? /^(\d{4,8})\xff*$/.exec(String.fromCharCode(...block))?.[1] : undefined;
}

/** With no `pin`, it asks for the tries left and spends none. */
export function verifyPin(pin?: string, reference: number = KEY_REFERENCE.pin): Command {
  return makeCommand(INS.verifyPin, 0, reference, pin === undefined ? undefined : encodePin(pin));
}
