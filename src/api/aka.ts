// One authentication on a card, behind checks of its arguments.
import { checkedAsync, unchecked } from "../core/checked.js";
import { allOptional, boolean, bytes, callback, oneOf, shape, text, withMethods } from "../core/checks.js";
import * as me from "../me/aka.js";

export const runAka: typeof me.runAka = checkedAsync(
  me.runAka,
  {
    card: withMethods("transmit"),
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
