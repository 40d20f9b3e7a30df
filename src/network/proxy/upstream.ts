// The AP-AS reference point, TS 33.222 6.4.2: HTTP/1.1 to one application server, over kept connections.
import { Agent, type ClientRequest, type IncomingMessage, request as httpRequest } from "node:http";
import { Agent as TlsAgent } from "node:https";
import { isIP } from "node:net";
import { UnreachableError, codeOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { HeaderLines } from "../../core/trace.js";
import { tcpTarget } from "../../wire/resolve.js";
import { type PeerOptions, parseEndpoint, secureContext } from "../peers/dial.js";

export interface Forwarded {
  readonly method: string;
  readonly target: string;
  /** Includes Content-Length or Transfer-Encoding. */
  readonly headers: HeaderLines;
  /** The UE's own request, when its body is still to come. */
  readonly body: Uint8Array | IncomingMessage;
  /** Aborted when the exchange with the UE is over, however it ended. */
  readonly signal: AbortSignal;
}

/** Shorter than servers' keep-alive timeouts, so that a server seldom closes a connection just as we reuse it. */
const KEPT_IDLE_MS = 1000;
/** RFC 9110 9.2.2 */
const IDEMPOTENT = ["GET", "HEAD", "OPTIONS", "PUT", "DELETE"];

export class Upstream {
  readonly #agent: Agent;

  constructor(
    private readonly url: URL,
    private readonly timeoutMs: number,
    options: Pick<PeerOptions, "tls" | "resolve">,
  ) {
    const { host, port, secure } = parseEndpoint(url.href);
    const pool = { ...tcpTarget(host, port, options.resolve), keepAlive: true, timeout: KEPT_IDLE_MS };
    // The certificate must hold the URL's name, whatever the Host header says.
    const servername = isIP(host) ? "" : host;
    this.#agent = secure
      ? new TlsAgent({ ...pool, servername, secureContext: secureContext(options.tls) })
      : new Agent(pool);
  }

  /** Resolves when the response's head has come. A server that falls silent later fails the response's stream. */
  send(forwarded: Forwarded, mayRepeat = true): Promise<IncomingMessage> {
    const { method, target, headers, body, signal } = forwarded;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const outgoing = httpRequest({
        agent: this.#agent,
        protocol: this.url.protocol,
        method,
        path: target,
        headers: headers.flat(),
        maxHeaderSize: LIMITS.httpHeaderBytes,
      });
      const whole = body instanceof Uint8Array;
      this.#watch(outgoing, whole ? undefined : body);
      // Once the exchange is complete this does nothing, and the connection is kept.
      signal.addEventListener("abort", () => outgoing.destroy());
      let answered = false;
      outgoing.on("response", (answer) => {
        answered = true;
        // An error in the body is left for the body's reader to handle.
        resolve(answer.on("error", () => undefined));
      });
      outgoing.on("error", (error) => {
        const lostRace = !answered && outgoing.reusedSocket && codeOf(error) === "ECONNRESET";
        if (mayRepeat && lostRace && whole && IDEMPOTENT.includes(method))
          resolve(this.send(forwarded, false));
        else reject(error);
      });
      outgoing.on("close", () => {
        // What is left of an upload is dropped, so that the UE can go on to read the answer.
        if (!whole) body.unpipe(outgoing).resume();
        reject(new Error("the connection closed without an answer"));
      });
      if (whole) outgoing.end(body);
      else body.pipe(outgoing);
    });
  }

  close(): void {
    this.#agent.destroy();
  }

  /** The timeout applies to each wait for the server. It does not expire while we are waiting for the UE. */
  #watch(outgoing: ClientRequest, upload: IncomingMessage | undefined): void {
    let answer: IncomingMessage | undefined;
    const timer = setTimeout(() => {
      const awaitsUpload = upload && !upload.complete && !outgoing.writableNeedDrain;
      if (awaitsUpload || answer?.readableLength) return progress();
      const error = new UnreachableError("timeout", `it was silent for ${this.timeoutMs / 1000} s`);
      (answer ?? outgoing).destroy(error);
    }, this.timeoutMs);
    const progress = (): void => void timer.refresh();
    upload?.on("data", progress).on("end", progress);
    outgoing.on("response", (response) => {
      answer = response.on("resume", progress);
      progress();
      const { socket } = response;
      socket.on("data", progress);
      outgoing.on("close", () => socket.off("data", progress));
    });
    outgoing.on("close", () => {
      upload?.off("data", progress).off("end", progress);
      answer?.off("resume", progress);
      clearTimeout(timer);
    });
  }
}
