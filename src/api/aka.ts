// One authentication on a card, behind checks of its arguments.
import type { CardLink } from "../apdu/card-link.js";
import { checkedAsync, unchecked } from "../core/checked.js";
import { allOptional, boolean, bytes, callback, oneOf, shape, text } from "../core/checks.js";
import * as me from "../me/aka.js";
import { type Uicc, anyCard } from "./card.js";

/**
 * Sends one challenge to a card. The result has RES and the keys, or an AUTS if the card finds the SQN stale.
 *
 * @example
 * const result = await runAka(card, { rand, autn });
 */
export const runAka = checkedAsync(
  me.runAka as (card: CardLink | Uicc, options: me.AkaOptions) => Promise<me.AkaResult>,
  {
    card: anyCard,
    options: shape<me.AkaOptions>({
      rand: bytes,
      autn: bytes,
      ...allOptional({
        servingNetwork: text,
        supi: text,
        app: oneOf("usim", "isim"),
        pin: text,
        useLastPinTry: boolean,
        onWarning: callback,
        trace: unchecked,
      }),
    }),
  },
  "runAka",
);
