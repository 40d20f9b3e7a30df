// HTTP for many handsets. It connects and reports errors like the ME's client, but uses undici for speed.
import type { Socket } from "node:net";
import { Client } from "undici";
import { EMPTY } from "../core/bytes.js";
import { Batcher } from "../scheduling/batcher.js";
import { RefusedError, codeOf } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import type { HeaderLines } from "../core/trace.js";
import type { Dial } from "../me/http/dial.js";
import { isClosedConnection, networkFailure, notHttp, timedOut } from "../me/http/failures.js";
import {
  type HttpRequest,
  type HttpResponse,
  type HttpSender,
  type ResponseHead,
  requestTarget,
  statusFlaw,
  wholeResponse,
  withTrailer,
} from "../me/http/messages.js";
import { isTls } from "../wire/tls/session.js";
import { HeaderUnfolder } from "./unfold.js";

/** Handles the responses of all lanes of this process in batches. */
const answers = new Batcher();

const closed = (): Error => Object.assign(new Error("the connection closed"), { code: "ECONNRESET" });

/** undici's error, with the code that Node's own client has for the same fault. */
function asNodeError(error: Error): Error {
  const code = codeOf(error);
  if (code === "UND_ERR_HEADERS_OVERFLOW") return Object.assign(error, { code: "HPE_HEADER_OVERFLOW" });
  if (error.name === "HTTPParserError") return Object.assign(error, { code: "HPE_INVALID" });
  return code?.startsWith("UND_ERR") ? closed() : error;
}

function fieldLines(raw: readonly (Buffer | string)[]): HeaderLines {
  const lines: [string, string][] = [];
  for (let i = 0; i < raw.length; i += 2)
    lines.push([raw[i].toString("latin1"), raw[i + 1].toString("latin1")]);
  return lines;
}

/** The request in progress on a connection, and the part of its response received so far. */
interface Exchange {
  readonly request: HttpRequest;
  readonly resolve: (response: HttpResponse) => void;
  readonly reject: (error: Error) => void;
  readonly chunks: Buffer[];
  length: number;
  head: ResponseHead | undefined;
}

/** An undici client bound to one socket. It must not reconnect, since a key can depend on the socket's cipher suite. */
class Connection {
  used = false;
  readonly #client: Client;
  readonly #unfolder: HeaderUnfolder;
  /** The timeout, which each request restarts. */
  readonly #timer: NodeJS.Timeout;
  #exchange: Exchange | undefined;

  constructor(
    readonly socket: Socket,
    { origin }: URL,
    timeoutMs: number,
  ) {
    this.#unfolder = new HeaderUnfolder(socket);
    this.#client = new Client(origin, {
      connect: (_, done) => queueMicrotask(() => (this.open ? done(null, socket) : done(closed(), null))),
      maxHeaderSize: LIMITS.httpHeaderBytes,
      // undici's own timeouts are accurate only to a second.
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: 60_000,
      // Requests are never pipelined. Allowing it only avoids undici's pause after each response.
      pipelining: 2,
    });
    const expire = (): void => this.#exchange && this.#fail(timedOut(this.#exchange.request, timeoutMs));
    this.#timer = setTimeout(expire, timeoutMs).unref();
    socket.once("close", () => clearTimeout(this.#timer));
  }

  get open(): boolean {
    return this.socket.writable && !this.socket.readableEnded;
  }

  exchange(request: HttpRequest, lines: HeaderLines): Promise<HttpResponse> {
    const { method, url, body } = request;
    const headers: string[] = [];
    for (const [name, value] of lines) headers.push(name, value);
    this.used = true;
    this.#timer.refresh();
    this.#unfolder.expectHead();
    return new Promise((resolve, reject) => {
      this.#exchange = { request, resolve, reject, chunks: [], length: 0, head: undefined };
      this.#client.dispatch({ method, path: requestTarget(url), headers, body, blocking: false }, this);
    });
  }

  onConnect(): void {}

  onHeaders(status: number, raw: Buffer[], _resume: unknown, reason: string): boolean {
    if (this.#exchange) this.#exchange.head = { status, reason, headers: fieldLines(raw) };
    return true;
  }

  onData(chunk: Buffer): boolean {
    if (!this.#exchange) return true;
    const { peer } = this.#exchange.request;
    const limit = peer === "BSF" ? LIMITS.protocolBodyBytes : LIMITS.authIntBodyBytes;
    if ((this.#exchange.length += chunk.length) <= limit) this.#exchange.chunks.push(chunk);
    else this.#fail(overLimit(RefusedError, `the ${peer}'s answer`, sizeText(limit)));
    return true;
  }

  onComplete(trailers: (Buffer | string)[] | null): void {
    if (!this.#exchange?.head) return;
    const { request, resolve, chunks } = this.#exchange;
    let { head } = this.#exchange;
    const flaw = statusFlaw(head.status);
    if (flaw) return this.#fail(notHttp(request, flaw));
    if (trailers?.length) head = { ...head, headers: withTrailer(head.headers, fieldLines(trailers)) };
    this.#exchange = undefined;
    resolve(wholeResponse(head, chunks.length > 1 ? Buffer.concat(chunks) : (chunks[0] ?? EMPTY)));
  }

  onError(error: Error): void {
    this.#fail(asNodeError(error));
  }

  #fail(error: Error): void {
    this.#exchange?.reject(error);
    this.#exchange = undefined;
    this.socket.destroy();
  }
}

/** One request at a time, on one connection for each server. So both requests of Ub reach the same replica. */
export class LoadSender implements HttpSender {
  /** The HTTP status of the latest request, if it was answered. */
  status: number | undefined;
  ended = false;
  readonly #connections = new Map<string, Connection>();
  #dialling: AbortController | undefined;

  constructor(
    private readonly dial: Dial,
    private readonly timeoutMs: number,
  ) {}

  async send(request: HttpRequest): Promise<HttpResponse> {
    this.status = undefined;
    const kept = this.#connections.get(request.peer);
    const connection = kept?.open ? kept : await this.#connect(request);
    const { socket, used } = connection;
    const lines = await request.headers(isTls(socket) ? socket : undefined);
    try {
      const response = await connection.exchange(request, lines);
      await answers.join();
      this.status = response.status;
      return response;
    } catch (error) {
      // The server may have closed an idle connection just as it was reused.
      if (used && isClosedConnection(error)) return this.send(request);
      throw networkFailure(request, error);
    }
  }

  /** A later request opens a new connection. */
  hangUp(): void {
    for (const { socket } of this.#connections.values()) socket.destroy();
  }

  /** Fails the request under way, and any later one. */
  end(): void {
    this.ended = true;
    this.#dialling?.abort();
    this.hangUp();
  }

  async #connect({ url, peer }: HttpRequest): Promise<Connection> {
    const target = { url, peer, step: "the connection's handshake" };
    if (this.ended) throw networkFailure(target, closed());
    const dialling = (this.#dialling = new AbortController());
    const timer = setTimeout(() => dialling.abort(), this.timeoutMs);
    try {
      const connection = new Connection(await this.dial(url, peer, dialling.signal), url, this.timeoutMs);
      this.#connections.set(peer, connection);
      return connection;
    } catch (error) {
      throw dialling.signal.aborted ? timedOut(target, this.timeoutMs) : networkFailure(target, error);
    } finally {
      clearTimeout(timer);
    }
  }
}
