// GET IDENTITY, TS 31.102 7.5: the card computes the SUCI.
import { statedMncLength } from "../../apdu/catalogue/by-application.js";
import type { CardFile } from "../../apdu/catalogue/declare.js";
import {
  EF_ROUTING_INDICATOR,
  EF_SUCI_CALC_INFO,
  EF_SUPI_NAI,
  SAIP_EF_SUCI_CALC_INFO,
} from "../../apdu/catalogue/usim-directories/5gs-suci.js";
import { EF_AD, EF_IMSI } from "../../apdu/catalogue/usim/identity.js";
import { LE_ALL } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { IDENTITY_CONTEXT, encodeIdentityAnswer } from "../../apdu/suci/get-identity.js";
import {
  SUCI_SERVICES,
  type Supi,
  chooseKey,
  computeSuci,
  supiFromImsi,
  supiFromNai,
} from "../../apdu/suci/suci.js";
import { RefusedError } from "../../core/errors.js";
import { satisfiesPin } from "../access.js";
import { applicationAt } from "../applications.js";
import { storedBytes } from "../files/content.js";
import { offers, readValue } from "../files/known-files.js";
import type { Outcome, Step } from "../session.js";
import type { CardState } from "../state.js";

/** A file in one of the USIM's directories, whatever its access rules. Undefined when it is absent or blank. */
function nestedValue<Value>(state: CardState, file: CardFile<Value>): Value | undefined {
  const directory = state.profile.tree.find("usim")?.children.get(file.parent.id ?? -1);
  const node = directory?.children.get(file.id);
  return node?.structure === "transparent" ? (file.decode(storedBytes(state, node)) ?? undefined) : undefined;
}

function supiOf(state: CardState): Supi | undefined {
  const nai = offers(state, "usim", SUCI_SERVICES.supiIsNai)
    ? supiFromNai(nestedValue(state, EF_SUPI_NAI))
    : undefined;
  const imsi = readValue(state, "usim", EF_IMSI);
  if (nai || !imsi) return nai;
  return supiFromImsi(imsi, statedMncLength(readValue(state, "usim", EF_AD)) ?? state.profile.mncLength);
}

function answer({ state, random }: Step, asNai: true | undefined): Uint8Array | undefined {
  const supi = supiOf(state);
  if (!supi) return undefined;
  // Where the card keeps its keys is not specified. One whose service 125 was switched on later has no DF_SAIP.
  const key = chooseKey(nestedValue(state, SAIP_EF_SUCI_CALC_INFO) ?? nestedValue(state, EF_SUCI_CALC_INFO));
  const routingIndicator = nestedValue(state, EF_ROUTING_INDICATOR)?.routingIndicator;
  return encodeIdentityAnswer(computeSuci(supi, routingIndicator, key, random), asNai);
}

export function getIdentity(step: Step): Outcome {
  const { state, channel, command } = step;
  const forWlan = command.p2 === IDENTITY_CONTEXT.nswo;
  if (command.p1 !== 0 || (!forWlan && command.p2 !== IDENTITY_CONTEXT.suci)) return SW.wrongP1P2;
  if (applicationAt(channel.directory) !== "usim") return SW.conditionsNotMet;
  if (!satisfiesPin(step, channel.directory)) return SW.accessDenied;
  const needed = [SUCI_SERVICES.privacy, SUCI_SERVICES.byCard, ...(forWlan ? [SUCI_SERVICES.nswo] : [])];
  if (!needed.every((service) => offers(state, "usim", service))) return SW.conditionsNotMet;
  try {
    const data = answer(step, forWlan || undefined);
    return data && data.length <= LE_ALL ? data : SW.conditionsNotMet;
  } catch (error) {
    // 7.5.1.1 leaves open what a card with a damaged file answers. Ours does not fall back to the clear.
    if (error instanceof RefusedError) return SW.conditionsNotMet;
    throw error;
  }
}
