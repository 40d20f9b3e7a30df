// What a challenge or an AUTS holds, and whether its MAC fits a subscriber's keys.
import { concat, copy, toUint, xor } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { AUTN_MAC_OFFSET, openAutn } from "../../crypto/aka.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { type AkaChallenge, isGsmChallenge } from "../../wire/digest/gba.js";
import type { KnownSubscriber } from "../known.js";
import {
  type Difference,
  HASH_NAMES,
  NOTHING_FITS,
  fitAuts,
  fitChallenge,
  sqnText,
  unmaskedAutns,
  untestedCauses,
  verifiesIf,
} from "../mac.js";
import {
  type Check,
  type Clues,
  type Explanation,
  GIVE_KEYS,
  type Row,
  combined,
  faulty,
  rows,
  sentence,
} from "./explanation.js";

export const AUTS_LENGTHS = [14, 22, 38];
/** Framing that we do not know is sought in this many bytes, with up to four between RAND and AUTN. */
const MAX_FRAMED_BYTES = 128;
const MAX_GAP_BYTES = 4;
/** With other keys, SQN would open as 48 random bits, and be this small once in 65,536 times. */
const SMALL_SQN = 2 ** 32;

const isBlank = (mac: Uint8Array): boolean => mac.every((byte) => byte === 0);

function judged(
  name: string,
  fields: Row[],
  { source }: KnownSubscriber,
  differences: readonly Difference[],
): Check {
  const keys = `the keys of ${source}`;
  if (differences.length === 0)
    return { fields, verdict: "verifies", findings: [`${name} verifies with ${keys}.`] };
  const findings = [`${name} does not verify as it is, with ${keys}.`, sentence(verifiesIf(differences))];
  return { fields, verdict: "mistake", findings };
}

/** `causes` are what else it may be, ending with the keys. */
function noFit(
  name: string,
  fields: Row[],
  { source, credentials }: KnownSubscriber,
  causes: string[],
): Check {
  const findings = [
    `${name} does not verify with the keys of ${source}.`,
    ...causes,
    untestedCauses(credentials),
  ];
  return { fields, verdict: "no-fit", findings: findings.filter((finding) => finding !== "") };
}

/** A MAC of zeros proves nothing, but the SQN that the keys uncover may. */
function blankMac(name: string, fields: Row[], sqn: number, sqnRow: (text: string) => Row[]): Check {
  const fault = `${name} is all zeros: its sender did not compute it, and no key can make it verify.`;
  if (sqn >= SMALL_SQN)
    return {
      fields,
      verdict: "mistake",
      findings: [fault, "So it does not show whether the keys are right."],
    };
  const keys = `The keys are right, as far as that can be told with no MAC: they uncover the SQN ${sqnText(sqn)}, and other keys would give a random number.`;
  return { fields: [...fields, ...sqnRow(sqnText(sqn))], verdict: "mistake", findings: [fault, keys] };
}

/** Whether the keys verify RAND and AUTN at other places in the same bytes, or in another order. */
function rearranged(
  { rand, autn, serverData = new Uint8Array() }: AkaChallenge,
  { credentials }: KnownSubscriber,
): { challenge: AkaChallenge; how: string } | undefined {
  const ways = [
    { challenge: { rand: autn, autn: rand }, how: "RAND and AUTN are in each other's place" },
    {
      challenge: { rand: copy(rand).reverse(), autn: copy(autn).reverse() },
      how: "the bytes of RAND and of AUTN are in reverse order",
    },
  ];
  const bytes = copy(concat(rand, autn, serverData), 0, MAX_FRAMED_BYTES);
  for (let start = 0; start + 32 <= bytes.length; start++) {
    for (let at = start + 16; at <= start + 16 + MAX_GAP_BYTES && at + 16 <= bytes.length; at++) {
      const challenge = { rand: copy(bytes, start, start + 16), autn: copy(bytes, at, at + 16) };
      ways.push({
        challenge,
        how: `other bytes frame the two: RAND is at offset ${start}, and AUTN at ${at}`,
      });
    }
  }
  const algorithm = algorithmFor(credentials);
  return ways.find(({ challenge }) => {
    if (challenge.rand.length !== 16) return false;
    const outputs = algorithm(challenge.rand);
    return unmaskedAutns(challenge.autn, outputs).some((one) => openAutn(outputs, one.autn).authentic);
  });
}

async function unfitChallenge(
  given: AkaChallenge,
  fields: Row[],
  subscriber: KnownSubscriber,
  clues: Clues,
): Promise<Check> {
  const { rand, autn, serverData } = given;
  const other = rearranged(given, subscriber);
  if (other)
    return combined(
      faulty([sentence(other.how), "The values above are read that way."]),
      await checkChallenge(other.challenge, clues),
    );
  if (isBlank(copy(autn, AUTN_MAC_OFFSET))) {
    const { sqn } = openAutn(algorithmFor(subscriber.credentials)(rand), autn);
    return blankMac("The MAC", fields, sqn, (text) => rows({ sqn: ["SQN", text] }));
  }
  const doubt = serverData?.length
    ? `The value has ${serverData.length} bytes more than RAND and AUTN, so it may be something else. If it is a challenge, it`
    : "If this RAND and this AUTN belong together, it";
  return noFit("The MAC", fields, subscriber, [
    sentence(NOTHING_FITS),
    `${doubt} was probably made with another K or OPc.`,
  ]);
}

function autnRows(autn: Uint8Array): Row[] {
  return rows({
    autn: ["AUTN", autn],
    sqnXorAk: ["SQN xor AK", copy(autn, 0, 6)],
    amf: ["AMF", copy(autn, 6, AUTN_MAC_OFFSET)],
    mac: ["MAC", copy(autn, AUTN_MAC_OFFSET)],
  });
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
  const fields = [
    ...rows({ rand: ["RAND", rand] }),
    ...autnRows(autn),
    ...rows({ serverData: ["server data", serverData?.length ? serverData : undefined] }),
  ];
  const subscriber = await clues.subscriber();
  if (!subscriber) return { fields, findings: [`To read SQN and check the MAC, ${GIVE_KEYS}`] };
  const fit = fitChallenge(subscriber.credentials, challenge, "the given");
  if (!fit) return unfitChallenge(challenge, fields, subscriber, clues);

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
  if (!fit && isBlank(copy(auts, 6))) {
    const sqn = toUint(xor(copy(auts, 0, 6), algorithmFor(subscriber.credentials)(rand).akStar()));
    return blankMac("MAC-S", fields, sqn, (text) => rows({ sqnMs: ["SQN_MS", text] }));
  }
  if (!fit) {
    return noFit("MAC-S", fields, subscriber, [
      "None of the usual causes fits (OPc read as OP, the algorithm and its sizes, f1 for f1*, f5 for f5*, a common AMF).",
      "Either it answers another RAND, or it was made with another K or OPc.",
    ]);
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

export async function explainNonce(
  { rand, ...rest }: Omit<AkaChallenge, "rand"> & { readonly rand?: Uint8Array },
  clues: Clues,
  fault?: string,
): Promise<Explanation> {
  const check = rand
    ? await checkChallenge({ rand, ...rest }, clues)
    : {
        fields: autnRows(rest.autn),
        findings: [`An AUTN opens only with its RAND: paste that too, or give ${option("rand")}.`],
      };
  return { kind: "nonce", title: "An AKA challenge", ...combined(faulty([fault]), check) };
}

export async function explainAuts(auts: Uint8Array, clues: Clues): Promise<Explanation> {
  const check = await checkAuts(auts, clues.rand, clues);
  const fields = [...rows({ rand: ["RAND", clues.rand] }), ...check.fields];
  return { kind: "auts", title: "An AUTS: a card's request to resynchronise", ...check, fields };
}
