// The ME knows a card only as bytes. What can look inside a software card is added here, above it.
import type { CardLink } from "../apdu/card-link.js";
import type { MeOptions } from "../me/handset.js";
import { MobileEquipment as PlainEquipment } from "../me/mobile-equipment.js";
import type { SipDigestCredentials } from "../me/ub/digest-subscription.js";
import { diagnoseRejection } from "./rejection.js";

/** A handset whose error has a `hint` that names the cause, when a software card rejects a challenge. */
export class MobileEquipment extends PlainEquipment {
  /** In place of a card, an IMPI and its SIP Digest password give GBA_Digest. */
  constructor(card: CardLink | SipDigestCredentials, options: MeOptions = {}) {
    super(
      card,
      "transmit" in card ? { ...options, onRejection: (error) => diagnoseRejection(error, card) } : options,
    );
  }
}
