// Why a software card did not take a challenge. Its keys are at hand, so each likely cause can be tried.
import { option } from "../core/option-names.js";
import type { Subscriber } from "../gba/subscriber.js";
import type { Evidence } from "../me/ub/rejection.js";
import {
  type ChallengeFit,
  type Difference,
  HASH_NAMES,
  NOTHING_FITS,
  fitChallenge,
  sqnText,
  untestedCauses,
  verifiesIf,
} from "./mac.js";

function modeDifferences(
  { macHash }: ChallengeFit,
  { tried, outsideGba }: Evidence,
  card: Subscriber,
): Difference[] {
  if (!macHash) {
    const advice = `The BSF does not take this card for a GBA_U one: use ${option("mode", "auto")}, or set GBA_U in the GUSS.`;
    return tried.includes("GBA_ME") ? [] : [{ condition: "it is taken as GBA_ME", advice }];
  }
  const differences: Difference[] = [];
  if (!tried.includes("GBA_U")) {
    const fix =
      card.gba === "u" ? `use ${option("mode", "auto")}` : `make the card with ${option("gba", "u")}`;
    const advice = outsideGba
      ? "A BSF has masked its MAC, so only a bootstrap can answer it. Take the AUTN as the HSS made it."
      : `The BSF takes this card for a GBA_U one: ${fix}, or set GBA_ME in the GUSS.`;
    differences.push({ condition: "it is taken as GBA_U", advice });
  }
  if (macHash !== card.macHash && !outsideGba) {
    differences.push({
      condition: `MAC* uses ${HASH_NAMES[macHash]} and not ${HASH_NAMES[card.macHash]}`,
      advice: `Make the card with ${option("macHash", macHash)}, or change the hash in the HSS.`,
    });
  }
  return differences;
}

function sqnHint(network: number, card: number): string {
  const fix = network > card ? "That is too far ahead, so lower it" : "Raise it above the card's";
  return `the network sent SQN ${sqnText(network)}, and the card's is ${sqnText(card)}. The BSF or its HSS ignores AUTS. ${fix} in the HSS.`;
}

export function rejectionHint(evidence: Evidence, card: Subscriber): string | undefined {
  const fit = fitChallenge(card.credentials, evidence.challenge, "this card's");
  if (!fit) {
    const keys = "The HSS probably holds another K or OPc for this subscriber.";
    return `${NOTHING_FITS}. ${keys} ${untestedCauses(card.credentials)}`.trim();
  }
  if (evidence.auts) return sqnHint(fit.sqn, card.sqn);
  const differences = [...fit.differences, ...modeDifferences(fit, evidence, card)];
  return differences.length > 0 ? verifiesIf(differences) : undefined;
}
