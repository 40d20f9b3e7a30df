// Finds RAND, AUTN and AUTS among a log's values, and puts together those that belong together.
import { copy, hex } from "../../core/bytes.js";
import { openAutn, openAuts } from "../../crypto/aka.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { unmaskedAutns } from "../mac.js";
import { AUTS_LENGTHS, explainAuts, explainNonce } from "./aka.js";
import type { ByteValue } from "./byte-values.js";
import { type Clues, type Found, took } from "./explanation.js";
import { type AkaName, framedValuesIn } from "./framing.js";

export interface AkaValue {
  readonly name: AkaName;
  readonly bytes: Uint8Array;
  readonly line: number;
  /** What it was known by, such as "its label". */
  readonly sign: string;
  /** The RAND that came in the same value. */
  readonly rand?: AkaValue;
  readonly serverData?: Uint8Array;
  /** Other things have this length or this label too, so it counts only where nothing surer is found. */
  readonly unsure?: boolean;
}

type Label = AkaName | "nonce" | "resync" | "other";

const LABELS: readonly (readonly [Label, RegExp])[] = [
  ["RAND", /^rand$/],
  ["AUTN", /^autn$/],
  ["AUTS", /^auts$/],
  ["nonce", /^(?:nonce|challenge|authenticate|umts)$/],
  ["resync", /^(?:re)?synch?(?:roni[sz]ation)?$|^authorization$/],
  // What these name may be a secret, and must not be shown as something else.
  [
    "other",
    /^(?:k|ki|key|t?opc?|[ci]k|ak|kc|ks|h?x?res|sres|x?mac|sqn|k(?:asme|ausf|seaf|amf|enb)|cnonce|response|password|secret)$/,
  ],
];
const FILLER = /^(?:value|len|length|bytes|hex|hexdump|eap|aka|val|vnd|tgpp|vm|[lf])$/;
const MAX_WORDS_AFTER_LABEL = 5;
const MAX_RANDS_TRIED = 16;

const LENGTHS: Record<AkaName, readonly number[]> = { RAND: [16], AUTN: [16, 24, 40], AUTS: AUTS_LENGTHS };
/** A tag, a length or reserved bytes, which a log may print with the value. */
const PREFIXES: Record<AkaName, RegExp> = {
  RAND: /^(?:10|21|(?:0105)?0000)$/,
  AUTN: /^(?:(?:2[08])?10|(?:0205)?0000)$/,
  AUTS: /^(?:(?:30|22)?0e|0404)$/,
};

/** The last label before a value. `RAND - EPS challenge` names RAND, so a vague word yields to an exact one. */
function labelOf(lead: string): Label | undefined {
  const words = lead
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/\b0x[\da-f]+/g, "");
  const labels = (words.match(/[a-z]+/g) ?? [])
    .filter((word) => !FILLER.test(word))
    .slice(-1 - MAX_WORDS_AFTER_LABEL)
    .flatMap((word) => LABELS.find(([, form]) => form.test(word))?.[0] ?? []);
  return labels.findLast((label) => label !== "nonce" && label !== "resync") ?? labels.at(-1);
}

function fitted(name: AkaName, bytes: Uint8Array): Uint8Array | undefined {
  if (LENGTHS[name].includes(bytes.length)) return bytes;
  const extra = bytes.length - LENGTHS[name][0];
  return extra > 0 && extra <= 4 && PREFIXES[name].test(hex(copy(bytes, 0, extra)))
    ? copy(bytes, extra)
    : undefined;
}

/** RAND, and then AUTN or AUTS. */
function pair(name: AkaName, bytes: Uint8Array, how: Pick<AkaValue, "line" | "sign" | "unsure">): AkaValue[] {
  const rand: AkaValue = { ...how, name: "RAND", bytes: copy(bytes, 0, 16) };
  return [rand, { ...how, name, bytes: copy(bytes, 16, 32), serverData: copy(bytes, 32), rand }];
}

function byFraming({ bytes, line }: ByteValue): AkaValue[] {
  return framedValuesIn(bytes).flatMap(({ message, values }) => {
    const all = values.map(([name, value]) => ({
      name,
      bytes: value,
      line,
      sign: `the framing of ${message}`,
    }));
    const rand = all.find(({ name }) => name === "RAND");
    return all.map((value) => ({ ...value, rand }));
  });
}

function byLabel({ bytes, parts, line, notation }: ByteValue, label: Label | undefined): AkaValue[] {
  if (label === undefined || label === "other") return [];
  const how = { line, sign: "its label" };
  if (bytes.length === 30 && label !== "AUTN") return pair("AUTS", bytes, how);
  if (label === "nonce") {
    // IKE has nonces of 32 bytes too, and logs them in hex.
    const unsure = notation === "hex" || bytes.length > 32;
    return bytes.length >= 32 && bytes.length <= 256 ? pair("AUTN", bytes, { ...how, unsure }) : [];
  }
  const name = label === "resync" ? "AUTS" : label;
  if (bytes.length === 32 && name !== "AUTS") return pair("AUTN", bytes, how);
  const value = [bytes, ...parts].map((part) => fitted(name, part)).find(Boolean);
  return value ? [{ ...how, name, bytes: value, unsure: label === "resync" }] : [];
}

function byLength({ bytes, parts, line, notation }: ByteValue): AkaValue[] {
  const how = { line, sign: "its length alone", unsure: true };
  if (notation === "base64" && bytes.length === 32) return pair("AUTN", bytes, how);
  if (notation === "base64") return [];
  if (bytes.length === 30) return pair("AUTS", bytes, how);
  return parts.filter(({ length }) => length === 14).map((part) => ({ ...how, name: "AUTS", bytes: part }));
}

export function akaValuesIn(values: readonly ByteValue[]): AkaValue[] {
  return values.flatMap((value) => {
    if (value.bytes.length < 14) return [];
    const framed = byFraming(value);
    if (framed.length > 0) return framed;
    const label = labelOf(value.lead);
    // 32 bytes in base64 may be a NAF's key, so they are taken only from a line that speaks of AKA.
    const mayGuess = value.notation === "hex" || /aka|sim|401/i.test(value.lead);
    return label === undefined && mayGuess ? byLength(value) : byLabel(value, label);
  });
}

/** Says what is wrong with a labelled value that could not be taken. It quotes nothing. */
export function misfitIn(values: readonly ByteValue[]): string | undefined {
  for (const value of values) {
    const name = value.bytes.length >= 8 ? labelOf(value.lead) : undefined;
    if (name !== "RAND" && name !== "AUTN" && name !== "AUTS") continue;
    if (byLabel(value, name).length === 0)
      return `The ${name} on line ${value.line} has ${value.bytes.length} bytes, and needs ${LENGTHS[name][0]}.`;
  }
  return undefined;
}

/** The first RAND with which the token verifies, or else the likeliest. Undefined stands for the user's own. */
async function chooseRand(
  { name, bytes }: AkaValue,
  candidates: readonly (AkaValue | undefined)[],
  clues: Clues,
): Promise<AkaValue | undefined> {
  const subscriber = candidates.length > 1 ? await clues.subscriber() : undefined;
  if (!subscriber) return candidates[0];
  const algorithm = algorithmFor(subscriber.credentials);
  const index = candidates.findIndex((candidate) => {
    const outputs = algorithm((candidate?.bytes ?? clues.rand) as Uint8Array);
    if (name === "AUTS") return openAuts(outputs, bytes) !== undefined;
    return unmaskedAutns(bytes, outputs).some(({ autn }) => openAutn(outputs, autn).authentic);
  });
  return candidates[Math.max(0, index)];
}

/** The RANDs around a token, the likeliest first. An AUTS follows its RAND, and an AUTN may come before its own. */
function randsNear(all: readonly AkaValue[], index: number): AkaValue[] {
  const isRand = ({ name }: AkaValue): boolean => name === "RAND";
  const before = all.slice(0, index).filter(isRand).slice(-MAX_RANDS_TRIED).reverse();
  const after = all.slice(index).filter(isRand).slice(0, MAX_RANDS_TRIED);
  const autnLeads = all[index].name === "AUTN" && all.find(({ name }) => name !== "AUTS")?.name === "AUTN";
  return autnLeads ? [...after, ...before] : [...before, ...after];
}

/** One for each AUTN and each AUTS. `all` is in the order of the log. */
export function findAka(all: readonly AkaValue[]): Found[] {
  return all.flatMap((token, index): Found[] => {
    const { name, bytes, line, serverData, unsure } = token;
    if (name === "RAND") return [];
    const explain: Found["explain"] = async (clues) => {
      const near = token.rand ? [token.rand] : [...(clues.rand ? [undefined] : []), ...randsNear(all, index)];
      const chosen = await chooseRand(token, near, clues);
      const rand = chosen?.bytes ?? clues.rand;
      const taken =
        token.rand && chosen
          ? [took(line, `RAND and ${name}`, token.sign)]
          : [...(chosen ? [took(chosen.line, "RAND", chosen.sign)] : []), took(line, name, token.sign)];
      const explanation =
        name === "AUTS"
          ? await explainAuts(bytes, { ...clues, rand })
          : await explainNonce({ rand, autn: bytes, serverData }, clues);
      return { ...explanation, taken };
    };
    return [{ kind: name === "AUTS" ? "auts" : "nonce", line, identity: hex(bytes), unsure, explain }];
  });
}
