// The ways in which a bootstrap is refused, by the card or by the BSF.
import type { CardLink } from "../../apdu/card-link.js";
import { hex } from "../../core/bytes.js";
import {
  type ErrorCode,
  type ErrorDetails,
  RefusedError,
  type SimstrapError,
  UnreachableError,
} from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { option } from "../../core/option-names.js";
import type { GbaMode } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { type AkaChallenge, decodeAkaNonce } from "../../wire/digest/gba.js";
import type { AuthHeader } from "../../wire/digest/header.js";
import { type DigestChallenge, describeOffer } from "../http/digest.js";
import { type ResponseHead, statusText } from "../http/messages.js";
import type { Subscription } from "./subscription.js";

/** What crossed the network, and so is no secret. Whoever has the keys can tell from it what went wrong. */
export interface Evidence {
  readonly challenge: AkaChallenge;
  readonly tried: readonly GbaMode[];
  readonly auts?: Uint8Array;
  /** The challenge was run as plain AKA, with no BSF and no choice of mode. */
  readonly outsideGba?: boolean;
}

/** The card did not take a challenge: its MAC is wrong, or its SQN stays out of range. */
export class ChallengeRejected extends RefusedError {
  readonly evidence: Evidence;

  constructor(code: ErrorCode, message: string, { hint, ...evidence }: ErrorDetails & Evidence) {
    super(code, message, { hint });
    this.evidence = evidence;
  }
}

/** A link that knows its card's keys, as the link to a software card does. */
export interface DiagnosingLink extends CardLink {
  /** Why the card rejected a challenge, if the cause can be found. */
  diagnoseRejection(evidence: Evidence): string | undefined;
}

/** Puts the cause into the error's hint, if the link can find it. */
export function withDiagnosis(error: ChallengeRejected, link: CardLink): ChallengeRejected {
  error.hint = (link as Partial<DiagnosingLink>).diagnoseRejection?.(error.evidence) ?? error.hint;
  return error;
}

export function outOfStep(
  { modes }: Subscription,
  { nonce }: DigestChallenge,
  auts: Uint8Array,
): RefusedError {
  const message = `the network's SQN is still out of the card's range after ${LIMITS.resynchronisations} resynchronisations`;
  return new ChallengeRejected("resync-failed", message, {
    hint: `The BSF or its HSS ignores AUTS. With the keys, \`simstrap explain\` reads both numbers from the nonce ${nonce} and the AUTS ${hex(auts)}.`,
    challenge: decodeAkaNonce(nonce) as AkaChallenge,
    tried: modes,
    auts,
  });
}

export type UbStep = "first request" | "response" | "AUTS";

function refusedResHint(res?: Uint8Array): string {
  return res?.includes(0)
    ? "This RES holds a zero byte, at which some servers cut it, as if it were a C string. Try again: most challenges give a RES with none. If that fails too, read the BSF's log."
    : "Check that card and HSS agree on the length of RES, and read the BSF's log.";
}

/** The server's 401 has no challenge that the subscription can answer. */
export function noUsableChallenge(offered: readonly AuthHeader[], usesAka: boolean): RefusedError {
  const sent = describeOffer(offered);
  if (usesAka && offered.some(({ parameters }) => /^AKAv2/i.test(parameters.algorithm ?? ""))) {
    return new RefusedError("no-aka", `the server offers AKAv2 and not AKAv1: it sent ${sent}`, {
      hint: "Ub uses AKAv1-MD5 (RFC 3310), and AKAv2 (RFC 4169) has another password. Set the server to AKAv1.",
    });
  }
  return new RefusedError(
    "no-aka",
    `the server did not offer ${usesAka ? "AKA" : "GBA_Digest"}: it sent ${sent}`,
    {
      hint: "Check that the URL is a BSF's, and not a NAF's or a proxy's.",
    },
  );
}

/** `res` is the password of the response that was refused. */
export function bsfRefusal(
  { impi, card }: Subscription,
  response: ResponseHead,
  step: UbStep,
  res?: Uint8Array,
): SimstrapError {
  const status = statusText(response);
  if ([502, 503, 504].includes(response.status)) {
    return new UnreachableError("bsf-unavailable", `the BSF is out of service (${status})`, {
      hint: "Its HSS or its store may be down. Try again later.",
    });
  }
  if (step !== "first request") {
    return new RefusedError("bsf-rejected-response", `the BSF did not accept our ${step} (${status})`, {
      hint: card ? refusedResHint(res) : "Check the password.",
    });
  }
  if (response.status === 403) {
    return new RefusedError("bsf-refused", `the BSF refused ${quote(impi)} (${status})`, {
      hint: `Its HSS may not know this IMPI, or not allow this mode. ${option("app")} picks the card's other identity.`,
    });
  }
  return new RefusedError(
    "no-aka",
    `the server did not offer AKA: it answered ${status} in place of a challenge`,
    {
      hint: 'Check the URL. The "BSF" of a 5G core, the Binding Support Function, is another service.',
    },
  );
}
