// The ME knows a card only as bytes. What can look inside a software card is added here, above it.
import type { CardLink } from "../core/card-link.js";
import type { MeOptions } from "../me/handset.js";
import { MobileEquipment as PlainEquipment } from "../me/mobile-equipment.js";
import type { SipDigestCredentials } from "../me/ub/digest-subscription.js";
import { diagnoseRejection } from "./rejection.js";

/**
 * A handset around a card. It reads the card when first needed, and bootstraps only when it has no valid key.
 * When a software card rejects a challenge, the error's `hint` names the cause.
 *
 * @example
 * await using card = await openCard("card.json");
 * const me = new MobileEquipment(card, { bsf: "http://bsf.lab.localhost:8750/" });
 * const response = await me.fetch("http://naf.lab.localhost:8751/whoami");
 */
export class MobileEquipment extends PlainEquipment {
  /** In place of a card, an IMPI and its SIP Digest password give GBA_Digest. */
  constructor(card: CardLink | SipDigestCredentials, options: MeOptions = {}) {
    super(
      card,
      "transmit" in card ? { ...options, onRejection: (error) => diagnoseRejection(error, card) } : options,
    );
  }
}
