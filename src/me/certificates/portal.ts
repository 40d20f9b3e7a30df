// The UE's exchanges with a PKI portal: each uses Digest auth-int, and a response without rspauth is refused.
import { fromUtf8 } from "../../core/bytes.js";
import { RefusedError, type SimstrapError, UnreachableError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { traceHint } from "../../core/option-names.js";
import { UA } from "../../gba/naf-id.js";
import { printable } from "../../core/text.js";
import { headerValue } from "../../wire/http.js";
import { type HttpResponse, statusText } from "../http/messages.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import type { UaRequest } from "../ua/digest-client.js";

export interface Portal extends Pick<UaRequest, "naf" | "uaProtocol"> {
  /** A URL that ends in `/` is the base of `enrol` and `getcertificate`. Any other is used as it is. */
  readonly url: URL;
}

export interface PortalResponse {
  readonly contentType: string | undefined;
  readonly body: Uint8Array;
}

const MAX_REASON_CHARACTERS = 300;

/** By the statuses of TS 24.109 tables 6.2.4-1 and 6.3.2-1. */
const HINTS: Readonly<Record<number, string | undefined>> = {
  400: "The portal could not read the request. `openssl req -verify -in FILE` checks one of your own.",
  401: "A portal's realm begins with 3GPP-bootstrapping, and this server offers no such challenge.",
  403: "The subscriber's USS must allow this kind of certificate, and every name must be its IMPI or an identity in that USS. A request with no name lets the portal choose.",
  404: "Check the portal's URL and, for a CA certificate, the issuer's name.",
  501: "The portal does not offer this. The lab gives WIM authentication codes once pkiPortal.wimCodeKey is set.",
};

const PROOF_HINT =
  "The key must be made on a card whose maker the portal trusts. The lab's setting is pkiPortal.wimMakers.";

export function badAnswer(problem: string): RefusedError {
  return new RefusedError("bad-portal-answer", `the PKI portal's answer ${problem}`, {
    hint: `Nothing was stored. ${traceHint("the exchange")}`,
  });
}

function failure(response: HttpResponse, { contentType = "", body }: PortalResponse): SimstrapError {
  const text = /^text\/plain/i.test(contentType) ? fromUtf8(body).trim() : "";
  const reason =
    text && text !== response.reason ? `: ${printable(text.slice(0, MAX_REASON_CHARACTERS))}` : "";
  const message = `the PKI portal answered ${statusText(response)}${reason}`;
  if (response.status !== 503)
    return new RefusedError("portal-refused", message, {
      hint: /proof of key origin/.test(text)
        ? PROOF_HINT
        : (HINTS[response.status] ?? traceHint("the exchange")),
    });
  const delay = /^\d{1,9}$/.exec(headerValue(response.headers, "retry-after") ?? "");
  return new UnreachableError("portal-unavailable", message, {
    hint: `Try again ${delay ? `in ${delay[0]} s` : "later"}.`,
  });
}

export async function answerOf(response: HttpResponse): Promise<PortalResponse> {
  const contentType = headerValue(response.headers, "content-type");
  const answer = { contentType, body: await response.read(LIMITS.protocolBodyBytes) };
  if (response.status !== 200) throw failure(response, answer);
  return answer;
}

export async function askPortal(
  me: MobileEquipment,
  { url: given, naf, uaProtocol = UA.pkiPortal }: Portal,
  {
    path,
    query,
    below = "",
    ...request
  }: Pick<UaRequest, "method" | "headers" | "body"> & { path: string; query: string; below?: string },
): Promise<PortalResponse> {
  const url = new URL(given.pathname.endsWith("/") ? path : "", given);
  url.pathname += below;
  url.search = given.search ? `${query}&${given.search.slice(1)}` : query;
  const client = await me.uaClient();
  const { response } = await client.send(
    {
      ...request,
      url,
      naf,
      uaProtocol,
      peer: "PKI portal",
      qop: "auth-int",
      requireRspauth: true,
      maxAuthIntBytes: LIMITS.protocolBodyBytes,
    },
    { follow: false },
  );
  return answerOf(response);
}
