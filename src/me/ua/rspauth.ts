// Whether the answer to an authenticated request is the NAF's own, RFC 7616 3.5.
import { LIMITS } from "../../core/limits.js";
import type { Party } from "../../core/trace.js";
import { headerValue } from "../../wire/http.js";
import { type Authorization, authenticationInfoOf, checkRspauth, missingRspauth } from "../http/digest.js";
import { type HttpResponse, wholeResponse } from "../http/messages.js";

export interface AnswerPolicy {
  readonly peer?: Party;
  /** A successful response without rspauth is refused. */
  readonly requireRspauth?: boolean;
  readonly maxAuthIntBytes?: number;
}

/** The response to a request that carried no credentials. */
export async function unauthenticated(
  { requireRspauth, peer = "NAF" }: AnswerPolicy,
  response: HttpResponse,
): Promise<HttpResponse> {
  if (!requireRspauth || response.status >= 300) return response;
  await response.discard();
  throw missingRspauth(peer);
}

/** The same response, which runs `check` once its body has been read or streamed. */
function checkedAtEnd(response: HttpResponse, check: () => void): HttpResponse {
  return {
    status: response.status,
    reason: response.reason,
    get headers() {
      return response.headers;
    },
    async read(limitBytes) {
      const body = await response.read(limitBytes);
      check();
      return body;
    },
    async *stream() {
      yield* response.stream();
      check();
    },
    discard: () => response.discard().then(check),
  };
}

export async function verifyAnswer(
  { peer = "NAF", requireRspauth, maxAuthIntBytes = LIMITS.authIntBodyBytes }: AnswerPolicy,
  response: HttpResponse,
  proof: Authorization & { readonly overTls: boolean },
  warn: (text: string) => void,
): Promise<HttpResponse> {
  const coversBody = proof.qop === "auth-int";
  const inHead = authenticationInfoOf(response).rspauth;
  const check = (body?: Uint8Array): void => {
    const rspauth = inHead ?? authenticationInfoOf(response).rspauth;
    if (rspauth !== undefined) return checkRspauth(rspauth, proof, body, peer);
    if (requireRspauth && response.status < 300) throw missingRspauth(peer);
    // An error may come from before the server has authenticated the request.
    if (response.status < 400 && (coversBody || !proof.overTls))
      warn(`the ${peer} sent no rspauth, so nothing protects its answer`);
  };
  const trails =
    inHead === undefined && /authentication-info/i.test(headerValue(response.headers, "trailer") ?? "");
  if (coversBody && (inHead !== undefined || trails)) {
    const body = await response.read(maxAuthIntBytes);
    check(body);
    return wholeResponse(response, body);
  }
  if (trails) return checkedAtEnd(response, check);
  try {
    check();
    return response;
  } catch (error) {
    await response.discard();
    throw error;
  }
}
