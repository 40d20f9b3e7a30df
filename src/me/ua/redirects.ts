import { RefusedError } from "../../core/errors.js";
import { overLimit } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { headerValue } from "../../wire/http.js";
import type { HttpResponse } from "../http/messages.js";
import type { UaRequest } from "./digest-client.js";

const MAX_REDIRECTS = 10;
/** Of the caller's headers, only these go to another origin: any other may be a credential or an identity. */
const HARMLESS_HEADER = /^(accept(-\w+)?|user-agent|content-type|range)$/i;

export interface Senders {
  /** Authenticates, when the server asks. */
  trusted(request: UaRequest): Promise<HttpResponse>;
  /** Carries no credentials of any kind. */
  anonymous(request: UaRequest): Promise<HttpResponse>;
}

export interface Arrival {
  readonly response: HttpResponse;
  readonly url: URL;
  /** A redirect led away from the first host, so the ME did not authenticate. */
  readonly anonymous: boolean;
}

function redirected(request: UaRequest, status: number, location: string): UaRequest {
  const url = URL.canParse(location, request.url.href) ? new URL(location, request.url) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new RefusedError(
      "bad-redirect",
      `the server redirects to ${quote(location)}, which is not an HTTP URL`,
    );
  }
  const sameOrigin = url.origin === request.url.origin;
  const headers = request.headers.filter(([name]) => sameOrigin || HARMLESS_HEADER.test(name));
  // RFC 9110 15.4
  const becomesGet = status === 303 ? request.method !== "HEAD" : status <= 302 && request.method === "POST";
  if (!becomesGet) return { ...request, url, headers };
  return {
    ...request,
    url,
    method: "GET",
    body: undefined,
    headers: headers.filter(([name]) => !/^content-/i.test(name)),
  };
}

/** Follows redirects. Credentials never go to another host, or out of TLS. */
export async function followRedirects(first: UaRequest, senders: Senders): Promise<Arrival> {
  let request = first;
  let anonymous = false;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await (anonymous ? senders.anonymous(request) : senders.trusted(request));
    const location = headerValue(response.headers, "location");
    if (![301, 302, 303, 307, 308].includes(response.status) || !location)
      return { response, url: request.url, anonymous };
    await response.discard();
    const { url } = request;
    request = redirected(request, response.status, location);
    anonymous ||=
      request.url.hostname !== url.hostname ||
      (url.protocol === "https:" && request.url.protocol === "http:");
  }
  throw overLimit(RefusedError, "the chain of redirects", String(MAX_REDIRECTS));
}
