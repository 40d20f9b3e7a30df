// What a challenge or an AUTS holds, and whether its MAC fits a subscriber's keys.
import { copy } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { AUTN_MAC_OFFSET } from "../../crypto/aka.js";
import { type AkaChallenge, isGsmChallenge } from "../../wire/digest/gba.js";
import type { KnownSubscriber } from "../known.js";
import {
  type Difference,
  HASH_NAMES,
  NOTHING_FITS,
  fitAuts,
  fitChallenge,
  sqnText,
  verifiesIf,
} from "../mac.js";
import { type Check, type Clues, GIVE_KEYS, type Row, rows, sentence } from "./explanation.js";

function judged(
  name: string,
  fields: Row[],
  { source }: KnownSubscriber,
  differences?: readonly Difference[],
): Check {
  const keys = `the keys of ${source}`;
  if (differences?.length === 0)
    return { fields, verdict: "verifies", findings: [`${name} verifies with ${keys}.`] };
  const cause = differences
    ? verifiesIf(differences)
    : `${NOTHING_FITS}, so it was probably made with another K or OPc`;
  return {
    fields,
    verdict: differences ? "mistake" : "no-fit",
    findings: [`${name} does not verify with ${keys}.`, sentence(cause)],
  };
}

export async function checkChallenge(challenge: AkaChallenge, clues: Clues): Promise<Check> {
  const { rand, autn, serverData } = challenge;
  if (isGsmChallenge(challenge)) {
    return {
      fields: rows({ rand: ["RAND", rand], ksInput: ["Ks-input", serverData], mode: ["mode", "2G_GBA"] }),
      findings: [
        "AUTN is all zeros, so this is 2G GBA, which has no MAC. A USIM or an ISIM must not answer it.",
      ],
    };
  }
  const fields = rows({
    rand: ["RAND", rand],
    autn: ["AUTN", autn],
    sqnXorAk: ["SQN xor AK", copy(autn, 0, 6)],
    amf: ["AMF", copy(autn, 6, AUTN_MAC_OFFSET)],
    mac: ["MAC", copy(autn, AUTN_MAC_OFFSET)],
    serverData: ["server data", serverData?.length ? serverData : undefined],
  });
  const subscriber = await clues.subscriber();
  if (!subscriber) return { fields, findings: [`To read SQN and check the MAC, ${GIVE_KEYS}`] };
  const fit = fitChallenge(subscriber.credentials, challenge, "the given");
  if (!fit) return judged("The MAC", fields, subscriber);

  const { sqn, macHash, outputs } = fit;
  const { cardSqn } = subscriber;
  fields.push(
    ...rows({
      sqn: ["SQN", sqnText(sqn)],
      cardSqn: ["card's SQN", cardSqn === undefined ? undefined : sqnText(cardSqn)],
      mode: ["mode", macHash ? "GBA_U" : "GBA_ME"],
      macHash: ["hash in MAC*", macHash],
      ...(clues.showSecrets && { res: ["RES", outputs.res], ck: ["CK", outputs.ck], ik: ["IK", outputs.ik] }),
    }),
  );
  const check = judged("The MAC", fields, subscriber, fit.differences);
  const remarks = [
    macHash && subscriber.gba === "me" && "It is for GBA_U, so a card without GBA_U answers 9862.",
    macHash &&
      macHash !== subscriber.macHash &&
      `MAC* uses ${HASH_NAMES[macHash]}, so a card set to ${HASH_NAMES[subscriber.macHash]} answers 9862.`,
    !macHash && "It is a plain MAC, as in GBA_ME and IMS AKA, so a card answers 9862 in its GBA_U context.",
    cardSqn !== undefined && sqn <= cardSqn && "The card has already accepted this SQN or a higher one.",
  ];
  return {
    ...check,
    findings: [...check.findings, ...remarks.filter((remark) => typeof remark === "string")],
  };
}

/** TS 33.102 6.3.3 */
export async function checkAuts(
  auts: Uint8Array,
  rand: Uint8Array | undefined,
  clues: Clues,
): Promise<Check> {
  const fields = rows({
    auts: ["AUTS", auts],
    sqnMsXorAk: ["SQN_MS xor AK*", copy(auts, 0, 6)],
    macS: ["MAC-S", copy(auts, 6)],
  });
  const subscriber = await clues.subscriber();
  if (!subscriber || !rand) {
    const findings = [
      ...(rand
        ? []
        : [
            `An AUTS opens only with the RAND that it answers: give ${option("rand")} or ${option("nonce")}.`,
          ]),
      ...(subscriber ? [] : [`To read the card's SQN and check MAC-S, ${GIVE_KEYS}`]),
    ];
    return { fields, findings };
  }
  const fit = fitAuts(subscriber.credentials, rand, auts);
  if (!fit) {
    const check = judged("MAC-S", fields, subscriber);
    return { ...check, findings: [...check.findings, "Or it answers another RAND."] };
  }
  const sqn = sqnText(fit.sqn);
  const check = judged(
    "MAC-S",
    [...fields, ...rows({ sqnMs: ["SQN_MS", sqn] })],
    subscriber,
    fit.differences,
  );
  return {
    ...check,
    findings: [...check.findings, `The HSS must go on from an SQN above ${sqn} (${fit.sqn}).`],
  };
}
