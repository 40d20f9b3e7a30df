import { RefusedError, type SimstrapError, UnreachableError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { AtResponse, Dialogue } from "./dialogue.js";

/** The errors that tell of the card's state, and not of what the modem can do. */
export function cardFailure({ name }: Dialogue, { error }: AtResponse): SimstrapError | undefined {
  switch (error) {
    case "SIM not inserted":
      return new UnreachableError("card-removed", `the card was taken out of ${name}`, {
        hint: "Insert it, and run the command again.",
      });
    case "SIM PIN required":
      return new RefusedError("pin-required", `${name} passes no APDU until it has the card's PIN`, {
        hint: "Unlock the card through the modem first, with its manager or with AT+CPIN.",
      });
    case "SIM PUK required":
      return new RefusedError("pin-blocked", `${name} says that the card's PIN is blocked`, {
        hint: "Unblock it with the PUK.",
      });
    case "SIM busy":
      return new UnreachableError("modem-busy", `${name} is busy with its card`, {
        hint: "It may still be starting. Try again in a few seconds.",
      });
    default:
      return undefined;
  }
}

export function modemRefused(modem: Dialogue, what: string, answer: AtResponse): SimstrapError {
  const reason = answer.error === undefined ? "its answer is garbled" : `it answered ${quote(answer.error)}`;
  return (
    cardFailure(modem, answer) ??
    new RefusedError("modem-refused", `${modem.name} did not pass ${what}: ${reason}`, {
      hint: "Some modems filter APDUs, such as AUTHENTICATE in the GSM context. A PC/SC reader passes all.",
    })
  );
}
