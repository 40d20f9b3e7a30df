// Sets a new card up for 5G's concealed identity.
import {
  EF_ROUTING_INDICATOR,
  EF_SUCI_CALC_INFO,
  DF_SAIP,
  SAIP_EF_SUCI_CALC_INFO,
} from "../../apdu/catalogue/usim-directories/5gs-suci.js";
import { EF_UST } from "../../apdu/catalogue/usim/identity.js";
import { padded } from "../../apdu/codecs/codec.js";
import { type HomeNetworkKey, SUCI_SERVICES } from "../../apdu/suci/suci.js";
import { fromUint, hex } from "../../core/bytes.js";
import { storedBytes } from "../files/content.js";
import { knownFile, readValue } from "../files/known-files.js";
import type { Uicc } from "../uicc.js";
import { edited } from "./document.js";

export interface SuciSetup {
  /** The first is the first choice. With none, the card has the null scheme. */
  readonly keys?: readonly HomeNetworkKey[];
  readonly computedBy?: "card" | "me";
  readonly routingIndicator?: string;
}

const ME_KEYS = "usim/DF_5GS/EF_SUCI_Calc_Info";
const CARD_KEYS = "usim/DF_SAIP/EF_SUCI_Calc_Info";
const KEYS_FILE_BYTES = 200;
/** Expanded security attributes: to read, update, deactivate or activate, ADM must be verified. */
const ADM_ONLY = "ab0b80011ba40683010a950108";

function keysFile(keys: readonly HomeNetworkKey[]): string {
  const value =
    keys.length === 0
      ? { schemes: [{ scheme: "null" as const, keyIndex: 0 }] }
      : {
          schemes: keys.map(({ profile }, i) => ({ scheme: `profile${profile}` as const, keyIndex: i + 1 })),
          keys: keys.map(({ id, publicKey }) => ({ id, publicKey: hex(publicKey) })),
        };
  const bytes = EF_SUCI_CALC_INFO.codec.write(value, EF_SUCI_CALC_INFO.name, Infinity);
  return hex(padded(bytes, Math.max(KEYS_FILE_BYTES, bytes.length)));
}

export function withSuci(uicc: Uicc, { keys = [], computedBy, routingIndicator }: SuciSetup): Uicc {
  if (keys.length === 0 && computedBy !== "card" && routingIndicator === undefined) return uicc;
  return edited(uicc, (document) => {
    const { files } = document;
    if (routingIndicator !== undefined)
      files["usim/DF_5GS/EF_Routing_Indicator"] = hex(EF_ROUTING_INDICATOR.encode({ routingIndicator }));
    if (computedBy !== "card") {
      if (keys.length > 0) files[ME_KEYS] = keysFile(keys);
      return;
    }
    // TS 31.102 4.4.11.8: when the card computes, the ME must not get at the keys.
    document.removedFiles = [...(document.removedFiles ?? []), ME_KEYS];
    document.extraFiles = {
      ...document.extraFiles,
      "usim/DF_SAIP": { structure: "df", id: hex(fromUint(DF_SAIP.id ?? 0, 2)), security: ADM_ONLY },
      [CARD_KEYS]: { id: hex(fromUint(SAIP_EF_SUCI_CALC_INFO.id, 2)), security: ADM_ONLY },
    };
    files[CARD_KEYS] = keysFile(keys);
    const { state } = uicc;
    const table = knownFile(state, "usim", EF_UST);
    const services = [...(readValue(state, "usim", EF_UST) ?? []), SUCI_SERVICES.byCard];
    files["usim/EF_UST"] = hex(EF_UST.encode(services, table && storedBytes(state, table).length));
  });
}
