// Recognises what was pasted, and hands it to its explainer.
import { base64, copy, fromBase64 } from "../../core/bytes.js";
import { InputError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { type AkaChallenge, decodeAkaNonce, parseGbaRealms } from "../../wire/digest/gba.js";
import type { Parameters } from "../../wire/digest/header.js";
import { digestAlgorithm } from "../../wire/digest/response.js";
import { checkAuts, checkChallenge } from "./aka.js";
import { explainApdu, explainStatus, isKnownCommand } from "./apdu.js";
import { explainAuthorization } from "./authorization.js";
import { explainBtid } from "./btid.js";
import { explainErrorCode } from "./error-code.js";
import { type Clues, type Explanation, type Kind, rows } from "./explanation.js";
import { type Paste, hexIn, readPaste } from "./paste.js";

/** Undefined for text that is not of its kind. The match is less strict when the user has named the kind. */
type Explainer = (
  paste: Paste,
  clues: Clues,
  named: boolean,
) => Promise<Explanation> | Explanation | undefined;

const AUTS_LENGTHS = [14, 22, 38];
const KEYS = {
  me: "Ks_(ext)_NAF",
  uicc: "Ks_int_NAF, which stays on the card",
  digest: "the Ks_NAF of GBA_Digest",
};

async function explainNonce(challenge: AkaChallenge, clues: Clues): Promise<Explanation> {
  return { kind: "nonce", title: "An AKA challenge", ...(await checkChallenge(challenge, clues)) };
}

async function explainAuts(auts: Uint8Array, clues: Clues): Promise<Explanation> {
  return {
    kind: "auts",
    title: "An AUTS: a card's request to resynchronise",
    ...(await checkAuts(auts, clues.rand, clues)),
  };
}

async function explainChallenge(
  { realm, nonce = "", algorithm, qop, stale }: Parameters,
  clues: Clues,
): Promise<Explanation> {
  const realms = parseGbaRealms(realm ?? "");
  const aka = digestAlgorithm(algorithm)?.aka === true;
  const challenge = aka ? decodeAkaNonce(nonce) : undefined;
  const check = challenge && (await checkChallenge(challenge, clues));
  const findings = [
    ...(check?.findings ?? []),
    ...realms.map(({ mode, fqdn }) => `The NAF ${fqdn} asks for ${KEYS[mode]}.`),
    aka && !challenge && "The nonce is not RAND and AUTN in base64, so no card can answer it.",
    !aka && realms.length === 0 && "It offers neither AKA nor a GBA realm, so this is no BSF or NAF.",
    qop === undefined && "It has no qop, so a client must use the old form of RFC 2069.",
    stale?.toLowerCase() === "true" && "Only the nonce was stale: the same key will do with this new one.",
  ];
  const own = rows({
    realm: ["realm", realm],
    algorithm: ["algorithm", algorithm ?? "MD5"],
    qop: ["qop", qop],
  });
  return {
    kind: "challenge",
    title: "A WWW-Authenticate header",
    fields: [...own, ...(check?.fields ?? [])],
    verdict: check?.verdict,
    findings: findings.filter((finding) => typeof finding === "string"),
  };
}

/** Hex is also valid base64, so it is tried first. */
function bytesIn({ values }: Paste): Uint8Array | undefined {
  return hexIn(values.join(" ")) ?? fromBase64(values.join(""));
}

/** In the order in which they are tried. */
const EXPLAINERS: Record<Kind, Explainer> = {
  authorization({ headers, method, host }, clues, named) {
    const all = headers.filter(({ username }) => username !== undefined);
    // Where a first request comes with the challenge that it got, the challenge is explained, since it holds more.
    const header =
      all.findLast(({ response }) => response) ??
      (named || all.length === headers.length ? all[0] : undefined);
    return (
      header &&
      explainAuthorization(header, { ...clues, method: clues.method ?? method, naf: clues.naf ?? host })
    );
  },
  challenge({ headers }, clues) {
    const all = headers.filter(({ username }) => username === undefined);
    const header = all.findLast(({ algorithm }) => digestAlgorithm(algorithm)?.aka) ?? all.at(-1);
    return header && explainChallenge(header, clues);
  },
  status({ values }) {
    const bytes = hexIn(values.join(" "));
    return bytes?.length === 2 ? explainStatus(bytes) : undefined;
  },
  apdu({ values }, clues, named) {
    const [whole, first, rest] = [values, values.slice(0, 1), values.slice(1)].map((lines) =>
      hexIn(lines.join(" ")),
    );
    if (
      first &&
      rest &&
      rest.length >= 2 &&
      isKnownCommand(first) &&
      (first.length > 5 || rest.length !== first[4])
    )
      return explainApdu(first, { ...clues, response: clues.response ?? rest });
    return whole && (named ? whole.length >= 4 : isKnownCommand(whole))
      ? explainApdu(whole, clues)
      : undefined;
  },
  error({ values }) {
    const text = values.join(" ");
    const code = /"code"\s*:\s*"([^"]*)"/.exec(text)?.[1] ?? text;
    return /^[a-z][a-z0-9-]*$/.test(code) ? explainErrorCode(code) : undefined;
  },
  auts(paste, clues, named) {
    const bytes = bytesIn(paste);
    if (!bytes) return undefined;
    // A card's answer is DC, a length and AUTS, and perhaps a status word.
    const tagged =
      bytes[0] === 0xdc && AUTS_LENGTHS.includes(bytes[1]) && [2, 4].includes(bytes.length - bytes[1]);
    if (tagged) return explainAuts(copy(bytes, 2, 2 + bytes[1]), clues);
    return (named ? AUTS_LENGTHS : [14]).includes(bytes.length) ? explainAuts(bytes, clues) : undefined;
  },
  nonce(paste, clues) {
    const bytes = bytesIn(paste);
    const challenge =
      bytes?.length === 16 && clues.rand
        ? { rand: clues.rand, autn: bytes }
        : bytes && decodeAkaNonce(base64(bytes));
    return challenge && explainNonce(challenge, clues);
  },
  btid({ values }) {
    return values.length === 1 && /^[^\s@]+@[\w.-]+$/.test(values[0]) ? explainBtid(values[0]) : undefined;
  },
};

/** The error never quotes the text, which may be a key. */
export async function explain(text: string, kind: Kind | undefined, clues: Clues): Promise<Explanation> {
  const paste = readPaste(text);
  for (const explainer of kind ? [EXPLAINERS[kind]] : Object.values(EXPLAINERS)) {
    const explanation = await explainer(paste, clues, kind !== undefined);
    if (explanation) return explanation;
  }
  const length = hexIn(text)?.length;
  const what = text.trim() === "" ? "an empty text" : length ? `this value of ${length} bytes` : "the text";
  throw new InputError(
    "not-recognised",
    `${what} is not ${kind ? `what ${option("as")} ${kind} takes` : "anything that can be explained"}`,
    {
      hint: `Give a nonce, an AUTN with ${option("rand")}, an AUTS, a Digest header, a B-TID, an APDU, a status word or an error code. ${option("as")} apdu takes any APDU.`,
    },
  );
}
