// The retry counter of a PIN, a PUK or an ADM code, and the rule that keeps its last try.
import { SW, triesLeftOf } from "../../apdu/status.js";
import { RefusedError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";

/** The tries left, if the status word tells. */
export const counterIn = (sw: number): number | undefined => (sw === SW.pinBlocked ? 0 : triesLeftOf(sw));

export const triesText = (count: number): string => `${count} ${count === 1 ? "try" : "tries"} left`;

/** The end of a sentence that begins with "the card". */
export function counterText(triesLeft: number | undefined): string {
  return triesLeft === undefined ? "does not say how many tries are left" : `has ${triesText(triesLeft)}`;
}

/** A card that does not tell its counter may be at its last try. */
export function refuseLastTry(name: string, triesLeft: number | undefined): void {
  if ((triesLeft ?? 1) !== 1) return;
  throw new RefusedError(
    "pin-last-try",
    `the ${name} was not sent, because the card ${counterText(triesLeft)}`,
    {
      hint: `If you are sure of the ${name}, add ${option("useLastPinTry")}.`,
    },
  );
}
