// The BSF's end of Nbsp, TS 29.309 5.2.2.2, with the errors of TS 29.500 5.2.7.
//
// Its refusals:
// - 400: `INVALID_MSG_FORMAT`, `MANDATORY_IE_MISSING`, `MANDATORY_IE_INCORRECT`, `OPTIONAL_IE_INCORRECT`.
//   `invalidParams` points at the member.
// - 403: `NAF_NOT_AUTHORIZED`. The peer is not listed, or may not have that name or type of key.
// - 404: `CONTEXT_NOT_FOUND`. The B-TID is unknown or has expired. TS 29.309 names no error for this.
// - 404, 405, 413, 415: `RESOURCE_URI_STRUCTURE_NOT_FOUND` with 404. Wrong path, method, size or content type.
// - 503: | The store is down.
import { STATUS_CODES } from "node:http";
import http2, { type IncomingHttpHeaders, type ServerHttp2Session, type ServerHttp2Stream } from "node:http2";
import type { Socket } from "node:net";
import { RefusedError, UnreachableError, codeOf, messageOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { addressOf } from "../http/connections.js";
import type { Listening } from "../http/listen.js";
import { Access, type ServerOptions } from "../peers/access.js";
import { messageTrace } from "../peers/dial.js";
import { listenForPeers, reportFailure } from "../peers/serving.js";
import type { Zn, ZnProvider } from "../zn.js";
import { JSON_TYPE, NO_SUCH_PATH, PROBLEM_TYPE, RETRIEVAL_PATH, messageEvent, readStream } from "./api.js";
import { BadMessage, decodeRequest, encodeRequest, encodeResponse } from "./messages.js";

const ABOUT = { party: "BSF", operation: "nbsp" } as const;
const SETTINGS = { maxConcurrentStreams: 1024, maxHeaderListSize: LIMITS.httpHeaderBytes };

interface Problem {
  readonly status: number;
  readonly cause?: string;
  readonly detail?: string;
  readonly invalidParams?: unknown;
}

/** A request that is not a well-formed call of Nbsp's one operation. */
class Misdirected extends RefusedError {
  constructor(readonly problem: Problem & { detail: string }) {
    super("bad-nbsp", problem.detail);
  }
}

function checkHeaders(headers: IncomingHttpHeaders): void {
  if (headers[":path"]?.split("?")[0] !== RETRIEVAL_PATH) {
    throw new Misdirected({
      status: 404,
      cause: NO_SUCH_PATH,
      detail: `the only operation here is ${RETRIEVAL_PATH}`,
    });
  }
  if (headers[":method"] !== "POST")
    throw new Misdirected({ status: 405, detail: "the method must be POST" });
  if (headers["content-type"]?.split(";")[0].trim().toLowerCase() !== JSON_TYPE) {
    throw new Misdirected({ status: 415, detail: `the content type must be ${JSON_TYPE}` });
  }
}

/** A peer is told what is wrong with its message, but not why it is refused a key. */
function problemOf(error: unknown): Problem {
  if (error instanceof Misdirected) return error.problem;
  if (error instanceof BadMessage) {
    return {
      status: 400,
      cause: error.problemCause,
      detail: error.message,
      invalidParams: error.invalidParams,
    };
  }
  if (error instanceof UnreachableError) return { status: 503 };
  switch (codeOf(error)) {
    case "naf-not-authorised":
      return { status: 403, cause: "NAF_NOT_AUTHORIZED" };
    case "unknown-btid":
      return { status: 404, cause: "CONTEXT_NOT_FOUND", detail: "the B-TID is unknown or has expired" };
    case "over-limit":
      return { status: 413, detail: messageOf(error) };
    default:
      return { status: 500, cause: "SYSTEM_FAILURE" };
  }
}

function respond(stream: ServerHttp2Stream, status: number, json: object): void {
  if (stream.destroyed || stream.closed) return;
  stream.respond({
    ":status": status,
    "content-type": status === 200 ? JSON_TYPE : PROBLEM_TYPE,
    "cache-control": "no-store",
    ...(status === 405 && { allow: "POST" }),
    ...(status === 503 && { "retry-after": "1" }),
  });
  // The answer to HEAD has ended with its headers.
  if (!stream.writableEnded) stream.end(`${JSON.stringify(json)}\n`);
}

async function serveStream(
  stream: ServerHttp2Stream,
  headers: IncomingHttpHeaders,
  admit: () => Zn,
  options: ServerOptions,
): Promise<void> {
  const { timeoutMs = LIMITS.timeoutMs, trace } = options;
  const show = messageTrace(options);
  const deadline = setTimeout(() => stream.close(http2.constants.NGHTTP2_CANCEL), 2 * timeoutMs);
  stream.on("close", () => clearTimeout(deadline));
  // A client may reset a stream whose body is never read.
  stream.on("error", () => undefined);
  const peer = stream.session && addressOf(stream.session.socket);
  let subject: string | undefined;
  try {
    // The peer is checked first, so that the body of an unknown peer is never buffered.
    const zn = admit();
    const body = await readStream(stream);
    checkHeaders(headers);
    const request = decodeRequest(body);
    subject = request.btid;
    show?.(messageEvent("NAF", "BSF", "BootstrappingInfoRequest", encodeRequest(request)));
    const response = encodeResponse(await zn.fetchKeys(request), request.btid);
    show?.(messageEvent("BSF", "NAF", "BootstrappingInfoResponse", response));
    respond(stream, 200, response);
    trace?.({ type: "outcome", ...ABOUT, peer, subject, result: "ok" });
  } catch (error) {
    const problem = problemOf(error);
    show?.(messageEvent("BSF", "NAF", "ProblemDetails", problem));
    respond(stream, problem.status, { title: STATUS_CODES[problem.status], ...problem });
    reportFailure(trace, { ...ABOUT, peer, subject }, error);
  }
}

/** Sends a GOAWAY once no request has been open for `idleMs`. A PING does not count as a request. */
function closeWhenIdle(session: ServerHttp2Session, idleMs: number): void {
  let open = 0;
  const idle = setTimeout(() => open === 0 && session.close(), idleMs).unref();
  session.on("close", () => clearTimeout(idle));
  session.on("stream", (stream) => {
    open++;
    stream.on("close", () => --open === 0 && idle.refresh());
  });
}

export async function serveNbsp(
  bsf: ZnProvider,
  options: ServerOptions & { readonly idleMs?: number },
): Promise<Listening> {
  const { timeoutMs = LIMITS.timeoutMs, idleMs = 3 * timeoutMs } = options;
  const access = new Access("Nbsp", options);
  const server = access.tls
    ? http2.createSecureServer({ ...access.tls, settings: SETTINGS })
    : http2.createServer({ settings: SETTINGS });
  const sessions = new Set<ServerHttp2Session>();
  server.on("session", (session: ServerHttp2Session) => {
    let zn: Zn | undefined;
    const admit = (): Zn => (zn ??= bsf.znFor(access.policyFor(access.admit(session.socket))));
    sessions.add(session);
    closeWhenIdle(session, idleMs);
    // RFC 9113 6.5.3: a client that does not acknowledge our SETTINGS is not waited for.
    const greeting = setTimeout(() => session.destroy(), timeoutMs);
    session.once("localSettings", () => clearTimeout(greeting));
    session.on("close", () => {
      clearTimeout(greeting);
      sessions.delete(session);
    });
    session.on("stream", (stream, headers) => void serveStream(stream, headers, admit, options));
  });
  // After a GOAWAY, Node closes only its own half, and would wait for the client's for ever.
  server.on(access.tls ? "secureConnection" : "connection", (socket: Socket) => {
    socket.once("finish", () => setTimeout(() => socket.destroy(), idleMs).unref());
  });
  server.on("sessionError", (error: Error) => {
    if (codeOf(error) !== "ERR_HTTP2_ERROR") return;
    const reason = `a client does not speak HTTP/2 with prior knowledge: ${error.message}`;
    options.trace?.({ type: "outcome", ...ABOUT, result: "bad-nbsp", reason });
  });
  return listenForPeers(server, options, ABOUT, () => sessions.forEach((session) => session.close()));
}
