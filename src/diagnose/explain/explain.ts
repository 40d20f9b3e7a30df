// Finds what a paste holds, and hands each thing to its explainer.
import { InputError } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { BARE_VALUES } from "./bare-value.js";
import { findBtids } from "./btid.js";
import { type ByteValue, byteValuesIn } from "./byte-values.js";
import type { Clues, Explanation, Found, Kind } from "./explanation.js";
import { akaValuesIn, findAka, misfitIn } from "./find-aka.js";
import { findApdus } from "./find-apdus.js";
import { findDigest } from "./find-digest.js";
import { type Line, bareValue, hexIn, linesOf } from "./paste.js";

/** The search for a cause is long, so of a long log only the last things are explained. */
const MAX_EXPLAINED = 10;
/** What leads the result, where a paste holds several things. */
const LEADING: readonly Kind[] = ["authorization", "challenge", "apdu", "auts", "nonce"];

export interface Explained extends Explanation {
  /** The other things in the paste, in their order. */
  readonly others?: readonly Explanation[];
  /** How many earlier ones were left out. */
  readonly omitted?: number;
}

/** Logs repeat their values, and a header or a command holds values that are found by themselves too. */
function distinct(found: readonly Found[]): Found[] {
  const covered = new Set(found.flatMap(({ covers = [] }) => covers));
  const byIdentity = new Map<string, Found>();
  for (const one of found) {
    const earlier = byIdentity.get(one.identity);
    if (!covered.has(one.identity) && (!earlier || earlier.unsure)) byIdentity.set(one.identity, one);
  }
  return [...byIdentity.values()].sort((a, b) => a.line - b.line);
}

async function explainAll(found: readonly Found[], clues: Clues): Promise<Explained> {
  const all: Explanation[] = [];
  for (const one of found.slice(-MAX_EXPLAINED)) all.push({ ...(await one.explain(clues)), line: one.line });
  const leading =
    LEADING.map((kind) => all.findLast((one) => one.kind === kind)).find(Boolean) ?? all[all.length - 1];
  return { ...leading, others: all.filter((one) => one !== leading), omitted: found.length - all.length };
}

async function explainBare(
  lines: readonly Line[],
  kinds: readonly Kind[],
  clues: Clues,
  named: boolean,
): Promise<Explanation | undefined> {
  const values = lines.map(bareValue).filter((value) => value !== "");
  for (const kind of kinds) {
    const explanation = await BARE_VALUES[kind]?.(values, clues, named);
    if (explanation) return explanation;
  }
  return undefined;
}

/** The error never quotes the text, which may be a key. */
function notRecognised(text: string, kind: Kind | undefined, values: readonly ByteValue[]): InputError {
  const length = hexIn(text)?.length;
  const what = text.trim() === "" ? "an empty text" : length ? `this value of ${length} bytes` : "the text";
  const rand = akaValuesIn(values).find(({ name }) => name === "RAND");
  return new InputError(
    "not-recognised",
    `${what} is not ${kind ? `what ${option("as")} ${kind} takes` : "anything that can be explained"}`,
    {
      hint:
        misfitIn(values) ??
        (rand && !kind
          ? `Line ${rand.line} has a RAND. Paste the AUTN or the AUTS that goes with it too.`
          : `Give a nonce, an AUTN with ${option("rand")}, an AUTS, a Digest header, a B-TID, an APDU, a status word or an error code, or a log that holds one. ${option("as")} apdu takes any APDU.`),
    },
  );
}

/** Labels and framing are trusted first, then the form of the whole text, and a value's length last. */
export async function explain(text: string, kind: Kind | undefined, clues: Clues): Promise<Explained> {
  const lines = linesOf(text);
  const values = byteValuesIn(lines);
  const [digest, apdus] = [findDigest(lines), findApdus(lines, values)];
  const aka = findAka(
    [...akaValuesIn(values), ...digest.rands, ...apdus.rands].sort((a, b) => a.line - b.line),
  );
  const all = [...digest.found, ...apdus.found, ...aka, ...findBtids(lines)];
  const found = distinct(kind ? all.filter((one) => one.kind === kind) : all);
  const sure = found.filter(({ unsure }) => !unsure);

  const bare = (...kinds: Kind[]): Promise<Explanation | undefined> =>
    explainBare(lines, kind ? kinds.filter((one) => one === kind) : kinds, clues, kind !== undefined);
  const some = async (chosen: Found[]): Promise<Explained | undefined> =>
    chosen.length > 0 ? explainAll(chosen, clues) : undefined;
  // One command may be spread over several lines, and each of several lines may be an AUTS.
  const mayBeOneApdu = apdus.commands <= 1 && sure.every((one) => one.kind === "apdu");
  const explained =
    (await bare("status", "error")) ??
    (mayBeOneApdu ? await bare("apdu") : undefined) ??
    (await some(sure)) ??
    (found.length > 1 ? undefined : await bare("auts", "nonce", "btid")) ??
    (await some(found));
  if (explained) return explained;
  throw notRecognised(text, kind, values);
}
