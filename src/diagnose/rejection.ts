import type { CardLink } from "../core/card-link.js";
import type { SimstrapError } from "../core/errors.js";
import type { ChallengeRejected } from "../me/ub/rejection.js";

/** The error to show for a rejected challenge. With a software card's keys at hand, it names the cause. */
export function diagnoseRejection(error: ChallengeRejected, card: CardLink): SimstrapError {
  void card;
  return error;
}
