// The keys of an HTTPS client inside the UICC (TS 33.222 5.3.0). The ME bootstraps and has the card derive, as
// usual. Ks_int_NAF is then read inside the software card, so it crosses no APDU and enters no store of the ME.
import type { CardLink } from "../apdu/card-link.js";
import { InputError, RefusedError } from "../core/errors.js";
import { traceHint } from "../core/option-names.js";
import type { MobileEquipment } from "../me/mobile-equipment.js";
import type { KeySource } from "../me/ua/key-source.js";
import { insideOf } from "./software-card.js";

export function uiccKeys(card: CardLink | undefined, me: MobileEquipment): KeySource {
  const inside = card && insideOf(card);
  if (!inside) {
    throw new InputError("not-a-software-card", "the client inside the UICC needs a card file", {
      hint: "Any other card keeps Ks_int_NAF to itself, and only its own applets can use it.",
    });
  }
  return {
    keyMode: "uicc",
    uaKey: (nafId, refusedBtid) =>
      me.withGba(async (gba) => {
        const { card: application } = gba.subscription;
        // The ME may still hold Ks_ext_NAF after the card has dropped the matching Ks_int_NAF.
        for (const onCard of [false, true]) {
          const { btid, mode, expires } = await gba.nafKey(nafId, { refusedBtid, onCard });
          if (mode !== "GBA_U") {
            throw new RefusedError("no-gba-u", `the bootstrap was ${mode}, which gives no Ks_int_NAF`, {
              hint: "The card and the HSS must both use GBA_U for this subscriber.",
            });
          }
          const held = application && inside.nafKey(application.profile.type, nafId);
          if (held?.btid === btid) return { btid, key: held.ksIntNaf, expires };
        }
        throw new RefusedError("no-ks-int-naf", "the card did not keep Ks_int_NAF for this B-TID", {
          hint: traceHint("the APDUs"),
        });
      }),
  };
}
