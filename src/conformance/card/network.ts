// The suite acts as the HSS and the BSF: it makes challenges, and computes the results that the card must give.
import {
  type AuthenticateRequest,
  type ResultOf,
  decodeAuthenticateResult,
  encodeAuthenticate,
} from "../../apdu/authenticate.js";
import { gbabpEntry } from "../../apdu/catalogue/by-application.js";
import { GBABP_BTID_OFFSET, EF_GBABP } from "../../apdu/catalogue/usim/gba.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus } from "../../apdu/status.js";
import { concat, hex } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { UA, makeBtid, makeNafId } from "../../gba/naf-id.js";
import type { MacHash, Subscriber } from "../../gba/subscriber.js";
import { type AuthenticationVector, makeVector, openAuts } from "../../crypto/aka.js";
import { algorithmFor } from "../../crypto/credentials.js";
import { KEY_SCHEDULES, type MasterKeys, ksExtNaf, ksIntNaf, maskAutn } from "../../crypto/gba.js";
import { broken, check, skip } from "../case.js";
import { type TestedCard, checkStatus } from "./tested-card.js";

/** One step of SEQ, with the usual 5 bits of IND. A card with more takes any SQN above its highest all the same. */
export const SEQ_STEP = 32;
const SQN_END = 2 ** 48;
/** A card has no clock. A handset that later finds this lifetime in EF_GBABP bootstraps anew. */
const LONG_PAST = "2000-01-01T00:00:00Z";

export interface Challenge extends AuthenticationVector {
  readonly sqn: number;
}

export function subscriberFor({ subscriber }: TestedCard): Subscriber {
  return subscriber ?? skip(`it needs the card's keys, from ${option("subscribers")}`);
}

export async function authenticate(card: TestedCard, request: AuthenticateRequest): Promise<Response> {
  await card.access.returnToApplication();
  return card.access.send(encodeAuthenticate(request));
}

export function resultOf<Type extends AuthenticateRequest["type"]>(
  type: Type,
  response: Response,
): ResultOf<Type> {
  checkStatus("AUTHENTICATE", response, SW.ok);
  return decodeAuthenticateResult(type, response.data);
}

/** The card's result for a challenge that it must accept. */
export function accepted<Type extends "aka" | "gba-bootstrap">(
  type: Type,
  response: Response,
  what = "a fresh challenge",
): Exclude<ResultOf<Type>, { type: "sync-failure" }> {
  const result = resultOf(type, response);
  check(result.type !== "sync-failure", `${what} to be accepted`, "a synchronisation failure");
  return result as Exclude<ResultOf<Type>, { type: "sync-failure" }>;
}

/** The SQN_MS in the card's answer to a challenge that it must turn down as stale. */
export function sqnInAuts(
  card: TestedCard,
  { rand }: Challenge,
  result: ResultOf<"aka" | "gba-bootstrap">,
): number {
  check(result.type === "sync-failure", "a synchronisation failure, with AUTS", "the challenge was accepted");
  const sqn = openAuts(algorithmFor(subscriberFor(card).credentials)(rand), result.auts);
  return (
    sqn ?? broken("an AUTS whose MAC-S verifies with f1*, f5* and an AMF of zero", `AUTS ${hex(result.auts)}`)
  );
}

/** The first of `steps` values of SEQ that the card has not seen, with an IND of zero. */
export function reserveSqns(card: TestedCard, steps = 1): number {
  const first = (Math.floor((card.learned.sqn ?? 0) / SEQ_STEP) + 1) * SEQ_STEP;
  if (first + steps * SEQ_STEP > SQN_END) skip("the card's SQN is too near its end");
  card.learned.sqn = first + (steps - 1) * SEQ_STEP;
  return first;
}

export function challenge(card: TestedCard, sqn = reserveSqns(card)): Challenge {
  const { credentials, amf } = subscriberFor(card);
  return { ...makeVector(algorithmFor(credentials), card.random(16), sqn, amf), sqn };
}

export function sendAka(card: TestedCard, { rand, autn }: Challenge): Promise<Response> {
  return authenticate(card, { type: "aka", rand, autn });
}

/**
 * Learns the card's SQN from the AUTS that SQN 0 draws, so that no challenge moves it further than it must.
 * A new card may accept SQN 0 once. One that accepts it again checks no SQN, and any will do.
 */
export async function learnSqn(card: TestedCard): Promise<void> {
  for (let attempt = 0; attempt < 2; attempt++) {
    const stale = challenge(card, 0);
    const response = await sendAka(card, stale);
    const came = `${describeStatus(response.sw)}: either the card is at fault, or K, OPc or the algorithm is not its own`;
    check(response.sw !== SW.wrongMac, "the card to verify a MAC made with the given keys", came);
    const result = resultOf("aka", response);
    if (result.type !== "sync-failure") continue;
    card.learned.sqn = sqnInAuts(card, stale, result);
    return;
  }
  card.learned.sqn = subscriberFor(card).sqn;
}

export function masked(card: TestedCard, plain: Challenge, macHash?: MacHash): Challenge {
  const hash = macHash ?? card.learned.macHash ?? subscriberFor(card).macHash;
  return { ...plain, autn: maskAutn(plain.autn, plain.ik, hash) };
}

export function sendBootstrap(card: TestedCard, { rand, autn }: Challenge): Promise<Response> {
  return authenticate(card, { type: "gba-bootstrap", rand, autn });
}

export interface Bootstrapped extends Challenge, MasterKeys {
  readonly result: Extract<ResultOf<"gba-bootstrap">, { type: "gba-bootstrap" }>;
  readonly impi: string;
  readonly btid: string;
}

/** TS 33.220 5.3.2 lets a card use either hash for MAC*, and few subscriber files say which. */
async function sendWithEitherHash(card: TestedCard, plain: Challenge): Promise<Response> {
  const first = card.learned.macHash ?? subscriberFor(card).macHash;
  const response = await sendBootstrap(card, masked(card, plain, first));
  if (response.sw !== SW.wrongMac) {
    card.learned.macHash = first;
    return response;
  }
  const other = first === "sha1" ? "sha256" : "sha1";
  const second = await sendBootstrap(card, masked(card, plain, other));
  if (second.sw !== SW.wrongMac) card.learned.macHash = other;
  return second;
}

/** A GBA_U bootstrap, up to the point where the ME would write the B-TID. */
export async function bootstrapOnCard(card: TestedCard): Promise<Bootstrapped> {
  const plain = challenge(card);
  const result = accepted("gba-bootstrap", await sendWithEitherHash(card, plain));
  const { rand, ck, ik } = plain;
  const impi = card.profile.impi ?? "";
  const keys = KEY_SCHEDULES[subscriberFor(card).keySchedule]({ ks: concat(ck, ik), rand, impi });
  return { ...plain, ...keys, result, impi, btid: makeBtid(rand, "b.test") };
}

/** TS 31.102 5.2.20. The lifetime is left empty on a card whose EF_GBABP has no room for it. */
export async function bootstrap(card: TestedCard): Promise<Bootstrapped> {
  const done = await bootstrapOnCard(card);
  const { size = 0 } = await card.select(EF_GBABP);
  const entry = [LONG_PAST, ""]
    .map((lifetime) => gbabpEntry({ ...done, lifetime }))
    .find(({ length }) => length <= size);
  if (!entry) skip(`EF_GBABP has ${size} bytes, too few for a B-TID`);
  const refusal = await card.access.updateGbabp(card.profile.type, entry, GBABP_BTID_OFFSET);
  if (refusal !== undefined) broken("EF_GBABP to take the B-TID", refusal);
  return done;
}

/** A NAF that the card has never met. */
export function newNafId(card: TestedCard): Uint8Array {
  return makeNafId(`${hex(card.random(4))}.test`, UA.unlisted);
}

export function sendNafDerivation(
  card: TestedCard,
  nafId: Uint8Array,
  impi = card.profile.impi,
): Promise<Response> {
  return authenticate(card, {
    type: "gba-naf",
    nafId,
    impi: card.profile.type === "usim" ? impi : undefined,
  });
}

export interface NafKeys {
  readonly nafId: Uint8Array;
  readonly btid: string;
  /** What the card returned. */
  readonly returned: Uint8Array;
  readonly ksExtNaf: Uint8Array;
  readonly ksIntNaf: Uint8Array;
}

export async function deriveNafKeys(
  card: TestedCard,
  { ksExt, ksInt, rand, impi, btid }: Bootstrapped,
  nafId = newNafId(card),
): Promise<NafKeys> {
  const response = await sendNafDerivation(card, nafId, impi);
  if (response.sw === SW.noKeyMemory) skip("the card has no room for a NAF_ID and its B-TID");
  return {
    nafId,
    btid,
    returned: resultOf("gba-naf", response).ksExtNaf,
    ksExtNaf: ksExtNaf({ ks: ksExt, rand, impi }, nafId),
    ksIntNaf: ksIntNaf({ ks: ksInt, rand, impi }, nafId),
  };
}
