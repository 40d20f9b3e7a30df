// Why a Digest response did not verify, for the log of a BSF or a NAF.
import { equal, fromHex } from "../core/bytes.js";
import { splitNafId } from "../gba/naf-id.js";
import { ksIntNaf, meKey } from "../crypto/gba.js";
import { BsfRecords, type Session } from "../network/bsf/records.js";
import type { FailedDigest, NetworkContext } from "../network/context.js";
import type { Store } from "../network/store/store.js";
import { parseGbaRealms } from "../wire/digest/gba.js";
import { type Guess, reproduce } from "./digest.js";
import { COMMON_SUITES, nafIdGuesses, otherProtocols, portsOf } from "./naf-ids.js";
import { type NafKeyPair, rawPasswords, uaPasswords, ubPasswords } from "./passwords.js";

/** What all the servers of one lab may spend on diagnosis, however many requests fail. */
const BUDGET = { windowMs: 10_000, failures: 50, znRequests: 12 };
const ZN_REQUESTS_PER_FAILURE = 4;
/** Each guess hashes the header's values again, and no honest client sends this much. */
const MAX_HEADER_CHARACTERS = 2048;

interface Allowance {
  readonly since: number;
  failures: number;
  znRequests: number;
}

const allowances = new WeakMap<Store, Allowance>();

function allowanceOf({ store, clock }: NetworkContext): Allowance {
  const now = clock();
  let allowance = allowances.get(store);
  if (!allowance || Math.abs(now - allowance.since) >= BUDGET.windowMs) {
    allowance = { since: now, failures: BUDGET.failures, znRequests: BUDGET.znRequests };
    allowances.set(store, allowance);
  }
  return allowance;
}

function onUb(failure: FailedDigest): Guess | undefined {
  const { mode, secret, parameters } = failure;
  return reproduce(
    failure,
    mode === "GBA_Digest"
      ? rawPasswords("passwd", secret)
      : ubPasswords(secret, { gbaU: mode === "GBA_U", auts: parameters.auts !== undefined }),
  );
}

function keysOf({ mode, impi, ksExt, ksInt, ...session }: Session, nafId: Uint8Array): NafKeyPair {
  const rand = fromHex(session.rand);
  return {
    ksExtNaf: meKey(mode, { ks: fromHex(ksExt), rand, impi }, nafId),
    ksIntNaf: ksInt === undefined ? undefined : ksIntNaf({ ks: fromHex(ksInt), rand, impi }, nafId),
  };
}

/** Records that are only read need no room. */
const READ_ONLY = { challengeSeconds: 0, maxChallenges: 0, maxSessions: 0 };

export interface KeyGuess {
  readonly keys: NafKeyPair;
  /** Those of the NAF_Id that gave the keys. */
  readonly mistakes: readonly string[];
}

/** A B-TID's keys under the right NAF_Id, and under wrong ones. `suites` are the TLS suites to try, in order. */
export async function keyGuesses(
  btid: string,
  ua: NonNullable<FailedDigest["ua"]>,
  suites: readonly number[],
  context: NetworkContext,
): Promise<KeyGuess[]> {
  const guesses = nafIdGuesses(ua.nafId, portsOf(ua.host), otherProtocols(suites));

  // A BSF that shares the store has left Ks there, and then any NAF_Id can be tried with no request at all.
  const session = await new BsfRecords(READ_ONLY, context).session(btid);
  if (session) return guesses.map(({ nafId, mistakes }) => ({ keys: keysOf(session, nafId), mistakes }));

  // The NAF has the keys of the right NAF_Id in its cache. Zn gives others only for the NAF's own name.
  const { fqdn } = splitNafId(ua.nafId);
  const askable = guesses.filter(({ nafId }) => splitNafId(nafId).fqdn === fqdn);
  const found: KeyGuess[] = [];
  for (const { nafId, mistakes } of askable.slice(0, 1 + ZN_REQUESTS_PER_FAILURE)) {
    if (!equal(nafId, ua.nafId) && allowanceOf(context).znRequests-- <= 0) break;
    const keys = await ua.keysFor(nafId).catch(() => undefined);
    if (!keys) break;
    found.push({ keys, mistakes });
  }
  return found;
}

async function onUa(
  failure: FailedDigest,
  ua: NonNullable<FailedDigest["ua"]>,
  context: NetworkContext,
): Promise<Guess | undefined> {
  const { username: btid = "", realm = "" } = failure.parameters;
  const mode = parseGbaRealms(realm)[0]?.mode ?? "me";
  const guesses = await keyGuesses(btid, ua, COMMON_SUITES, context);
  return reproduce(
    failure,
    guesses.flatMap(({ keys, mistakes }) => uaPasswords(keys, mode, mistakes)),
  );
}

/** Counts one failure. If too many have come, it returns the words that say so. */
export function overBudget(context: NetworkContext): string | undefined {
  if (allowanceOf(context).failures-- > 0) return undefined;
  return `no cause was sought, because over ${BUDGET.failures} responses failed in ${BUDGET.windowMs / 1000} s`;
}

/** The likely mistake behind a Digest response that did not verify. It holds no secret. */
export async function explainFailedDigest(failure: FailedDigest, context: NetworkContext): Promise<string> {
  if (Object.values(failure.parameters).join("").length > MAX_HEADER_CHARACTERS)
    return "no cause was sought, because the header is too long";
  const excuse = overBudget(context);
  if (excuse) return excuse;
  const found = failure.ua ? await onUa(failure, failure.ua, context) : onUb(failure);
  if (found) return found.mistakes.join("; ");
  return `none of the usual mistakes fits, so the client probably has another ${failure.ua ? "Ks, IMPI or NAF_Id" : "key or password"}`;
}
