import { encodeResponse } from "../apdu/response.js";
import { EMPTY } from "../core/bytes.js";
import type { BugReporter, CardLink } from "../apdu/card-link.js";
import { messageOf } from "../core/errors.js";

const MEMORY_PROBLEM = 0x6581;

/** A card for other programs, which understand only status words: a state that cannot be saved becomes 6581. */
export function servedCard(card: CardLink, warn: (text: string) => void): CardLink & BugReporter {
  return {
    atr: card.atr,
    transmit: (command) =>
      card.transmit(command).catch((error: unknown) => {
        warn(`${messageOf(error)}, so the card answered 6581`);
        return encodeResponse({ data: EMPTY, sw: MEMORY_PROBLEM });
      }),
    takeBug: () => (card as Partial<BugReporter>).takeBug?.(),
    reset: () => card.reset(),
    close: () => card.close(),
  };
}
