// A new card for a subscriber from a subscriber file.
import { hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { option } from "../core/option-names.js";
import type { Subscriber } from "../gba/subscriber.js";
import type { CardCodes } from "../subscribers/validate.js";
import type { CardOptions } from "../uicc/options.js";
import { SQN_SLOTS } from "../uicc/sqn.js";
import { Uicc } from "../uicc/uicc.js";

export interface ListedCard {
  readonly subscriber: Subscriber;
  readonly codes?: CardCodes;
}

export interface BuildOptions {
  readonly enablePin?: boolean;
  /** These come before what the file says. */
  readonly card: CardOptions;
}

/** The options for a card, with the codes that the file gives it. */
export function withCodes({ subscriber, codes }: ListedCard, { card, enablePin }: BuildOptions): CardOptions {
  const pin = card.pin ?? codes?.pin;
  if (enablePin && pin === undefined) {
    throw new InputError(
      "bad-pin",
      `${option("enablePin")} needs a PIN, and the file has none for ${subscriber.imsi}`,
      {
        hint: `Add a pin1 column, or give every card the same one with ${option("pin")}.`,
      },
    );
  }
  return {
    ...card,
    pin,
    pinEnabled: enablePin || card.pin !== undefined,
    puk: card.puk ?? codes?.puk,
    adm: card.adm ?? (codes?.adm && hex(codes.adm)),
  };
}

export function buildCard(listed: ListedCard, options: BuildOptions): Uicc {
  const { subscriber } = listed;
  // A file holds the network's counter, which some networks send as it stands. So the card starts one SEQ behind.
  return new Uicc(
    { ...subscriber, sqn: Math.max(0, subscriber.sqn - SQN_SLOTS) },
    withCodes(listed, options),
  );
}
