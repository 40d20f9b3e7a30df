// The Key Center over HTTP, TS 33.110 C.2.
//
// Its refusals:
// - 400: The type or the body is wrong, or the ICCID is not known. The body says which.
// - 403: The terminal is not trusted or is blocked, its credential does not list the Terminal_ID, a rule or the USS
//   forbids the key, or the B-TID is unknown, expired or not GBA_U. The connection is closed, and only the log says
//   which.
// - 404, 405: The URI is not a key request's; the method is not POST.
// - 501: The `requesttype` is another.
// - 503: The BSF or the store cannot be reached. It has `Retry-After`.
// - 504: The BSF did not answer in time.
// - 505: The request is not in HTTP/1.1.
import type { IncomingMessage, Server } from "node:http";
import type { TLSSocket } from "node:tls";
import type { Clock } from "../../core/clock.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import * as wire from "../../wire/xml/key-center.js";
import { createPskServer } from "../http/psk-server.js";
import { CLOSE, type Outcome, type Reply, failureReply, refusal, typedReply } from "../http/reply.js";
import { type Reporting, requestBody, serve } from "../http/server.js";
import type { KeyAndCertificate } from "../pki/authority.js";
import type { KeyCenter } from "./key-center.js";
import type { TrustedTerminal } from "./policy.js";
import type { Terminals } from "./terminals.js";

/** The terminal is authenticated by now, and may be told what is wrong with its own request. */
function badRequest(outcome: Outcome): Reply {
  return { ...typedReply(400, "text/plain", `Bad Request: ${outcome.reason}\n`, CLOSE), outcome };
}

/** Table C.2.2-1: the checks of the request line and the headers. */
function misdirected({ httpVersion, method, url = "", headers }: IncomingMessage): Reply | undefined {
  const because = (reason: string): Outcome => ({ result: "bad-request", reason });
  if (httpVersion !== "1.1") return refusal(505, because(`the request is in HTTP/${httpVersion}`), CLOSE);
  const target = URL.canParse(url, "https://host") ? new URL(url, "https://host") : undefined;
  const requestType = target?.searchParams.get("requesttype");
  if (target?.pathname !== wire.KEY_REQUEST_PATH || !requestType)
    return refusal(404, because(`${quote(url)} is not the URI of a key request`));
  if (method !== "POST") return refusal(405, because(`the method is ${method}`), [["Allow", "POST"]]);
  if (requestType !== wire.UICC_KEY_REQUEST)
    return refusal(501, because(`the request type is ${quote(requestType)}`));
  if (wire.isMediaType(headers["content-type"], wire.KEY_REQUEST_TYPE)) return undefined;
  return badRequest(because(`the Content-Type must be ${wire.KEY_REQUEST_TYPE}`));
}

function failed(error: unknown, subject: string | undefined): Reply {
  const general = failureReply(error);
  const outcome = { ...(general.outcome as Outcome), subject };
  if (codeOf(error) === "timeout") return refusal(504, outcome);
  if (!(error instanceof RefusedError)) return { ...general, outcome };
  if (error.code === "bad-xml" || error.code === "over-limit") return badRequest(outcome);
  // Steps 6a and 8a end the TLS connection too.
  return refusal(403, outcome, CLOSE);
}

export interface ServerSettings {
  readonly certificate: KeyAndCertificate;
  readonly pskHint: string;
  readonly clock: Clock;
  readonly reporting: Reporting;
}

/** One port serves both profiles of annex F. */
export function createKeyCenterServer(
  keyCenter: KeyCenter,
  terminals: Terminals,
  { certificate, pskHint, clock, reporting }: ServerSettings,
): Server {
  const handle = async (request: IncomingMessage): Promise<Reply> => {
    let subject: string | undefined;
    try {
      const terminal: TrustedTerminal =
        psk.holderOf(request.socket) ?? terminals.certified(request.socket as TLSSocket);
      subject = terminal.name;
      const early = misdirected(request);
      if (early) return early;
      const granted = await keyCenter.grant(terminal, wire.decodeKeyRequest(await requestBody(request)));
      const body = wire.encodeKeyResponse(granted);
      const reply = typedReply(200, wire.KEY_RESPONSE_TYPES[0], body, [["Cache-Control", "no-store"]]);
      return { ...reply, outcome: { result: "ok", subject } };
    } catch (error) {
      return failed(error, subject);
    }
  };
  const { party, operation, trace } = reporting;
  const psk = createPskServer(serve(handle, reporting), {
    // TLS checks that a client holds the key of its certificate, and `terminals` whether it is trusted.
    tls: { ...certificate, requestCert: true, rejectUnauthorized: false },
    hint: pskHint,
    clock,
    find: ({ identity }) => terminals.pskFor(identity),
    onFailure: (outcome) => trace?.({ type: "outcome", party, operation, ...outcome }),
  });
  return psk.server;
}
