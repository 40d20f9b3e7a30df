// The client's side of Digest, which Ub and Ua share.
import { equalText } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { rememberLast } from "../../core/remember.js";
import { quote } from "../../core/text.js";
import type { Party } from "../../core/trace.js";
import {
  type AuthHeader,
  type Parameters,
  formatAuthorization,
  parseAuthHeader,
  parseAuthenticationInfo,
} from "../../wire/digest/header.js";
import {
  Digest,
  type DigestAlgorithm,
  type DigestInputs,
  digestAlgorithm,
  nonceCount,
} from "../../wire/digest/response.js";
import { headerValue } from "../../wire/http.js";
import { type ResponseHead, requestTarget } from "./messages.js";

export interface DigestChallenge {
  readonly parameters: Parameters;
  readonly realm: string;
  readonly nonce: string;
  readonly algorithm: DigestAlgorithm;
}

function hasUnknownQop(challenge: DigestChallenge): boolean {
  return !!challenge.parameters.qop && !offersQop(challenge, "auth") && !offersQop(challenge, "auth-int");
}

export function challengesOf({ headers }: ResponseHead): AuthHeader[] {
  return parseAuthHeader(headerValue(headers, "www-authenticate") ?? "");
}

/** The Digest challenges whose algorithm we know, in the server's order. Those with only unknown qops come last. */
export function digestChallenges(offered: readonly AuthHeader[]): DigestChallenge[] {
  const challenges: DigestChallenge[] = [];
  for (const { scheme, parameters } of offered) {
    const { realm, nonce } = parameters;
    const algorithm = digestAlgorithm(parameters.algorithm);
    if (scheme === "digest" && realm !== undefined && nonce && algorithm)
      challenges.push({ parameters, realm, nonce, algorithm });
  }
  return challenges.length > 1
    ? challenges.sort((a, b) => Number(hasUnknownQop(a)) - Number(hasUnknownQop(b)))
    : challenges;
}

/** For an error: what a server offered instead. */
export function describeOffer(offered: readonly AuthHeader[]): string {
  const each = offered.map(({ scheme, parameters: { algorithm = "MD5", realm = "", nonce } }) =>
    scheme === "digest"
      ? `Digest ${quote(algorithm)} for ${quote(realm)}${nonce ? "" : " with no nonce"}`
      : quote(scheme),
  );
  return each.slice(0, 4).join(", ") || "no challenge";
}

const qopTokens = rememberLast((list: string) => list.split(",").map((token) => token.trim().toLowerCase()));

export function offersQop({ parameters }: DigestChallenge, qop: string): boolean {
  return qopTokens(parameters.qop ?? "").includes(qop);
}

/** One of the offered tokens; undefined when the server offers none, which means the form of RFC 2069. */
export function chooseQop(
  { parameters }: DigestChallenge,
  preferred: readonly string[],
  peer: Party,
): string | undefined {
  if (!parameters.qop) return undefined;
  const offered = qopTokens(parameters.qop);
  const qop = preferred.find((token) => offered.includes(token));
  if (qop) return qop;
  throw new RefusedError(
    "bad-challenge",
    `the ${peer} offers the qop ${quote(parameters.qop)}, and not ${preferred.join(" or ")}`,
  );
}

export const noQopWarning = (peer: Party): string =>
  `the ${peer} offers no qop, so Digest has the old form of RFC 2069`;

interface AuthorizeInputs extends Pick<DigestInputs, "username" | "password" | "qop" | "first"> {
  readonly method: string;
  readonly url: URL;
  readonly body?: Uint8Array;
  readonly count: number;
  readonly cnonce: string;
  readonly auts?: string;
}

export interface Authorization {
  readonly header: string;
  readonly response: string;
  readonly digest: Digest;
  readonly qop?: string;
}

/** RFC 7616 4: a server that names UTF-8 expects the user name and the password in NFC. */
export function inCharset({ parameters }: DigestChallenge, text: string): string {
  return parameters.charset?.toUpperCase() === "UTF-8" ? text.normalize("NFC") : text;
}

export function authorize(challenge: DigestChallenge, answer: AuthorizeInputs): Authorization {
  const { parameters, realm, nonce, algorithm } = challenge;
  const { password, qop, auts, first } = answer;
  const username = inCharset(challenge, answer.username);
  const uri = requestTarget(answer.url);
  const nc = qop && nonceCount(answer.count);
  const cnonce = qop || algorithm.session ? answer.cnonce : undefined;
  const digest = new Digest({ algorithm, username, realm, password, nonce, uri, qop, nc, cnonce, first });
  const response = digest.response(answer.method, answer.body);
  const { opaque, algorithm: name } = parameters;
  const header = formatAuthorization({
    username,
    realm,
    nonce,
    uri,
    qop,
    nc,
    cnonce,
    response,
    opaque,
    algorithm: name,
    auts,
  });
  return { header, response, digest, qop };
}

export function authenticationInfoOf({ headers }: ResponseHead): Parameters {
  return parseAuthenticationInfo(headerValue(headers, "authentication-info"));
}

export function checkRspauth(
  rspauth: string,
  { digest }: Authorization,
  body: Uint8Array | undefined,
  peer: Party,
): void {
  if (equalText(rspauth.toLowerCase(), digest.rspauth(body))) return;
  throw new RefusedError(
    "bad-rspauth",
    `the ${peer}'s rspauth does not verify, so its answer is not trusted`,
    {
      hint: "Something on the way changed the answer, or the server computes rspauth wrongly. It is the request's digest with an empty method, over the exact bytes of the body.",
    },
  );
}

export function missingRspauth(peer: Party): RefusedError {
  return new RefusedError(
    "no-rspauth",
    `the ${peer} sent no rspauth, so nothing proves that the answer is its own`,
    {
      hint: "The server must send Authentication-Info with rspauth.",
    },
  );
}
