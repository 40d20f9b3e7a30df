// The authentication proxy: TS 33.222 clause 6, with the messages of TS 24.109 clause 7.
//
// Its own answers:
// - `Max-Forwards` is counted down in `OPTIONS`. At 0 the proxy itself answers 200, once it has admitted the UE.
// - A UE that closes its sending side still gets its answer. If it closes in the middle of the answer, a second of
//   silence counts as its having left.
// - 400: A dot segment, or a path that a server could read as another server's, such as `/%73urvey` or `/SURVEY`. A
//   malformed intended identity or `Max-Forwards`. Two `Host` lines.
// - 403: No USS, a missing flag, or another's identity. Also a server's own 401, which a UE would take for a request to
//   bootstrap again.
// - 404, 421: No server has the path, or the host.
// - 413: The request is over the `auth-int` limit.
// - 501: `TRACE`, or a transfer coding other than `chunked`.
// - 502: The server is down, untrusted or broken, or its answer is over the `auth-int` limit.
// - 503: The BSF is out of reach.
// - 504: The server was silent for too long.
import { type IncomingMessage, type RequestListener, STATUS_CODES, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { EMPTY } from "../../core/bytes.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { isBodiless } from "../../wire/forwarding.js";
import { headerLines, headerValue, readBody } from "../../wire/http.js";
import { INTENDED_IDENTITY } from "../../wire/identity-headers.js";
import { connectionOf } from "../http/connections.js";
import { CLOSE, type Reply, bareReply, failureReply, refusal, sendReply, typedReply } from "../http/reply.js";
import { type Reporting, badHostReply, report, requestBody } from "../http/server.js";
import { hostnameOf, served } from "../naf/digest.js";
import { socketFailure } from "../peers/dial.js";
import { type AccessPolicy, assertionFor, revealsSubscriber } from "./assertion.js";
import { type Authenticated, type Guarded, type TlsAuthentication, authenticate } from "./authentication.js";
import { type HeaderPolicy, forwardsLeft, headersForServer, headersForUe } from "./headers.js";
import { type Route, chooseRoute } from "./routes.js";
import type { Forwarded, Upstream } from "./upstream.js";

export interface ApplicationServer extends Route, AccessPolicy, HeaderPolicy, Guarded {
  readonly hostnames: readonly string[];
  readonly maxAuthIntBytes: number;
  readonly upstream: Upstream;
}

interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly signal: AbortSignal;
}

interface Admitted extends Exchange {
  readonly server: ApplicationServer;
  readonly target: string;
  readonly grant: Authenticated;
}

const CLOSED_UE_IDLE_MS = 1000;

/** RFC 9112 3.2.2: a target may be a whole URL. It must then agree with Host, by which the server was chosen. */
function originForm({ url = "", headers: { host = "" } }: IncomingMessage): string {
  const [, authority, rest] = /^https?:\/\/([^/?]*)(.*)$/i.exec(url) ?? [];
  if (authority?.toLowerCase() !== host.toLowerCase()) return url;
  return rest.startsWith("/") ? rest : `/${rest}`;
}

/** Node undoes `chunked` only, so any other coding would be passed on without its label. */
function foreignCoding({ headers }: IncomingMessage): string | undefined {
  const coding = headers["transfer-encoding"];
  return coding?.toLowerCase() === "chunked" ? undefined : coding;
}

async function framedBody({
  request,
  grant,
  server,
}: Admitted): Promise<Pick<Forwarded, "headers" | "body">> {
  const { "content-length": length, "transfer-encoding": chunked } = request.headers;
  if (length === undefined && !chunked) {
    // Without a length, Node would announce chunks for these methods.
    return {
      headers: /^(GET|HEAD|DELETE|OPTIONS)$/.test(request.method ?? "") ? [] : [["Content-Length", "0"]],
      body: EMPTY,
    };
  }
  if (grant.qop !== "auth-int")
    return {
      headers: [chunked ? ["Transfer-Encoding", "chunked"] : ["Content-Length", `${length}`]],
      body: request,
    };
  const body = await requestBody(request, server.maxAuthIntBytes);
  return { headers: [["Content-Length", String(body.length)]], body };
}

/** Where the proxy takes PSKs, a gate under TLS hides the socket's address. */
function addressOfUe(socket: IncomingMessage["socket"]): string {
  return socket.remoteAddress ?? connectionOf(socket)?.peer?.replace(/^\[|\]?:\d+$/g, "") ?? "unknown";
}

function gatewayFailure({ name, url }: ApplicationServer, error: unknown): Reply {
  const cause = socketFailure(error as Error);
  const reason = `the server ${name} at ${url.host} failed: ${cause}`;
  if (codeOf(error) === "timeout") return refusal(504, { result: "server-timeout", reason });
  if (codeOf(error) !== "over-limit") return refusal(502, { result: "server-failed", reason });
  return {
    ...typedReply(502, "text/plain", `${cause}; use qop=auth\n`),
    outcome: { result: "over-limit", reason },
  };
}

function refused(error: unknown): Reply {
  if (!(error instanceof RefusedError) || error.code === "over-limit") return failureReply(error);
  return refusal(error.code === "not-authorised" ? 403 : 400, { result: error.code, reason: error.message });
}

class AuthenticationProxy {
  readonly #hostnames: readonly string[];

  constructor(
    private readonly servers: readonly ApplicationServer[],
    private readonly reporting: Reporting,
    private readonly tls: TlsAuthentication,
  ) {
    this.#hostnames = [...new Set(servers.flatMap(({ hostnames }) => hostnames))];
  }

  async handle(exchange: Exchange): Promise<void> {
    const { request, response } = exchange;
    const admitted = await this.#admit(exchange).catch(refused);
    const reply = "status" in admitted ? admitted : await this.#serve(admitted);
    if (!response.headersSent) sendReply(response, reply);
    report(this.reporting, request, reply);
  }

  async #admit(exchange: Exchange): Promise<Admitted | Reply> {
    const { request } = exchange;
    const host = badHostReply(request) ?? hostnameOf(request, this.#hostnames);
    if (typeof host !== "string") return host;
    // TRACE would show the UE what the server is told.
    if (request.method === "TRACE" || foreignCoding(request) !== undefined) {
      const reason = "TRACE, and transfer codings other than chunked, are not passed on";
      return refusal(501, { result: "bad-request", reason }, CLOSE);
    }
    const target = originForm(request);
    const server = chooseRoute(
      this.servers.filter(({ hostnames }) => hostnames.includes(host)),
      target,
    );
    if (!server)
      return refusal(404, { result: "not-found", reason: `no server has ${quote(target.split("?")[0])}` });
    const grant = await authenticate(request, server, this.tls);
    return "status" in grant ? grant : { ...exchange, server, target, grant };
  }

  /** 7.2: from here on, every answer under Digest carries Authentication-Info. */
  async #serve(admitted: Admitted): Promise<Reply> {
    const { request, response, grant } = admitted;
    const reply = await this.#forward(admitted).catch(refused);
    const { subject } = grant;
    if (response.headersSent) return served(reply, subject);
    const proof = grant.proof(request.method === "HEAD" ? EMPTY : reply.body);
    return served(reply, subject, proof);
  }

  async #forward(admitted: Admitted): Promise<Reply> {
    const { request, server, target, grant, signal } = admitted;
    const { method = "GET", socket } = request;
    const intended = headerValue(headerLines(request.rawHeaders), INTENDED_IDENTITY.toLowerCase());
    const assertion = assertionFor(server, grant.caller, intended);
    if (forwardsLeft(request) === 0) return bareReply(200);
    const address: HeaderLines = revealsSubscriber(server) ? [["X-Forwarded-For", addressOfUe(socket)]] : [];
    const { headers: framing, body } = await framedBody(admitted);
    const headers = [...headersForServer(request, server), ...address, ...assertion, ...framing];

    const trace = this.reporting.messages ? this.reporting.trace : undefined;
    const url = server.url.origin + target;
    const traced = body instanceof Uint8Array ? body : undefined;
    trace?.({ type: "http-request", from: "Proxy", to: "Server", method, url, headers, body: traced });
    try {
      const answer = await server.upstream.send({ method, target, headers, body, signal });
      const { statusCode: status = 0, statusMessage: reason = "" } = answer;
      const lines = headerLines(answer.rawHeaders);
      trace?.({ type: "http-response", from: "Server", to: "Proxy", url, status, reason, headers: lines });
      return await relay(admitted, answer, headersForUe(lines, request, server));
    } catch (error) {
      const ueLeft = signal.aborted && !admitted.response.errored;
      return ueLeft ? refusal(400, { result: "ue-left" }) : gatewayFailure(server, error);
    }
  }
}

/** Sends the server's answer to the UE, and resolves to what was sent. */
async function relay(
  { request, response, server, grant }: Admitted,
  answer: IncomingMessage,
  passed: HeaderLines,
): Promise<Reply> {
  const { statusCode: given = 0 } = answer;
  if (given < 200 || given > 599) throw new Error(`it sent the status ${given}`);
  if (foreignCoding(answer) !== undefined) throw new Error("it used a transfer coding other than chunked");
  // The UE cannot authenticate to the server (6.4.1), and would take a 401 for a request to bootstrap again.
  const challenged = given === 401 || given === 407;
  const status = challenged ? 403 : given;
  const outcome = challenged
    ? {
        result: "server-refused",
        reason: `the server ${server.name} wants credentials of its own (${given})`,
      }
    : undefined;

  const buffered = grant.qop === "auth-int" && !isBodiless(request.method, status);
  const body = buffered ? await readBody(answer, server.maxAuthIntBytes, "the answer under auth-int") : EMPTY;
  const length = buffered ? String(body.length) : answer.headers["content-length"];
  const headers: HeaderLines = [
    ...passed,
    ...(length === undefined ? [] : [["Content-Length", length] as const]),
    ...grant.proof(body),
  ];
  response.writeHead(status, STATUS_CODES[status] ?? "", headers.flat());
  if (buffered) response.end(body);
  else {
    if (answer.readableLength === 0 && !answer.complete) response.flushHeaders();
    // If either side fails, the other is cut, so that half a body never looks whole.
    await pipeline(answer, response);
  }
  return { status, headers, body, outcome };
}

/**
 * Until we write to it, a UE that has gone looks like one that has only closed its sending side. One that closes in
 * the middle of a response has most likely gone, so it gets a short idle timeout.
 */
function dropIfClosedMidAnswer({ socket }: IncomingMessage, response: ServerResponse): void {
  const onEnd = (): void => void (response.headersSent && socket.setTimeout(CLOSED_UE_IDLE_MS));
  socket.once("end", onEnd);
  response.on("close", () => socket.off("end", onEnd));
}

export function authenticationProxy(
  servers: readonly ApplicationServer[],
  reporting: Reporting,
  tls: TlsAuthentication,
): RequestListener {
  const proxy = new AuthenticationProxy(servers, reporting, tls);
  return (request, response) => {
    const over = new AbortController();
    response.on("close", () => over.abort());
    if (response.socket) dropIfClosedMidAnswer(request, response);
    proxy.handle({ request, response, signal: over.signal }).catch(() => response.destroy());
  };
}
