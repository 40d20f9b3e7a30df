// The one TLS connection of TS 33.222 D.2.1 step 1. A token is bound to it, so every request takes its turn on it.
import type { TLSSocket } from "node:tls";
import { LIMITS } from "../../core/limits.js";
import type { Trace } from "../../core/trace.js";
import { Mutex } from "../../scheduling/mutex.js";
import { HttpClient } from "../http/client.js";
import { type Dial, type NetworkOptions, standardDial } from "../http/dial.js";
import { networkFailure, timedOut } from "../http/failures.js";
import type { HttpRequest, HttpResponse } from "../http/messages.js";

/** Bodies are held whole, so that a browser that stops reading cannot hold up the connection. */
export const MAX_BODY_BYTES = 16 * 1024 * 1024;

export interface WholeAnswer extends Pick<HttpResponse, "status" | "headers"> {
  readonly body: Uint8Array;
}

export class Tunnel {
  readonly #dial: Dial;
  readonly #http: HttpClient;
  readonly #mutex = new Mutex();
  readonly #timeoutMs: number;
  #socket: TLSSocket | undefined;
  #handedOver: TLSSocket | undefined;

  constructor(
    readonly site: URL,
    options: NetworkOptions & { trace?: Trace },
  ) {
    this.#dial = standardDial(options);
    this.#http = new HttpClient(options, () => this.#handOver());
    this.#timeoutMs = options.timeoutMs ?? LIMITS.timeoutMs;
  }

  /** The connection that the next request will use. If the server has closed the last one, it is a new one. */
  connection(): Promise<TLSSocket> {
    return this.#mutex.run(() => this.#current());
  }

  send(request: Omit<HttpRequest, "peer" | "step">): Promise<WholeAnswer> {
    return this.#mutex.run(async () => {
      const response = await this.#http.send({ ...request, peer: "NAF", step: "the page's request" });
      const body = await response.read(MAX_BODY_BYTES);
      // Node frees the connection, or begins to close it, just after the body's end.
      await new Promise(setImmediate);
      return { status: response.status, headers: response.headers, body };
    });
  }

  close(): void {
    this.#socket?.destroy();
  }

  /** The HTTP client asks for a connection only when it cannot use the one that it has. */
  async #handOver(): Promise<TLSSocket> {
    this.#handedOver?.destroy();
    return (this.#handedOver = await this.#current());
  }

  async #current(): Promise<TLSSocket> {
    const last = this.#socket;
    // Data that arrives with no request pending means that the server is closing the connection.
    if (last?.writable && !last.readableEnded && last.readableLength === 0) return last;
    last?.destroy();
    const deadline = AbortSignal.timeout(this.#timeoutMs);
    const target = { url: this.site, peer: "NAF", step: "the connection's handshake" } as const;
    try {
      return (this.#socket = (await this.#dial(this.site, "NAF", deadline)) as TLSSocket);
    } catch (error) {
      throw deadline.aborted ? timedOut(target, this.#timeoutMs) : networkFailure(target, error);
    }
  }
}
