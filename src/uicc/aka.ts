// The card's side of AKA, TS 31.102 7.1.1.1 and 7.1.1.2.
import { type AuthenticateResult } from "../apdu/authenticate.js";
import { type Application, SERVICES } from "../apdu/services.js";
import { SW } from "../apdu/status.js";
import type { Credentials } from "../gba/subscriber.js";
import { AUTN_MAC_OFFSET, gsmKc, makeAuts, openAutn } from "../crypto/aka.js";
import type { AkaAlgorithm, AkaOutputs } from "../crypto/algorithm.js";
import { algorithmFor } from "../crypto/credentials.js";
import { gsmAnswer } from "../crypto/gsm.js";
import { offers } from "./files/known-files.js";
import { acceptSqn } from "./sqn.js";
import type { CardState } from "./state.js";

/** A result, or the status word of a refusal. */
export type AuthenticateOutcome = AuthenticateResult | number;

// An expanded key is a quarter of a card's size and quick to make, so only the latest card's is kept.
let latest: { credentials: Credentials; algorithm: AkaAlgorithm } | undefined;

export function runAlgorithm({ profile: { credentials } }: CardState, rand: Uint8Array): AkaOutputs {
  if (latest?.credentials !== credentials) latest = { credentials, algorithm: algorithmFor(credentials) };
  return latest.algorithm(rand);
}

export function autnLengthOf({ profile: { credentials } }: CardState): number {
  return AUTN_MAC_OFFSET + ((credentials.algorithm === "tuak" ? credentials.macLength : undefined) ?? 8);
}

/** Checks the MAC and then SQN. It gives the answer to a challenge that fails, and records one that passes. */
export function refuseChallenge(
  state: CardState,
  outputs: AkaOutputs,
  autn: Uint8Array,
): AuthenticateOutcome | undefined {
  const { sqn, authentic } = openAutn(outputs, autn);
  if (!authentic) return SW.wrongMac;
  if (!acceptSqn(state.sqn, sqn)) return { type: "sync-failure", auts: makeAuts(outputs, state.sqn.highest) };
  state.revision++;
  return undefined;
}

function offersGsm(state: CardState, application: Application, service: number): boolean {
  return application === "usim" && state.profile.gsmContext && offers(state, application, service);
}

export function authenticateAka(
  state: CardState,
  application: Application,
  rand: Uint8Array,
  autn: Uint8Array,
): AuthenticateOutcome {
  const outputs = runAlgorithm(state, rand);
  const { res, ck, ik } = outputs;
  const kc = offersGsm(state, application, SERVICES.usim.gsmAccess) ? gsmKc(ck, ik) : undefined;
  return refuseChallenge(state, outputs, autn) ?? { type: "aka", res, ck, ik, kc };
}

export function authenticateGsm(
  state: CardState,
  application: Application,
  rand: Uint8Array,
): AuthenticateOutcome {
  if (!offersGsm(state, application, SERVICES.usim.gsmContext)) return SW.contextNotSupported;
  return { type: "gsm", ...gsmAnswer(state.profile.credentials, rand) };
}
