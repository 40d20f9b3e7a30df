import { decodeAuthenticate, decodeAuthenticateResult } from "../../apdu/authenticate.js";
import { INS, parseCommand } from "../../apdu/command.js";
import { SW, statusMeaning, swHex, triesLeftOf } from "../../apdu/status.js";
import { EMPTY, toUint } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { instructionOf } from "../../trace/apdu/instructions.js";
import { TraceDecoder } from "../../trace/decoder.js";
import { attempt } from "../../trace/entry.js";
import { checkAuts, checkChallenge } from "./aka.js";
import { type Check, type Clues, type Explanation, combined, rows } from "./explanation.js";

/** What the status words that stop GBA usually come from (TS 31.102 7.1.2 and 7.3.2). */
const ADVICE: Readonly<Record<number, string>> = {
  [SW.wrongMac]:
    "Card and HSS disagree on K, OP or OPc, the algorithm, or GBA_U. Explain the nonce with the keys to see which.",
  [SW.contextNotSupported]: `The card lacks the context that P2 names. If that is GBA_U, GBA_ME may work: ${option("mode", "me")}.`,
  [SW.conditionsNotMet]:
    "After AUTHENTICATE: no application is selected, or a NAF derivation found no Ks. Select it, or bootstrap again.",
  [SW.accessDenied]: `Verify the PIN first (${option("pin")}). Writing most files needs the ADM code.`,
  [SW.pinBlocked]: "Only the PUK unblocks it.",
  [SW.fileNotFound]: "Read the full AID from EF_DIR. A card without GBA_U has no EF_GBABP or EF_GBANL.",
};

function adviceOn(sw: number): string[] {
  if (triesLeftOf(sw) !== undefined)
    return ["The PIN was wrong, or an empty VERIFY asked for the count, which costs no try."];
  return sw in ADVICE ? [ADVICE[sw]] : [];
}

export function explainStatus(bytes: Uint8Array): Explanation {
  const sw = toUint(bytes);
  const fields = rows({ sw: ["SW", swHex(sw)], meaning: ["meaning", statusMeaning(sw)] });
  return { kind: "status", title: "A status word", fields, findings: adviceOn(sw) };
}

export function isKnownCommand(bytes: Uint8Array): boolean {
  return parseCommand(bytes) !== undefined && instructionOf(bytes[0], bytes[1]) !== undefined;
}

const statusOf = (response: Uint8Array): number | undefined =>
  response.length >= 2 ? toUint(response.subarray(-2)) : undefined;

type AkaRequest = Extract<ReturnType<typeof decodeAuthenticate>, { autn: Uint8Array }>;

/** The challenge that an AUTHENTICATE carries. */
export function akaRequestIn(bytes: Uint8Array): AkaRequest | undefined {
  const command = bytes[1] === INS.authenticate ? parseCommand(bytes) : undefined;
  const request = command && attempt(() => decodeAuthenticate(command));
  return request && "autn" in request ? request : undefined;
}

/** Why a card answers 9862 to a challenge that the user's keys verify. */
function refusedThoughRight({ type }: AkaRequest, { fields }: Check): string {
  const isGbaU = fields.some(({ key }) => key === "macHash");
  const refused = "AUTHENTICATE got 9862, though the MAC verifies with these keys.";
  if (isGbaU !== (type === "gba-bootstrap"))
    return `${refused} The command has the wrong context: the challenge is for ${isGbaU ? "GBA_U (P2 84)" : "plain AKA (P2 81)"}.`;
  return `${refused} So the network has them, and the card has another K, OPc${isGbaU ? ", hash in MAC*" : ""} or algorithm. It may hold OP where OPc belongs.`;
}

async function checkAuthenticate(request: AkaRequest, response: Uint8Array, clues: Clues): Promise<Check> {
  const check = await checkChallenge(request, clues);
  if (statusOf(response) === SW.wrongMac && check.verdict === "verifies") {
    // The other remarks are on what a card would do, and this one has answered.
    return { ...check, findings: [check.findings[0], refusedThoughRight(request, check)] };
  }
  const result = attempt(() => decodeAuthenticateResult(request.type, response.subarray(0, -2)));
  if (result?.type === "sync-failure")
    return combined(check, await checkAuts(result.auts, request.rand, clues));
  if (!result || check.verdict !== "no-fit") return check;
  return combined(check, {
    fields: [],
    findings: ["The card took the challenge, so the given keys are not the card's."],
  });
}

export async function explainApdu(bytes: Uint8Array, clues: Clues): Promise<Explanation> {
  const { response = EMPTY, showSecrets } = clues;
  const [asked, answered] = new TraceDecoder(showSecrets).decode({
    type: "apdu",
    command: bytes,
    response,
  }).steps;
  const request = akaRequestIn(bytes);
  const check = request && (await checkAuthenticate(request, response, clues));
  const sw = statusOf(response);
  return {
    kind: "apdu",
    title: "A command APDU",
    fields: [
      ...rows({
        instruction: ["instruction", asked.title],
        summary: ["meaning", asked.summary || undefined],
      }),
      ...(check?.fields ?? asked.fields),
      ...(sw !== undefined
        ? [
            ...rows({ sw: ["SW", answered.title], answer: ["answer", answered.summary] }),
            ...answered.fields.filter(({ name }) => !check?.fields.some((own) => own.name === name)),
          ]
        : []),
    ],
    verdict: check?.verdict,
    findings: [
      ...(check?.findings ?? []),
      ...(sw === undefined || (sw === SW.wrongMac && check?.verdict) ? [] : adviceOn(sw)),
    ],
  };
}
