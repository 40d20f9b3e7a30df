import { decodeAuthenticate } from "../../apdu/authenticate.js";
import { INS, parseCommand } from "../../apdu/command.js";
import { SW, statusMeaning, swHex, triesLeftOf } from "../../apdu/status.js";
import { EMPTY, toUint } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { instructionOf } from "../../trace/apdu/instructions.js";
import { TraceDecoder } from "../../trace/decoder.js";
import { attempt } from "../../trace/entry.js";
import { checkChallenge } from "./aka.js";
import { type Clues, type Explanation, rows } from "./explanation.js";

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

export async function explainApdu(bytes: Uint8Array, clues: Clues): Promise<Explanation> {
  const { response = EMPTY, showSecrets } = clues;
  const [asked, answered] = new TraceDecoder(showSecrets).decode({
    type: "apdu",
    command: bytes,
    response,
  }).steps;
  const command = parseCommand(bytes);
  const request = command?.ins === INS.authenticate ? attempt(() => decodeAuthenticate(command)) : undefined;
  const check = request && "autn" in request ? await checkChallenge(request, clues) : undefined;
  const hasStatus = response.length >= 2;
  return {
    kind: "apdu",
    title: "A command APDU",
    fields: [
      ...rows({
        instruction: ["instruction", asked.title],
        summary: ["meaning", asked.summary || undefined],
      }),
      ...(check?.fields ?? asked.fields),
      ...(hasStatus
        ? [...rows({ sw: ["SW", answered.title], answer: ["answer", answered.summary] }), ...answered.fields]
        : []),
    ],
    verdict: check?.verdict,
    findings: [
      ...(check?.findings ?? []),
      ...(hasStatus && !check?.verdict ? adviceOn(toUint(response.subarray(-2))) : []),
    ],
  };
}
