import type { IncomingMessage } from "node:http";
import { EMPTY } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import type { HeaderLines, Trace } from "../../core/trace.js";
import { headerLines, readBody } from "../../wire/http.js";
import { networkFailure, timedOut } from "./failures.js";
import { type HttpRequest, type HttpResponse, withTrailer } from "./messages.js";

/** A response whose body is still on the connection. It is traced when the body has been taken. */
export class LiveResponse implements HttpResponse {
  readonly status: number;
  readonly reason: string;
  headers: HeaderLines;

  constructor(
    private readonly message: IncomingMessage,
    private readonly request: HttpRequest,
    private readonly timeoutMs: number,
    private readonly trace?: Trace,
  ) {
    this.status = message.statusCode ?? 0;
    this.reason = message.statusMessage ?? "";
    this.headers = headerLines(message.rawHeaders);
  }

  /** The whole body must come within the timeout, so that a server cannot hold the client for ever by sending slowly. */
  async read(limitBytes: number): Promise<Uint8Array> {
    const timer = this.#deadline();
    let body: Uint8Array | undefined;
    try {
      // The answer to HEAD states the length of a body that it does not have.
      const limit = this.request.method === "HEAD" ? Infinity : limitBytes;
      body = await readBody(this.message, limit, `the ${this.request.peer}'s answer`);
      this.#takeTrailer();
      return body;
    } catch (error) {
      this.message.destroy();
      throw networkFailure(this.request, error);
    } finally {
      clearTimeout(timer);
      this.#report(body);
    }
  }

  /** A stream may be long, so here the timeout is for each wait on the server. */
  async *stream(): AsyncIterable<Uint8Array> {
    let timer = this.#deadline();
    let traced: Uint8Array | undefined = this.trace && EMPTY;
    try {
      for await (const chunk of this.message as AsyncIterable<Buffer>) {
        clearTimeout(timer);
        traced =
          traced && traced.length < LIMITS.protocolBodyBytes ? Buffer.concat([traced, chunk]) : undefined;
        yield chunk;
        timer = this.#deadline();
      }
      this.#takeTrailer();
    } catch (error) {
      throw networkFailure(this.request, error);
    } finally {
      clearTimeout(timer);
      this.#report(traced);
    }
  }

  async discard(): Promise<void> {
    // Reading a short body keeps the connection. If that fails, the connection is gone, and nothing else is lost.
    await this.read(LIMITS.protocolBodyBytes).catch(() => undefined);
  }

  #takeTrailer(): void {
    this.headers = withTrailer(this.headers, headerLines(this.message.rawTrailers));
  }

  #deadline(): NodeJS.Timeout {
    return setTimeout(() => this.message.destroy(timedOut(this.request, this.timeoutMs)), this.timeoutMs);
  }

  #report(body: Uint8Array | undefined): void {
    const { status, reason, headers, request } = this;
    this.trace?.({
      type: "http-response",
      from: request.peer,
      to: "ME",
      url: request.url.href,
      status,
      reason,
      headers,
      body,
    });
  }
}
