import type { Command } from "../../apdu/command.js";
import type { Fcp, PinStatus } from "../../apdu/fcp.js";
import { KEY_REFERENCE, verifyPin } from "../../apdu/pin.js";
import type { Response } from "../../apdu/response.js";
import { describeStatus, isOk } from "../../apdu/status.js";
import { RefusedError } from "../../core/errors.js";
import { onCommandLine, option } from "../../core/option-names.js";
import { counterIn, counterText, refuseLastTry, triesText } from "./retry-counter.js";

export interface PinOptions {
  /** Presented once, and only after the card has denied access. */
  readonly pin?: string;
  /** Allows the try after which the card would be blocked. */
  readonly useLastPinTry?: boolean;
}

type Send = (command: Command) => Promise<Response>;

function blocked(): RefusedError {
  return new RefusedError("pin-blocked", "the card's PIN is blocked", {
    hint: "Unblock it with the PUK, in a phone or with an UNBLOCK PIN command.",
  });
}

/** TS 102 221 table 9.4: the bit of a usage qualifier that says "use the PIN for verification". */
const USE_FOR_VERIFICATION = 0x08;

function isRequired({ enabled, usageQualifier = USE_FOR_VERIFICATION }: PinStatus): boolean {
  return enabled && (usageQualifier & USE_FOR_VERIFICATION) !== 0;
}

export interface UserPin {
  readonly reference: number;
  /** False too for a PIN that is enabled, but not used in this directory. */
  readonly enabled: boolean;
  /** The directory is shared by applications with different PINs, so `reference` is a guess. */
  readonly ambiguous?: boolean;
}

/** TS 102 221 table 9.1: the application's PIN (01 to 08) if it is in use, or else the universal PIN if that is. */
export function userPinOf({ aid, pins = [] }: Fcp): UserPin | undefined {
  const own = pins.filter(({ reference }) => reference >= 0x01 && reference <= 0x08);
  const candidates = own.concat(pins.filter(({ reference }) => reference === KEY_REFERENCE.universalPin));
  const pin = candidates.find(isRequired) ?? candidates.at(0);
  return pin && { reference: pin.reference, enabled: isRequired(pin), ambiguous: !aid && own.length > 1 };
}

/** Asks for the counter, which spends nothing. Undefined when the card does not tell. */
export async function pinTriesLeft(send: Send, reference?: number): Promise<number | undefined> {
  return counterIn((await send(verifyPin(undefined, reference))).sw);
}

/** Presents a PIN without ever blocking the card by accident. */
export class PinGuard {
  #failure: RefusedError | undefined;
  /** The key reference for which the card has accepted the PIN. */
  #accepted: number | undefined;

  constructor(private readonly options: PinOptions) {
    // A PIN of the wrong form is refused before anything is sent.
    verifyPin(options.pin);
  }

  get hasPin(): boolean {
    return this.options.pin !== undefined;
  }

  /** Call it when access was denied. It resolves false if the PIN is not what stands in the way. */
  async unlock(send: Send, status?: UserPin): Promise<boolean> {
    const { reference = KEY_REFERENCE.pin, enabled = true, ambiguous } = status ?? {};
    if (!enabled) return false;
    if (this.#failure) throw this.#failure;
    const { pin, useLastPinTry } = this.options;
    const asked = await send(verifyPin(undefined, reference));
    if (isOk(asked.sw)) return false;
    const left = counterIn(asked.sw);
    if (left === 0) throw blocked();
    if (pin === undefined) {
      throw new RefusedError("pin-required", `the card needs its PIN, and ${counterText(left)}`, {
        hint: `Give it with ${option("pin")}${onCommandLine(" or SIMSTRAP_PIN")}.`,
      });
    }
    if (ambiguous) {
      throw new RefusedError("pin-required", "this directory names several PINs, so yours was not tried", {
        hint: "Select an application and use one of its files first, or send VERIFY with the key reference.",
      });
    }
    if ((this.#accepted ?? reference) !== reference) {
      throw new RefusedError(
        "pin-required",
        "this application has a PIN of its own, so yours was not tried",
        {
          hint: `Pick one application with ${option("app")}, and give its PIN.`,
        },
      );
    }
    if (!useLastPinTry) refuseLastTry("PIN", left);
    // Should the answer be lost, the try may have been spent all the same.
    this.#failure = new RefusedError(
      "pin-unanswered",
      "the card never answered the PIN, so it is not sent again",
      {
        hint: "`simstrap card info` shows the tries left.",
      },
    );
    const { sw } = await send(verifyPin(pin, reference));
    if (isOk(sw)) {
      this.#failure = undefined;
      this.#accepted = reference;
      return true;
    }
    const after = counterIn(sw);
    const result = after === undefined ? describeStatus(sw) : triesText(after);
    this.#failure =
      after === 0
        ? blocked()
        : new RefusedError("pin-wrong", `the card refused the PIN (${result})`, {
            hint: `Check ${option("pin")}${onCommandLine(" and SIMSTRAP_PIN")} before you try again.`,
          });
    throw this.#failure;
  }
}
