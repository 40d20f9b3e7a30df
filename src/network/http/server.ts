import http, {
  type IncomingMessage,
  type RequestListener,
  STATUS_CODES,
  type ServerResponse,
} from "node:http";
import https from "node:https";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { TLSSocket, TlsOptions } from "node:tls";
import { BoundedMap } from "../../core/bounded-map.js";
import { EMPTY, hex } from "../../core/bytes.js";
import { Batcher } from "../../scheduling/batcher.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import type { HeaderLines, Party, TraceEvent } from "../../core/trace.js";
import { headerLines, readBody } from "../../wire/http.js";
import { isTls } from "../../wire/tls/session.js";
import { connectionOf } from "./connections.js";
import {
  CLOSE,
  type Outcome,
  type Reply,
  type SessionSummary,
  failureReply,
  refusal,
  sendReply,
} from "./reply.js";

export type Handler = (request: IncomingMessage) => Promise<Reply>;

/** A client has this long to send a request's headers, and six times as long for all of it. */
const HTTP_LIMITS: http.ServerOptions = {
  maxHeaderSize: LIMITS.httpHeaderBytes,
  headersTimeout: LIMITS.timeoutMs,
  requestTimeout: 6 * LIMITS.timeoutMs,
  keepAliveTimeout: 3 * LIMITS.timeoutMs,
  connectionsCheckingInterval: 1000,
  // `badHostReply` makes this check, so that the refusal is logged.
  requireHostHeader: false,
};

/** TS 33.210 6.2: TLS 1.2 and 1.3 only, with ephemeral keys and AEAD. */
export const TLS_PROFILE: TlsOptions = {
  minVersion: "TLSv1.2",
  ciphers:
    "TLS_AES_128_GCM_SHA256:TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:ECDHE+AESGCM:ECDHE+CHACHA20",
  handshakeTimeout: LIMITS.timeoutMs,
};

/** TS 33.222 5.3.1.5 allows up to 24 hours. */
const SESSION_SECONDS = 2 * 3600;
export const MAX_TLS_SESSIONS = 10_000;

/** RFC 9112 9.6: a client that has closed its sending side may still wait for the answer. Node would hang up. */
function answerHalfClosed<Server extends http.Server>(server: Server): Server {
  return Object.assign(server, { httpAllowHalfOpen: true });
}

/** An HTTPS server that keeps no TLS sessions. */
export function createTlsServer(listener: RequestListener, tls: TlsOptions): https.Server {
  const server = https.createServer({ ...HTTP_LIMITS, ...TLS_PROFILE, ...tls }, listener);
  // Half-open is allowed only after the handshake, because a client that closes during it has gone.
  server.prependListener("secureConnection", (socket: TLSSocket) => (socket.allowHalfOpen = true));
  return answerHalfClosed(server);
}

/** TS 33.222 5.3.1.5. By itself Node resumes only by ticket. OpenSSL refuses a session that is past its lifetime. */
function resumeBySessionId(server: https.Server): https.Server {
  const sessions = new BoundedMap<string, Buffer>(MAX_TLS_SESSIONS);
  server.on("newSession", (id: Buffer, data: Buffer, done: () => void) => {
    sessions.set(hex(id), data);
    done();
  });
  server.on("resumeSession", (id: Buffer, resume: (error: null, data?: Buffer) => void) => {
    resume(null, sessions.get(hex(id)));
  });
  return server;
}

export function createServer(listener: RequestListener, tls?: TlsOptions): http.Server {
  return tls
    ? resumeBySessionId(createTlsServer(listener, { sessionTimeout: SESSION_SECONDS, ...tls }))
    : answerHalfClosed(http.createServer(HTTP_LIMITS, listener));
}

const isHostHeader = (name: string): boolean => name.length === 4 && name.toLowerCase() === "host";

/** RFC 9112 3.2: the refusal of no Host, or of more than one, in several lines or joined in one. */
export function badHostReply({
  httpVersion,
  rawHeaders,
  headers: { host = "" },
}: IncomingMessage): Reply | undefined {
  const refuse = (reason: string): Reply => refusal(400, { result: "bad-request", reason }, CLOSE);
  let lines = 0;
  for (let i = 0; i < rawHeaders.length; i += 2) if (isHostHeader(rawHeaders[i])) lines++;
  if (lines === 0 && httpVersion === "1.1") return refuse("the request has no Host");
  if (lines > 1) return refuse(`the request has ${lines} Host lines`);
  return /[\s,]/.test(host) ? refuse(`the Host ${quote(host)} is more than one name`) : undefined;
}

const bodies = new WeakMap<IncomingMessage, Uint8Array>();

/** A request's whole body. It may be asked for twice: by Digest's `auth-int`, and by the service. */
export async function requestBody(
  request: IncomingMessage,
  limitBytes: number = LIMITS.protocolBodyBytes,
): Promise<Uint8Array> {
  if (!hasBody(request)) return EMPTY;
  const body = bodies.get(request) ?? (await readBody(request, limitBytes, "the request's body"));
  bodies.set(request, body);
  return body;
}

function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"]) > 0;
}

/** A request and its reply, without their bodies. It holds true headers, secrets included. */
export interface HttpExchange {
  readonly method: string;
  readonly target: string;
  readonly rawHeaders: readonly string[];
  readonly status: number;
  readonly replyHeaders: HeaderLines;
}

/** What goes with an outcome to the lab's events, and stays out of trace files. */
export interface OutcomeDetails {
  readonly http: HttpExchange;
  readonly session?: SessionSummary;
}

export interface Reporting {
  readonly party: Party;
  readonly operation: string;
  readonly trace?: (event: TraceEvent, details?: OutcomeDetails) => void;
  /** Report whole messages, and not only outcomes. */
  readonly messages?: boolean;
}

const reported = new WeakSet<IncomingMessage>();

function urlOf({ socket, headers, url }: IncomingMessage): string {
  return `${isTls(socket) ? "https" : "http"}://${headers.host ?? "unknown"}${url}`;
}

function reportRequest({ party, trace }: Reporting, request: IncomingMessage): void {
  if (reported.has(request)) return;
  reported.add(request);
  const { method = "GET", rawHeaders } = request;
  const [url, headers, body] = [urlOf(request), headerLines(rawHeaders), bodies.get(request)];
  trace?.({ type: "http-request", from: "ME", to: party, method, url, headers, body });
}

export function report(reporting: Reporting, request: IncomingMessage, reply: Reply): void {
  const { party, operation, trace, messages } = reporting;
  if (messages) {
    reportRequest(reporting, request);
    const { status, headers, body } = reply;
    trace?.({
      type: "http-response",
      from: party,
      to: "ME",
      url: urlOf(request),
      status,
      reason: STATUS_CODES[status] ?? "",
      headers,
      body,
    });
  }
  const { result, subject, reason, session, findCause }: Outcome = reply.outcome ?? { result: "ok" };
  const { method = "GET", url: target = "/", rawHeaders, socket } = request;
  const exchange = { method, target, rawHeaders, status: reply.status, replyHeaders: reply.headers };
  const log = (cause?: string): void =>
    trace?.(
      {
        type: "outcome",
        party,
        operation,
        result,
        peer: connectionOf(socket)?.peer,
        subject,
        reason: cause === undefined ? reason : `${reason}: ${cause}`,
      },
      { http: exchange, session },
    );
  if (!trace || !findCause) return log();
  nextTurn()
    .then(findCause)
    .then(log, () => log())
    .catch(() => socket.destroy());
}

/** A listener that answers every request, even if the handler throws, and reports each outcome. */
export function serve(handler: Handler, reporting: Reporting): RequestListener {
  const batcher = new Batcher();
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    // A request with a body is traced together with its reply, since only then has the body been read.
    if (reporting.messages && !hasBody(request)) reportRequest(reporting, request);
    await batcher.join();
    let reply: Reply;
    try {
      reply = badHostReply(request) ?? (await handler(request));
    } catch (error) {
      reply = failureReply(error);
    }
    sendReply(response, reply);
    report(reporting, request, reply);
  };
  return (request, response) => void answer(request, response).catch(() => response.destroy());
}
