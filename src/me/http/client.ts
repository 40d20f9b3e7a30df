import { SimstrapError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { HeaderLines, Trace } from "../../core/trace.js";
import { headerValue } from "../../wire/http.js";
import { isTls } from "../../wire/tls/session.js";
import { Connection } from "./connection.js";
import { type Dial, type NetworkOptions, resumingDial } from "./dial.js";
import { isClosedConnection, networkFailure, timedOut } from "./failures.js";
import type { HttpRequest, HttpResponse, HttpSender } from "./messages.js";
import { LiveResponse } from "./response.js";

/** How often a request moves to another connection because the server closed the one that it was using. */
const MAX_RECONNECTIONS = 2;

function withFraming({ url, method, body }: HttpRequest, lines: HeaderLines): HeaderLines {
  const sized = body !== undefined || !["GET", "HEAD", "DELETE", "OPTIONS"].includes(method);
  return [
    ...(headerValue(lines, "host") === undefined ? [["Host", url.host] as const] : []),
    ...lines.filter(([name]) => !/^(content-length|transfer-encoding)$/i.test(name)),
    ...(sized ? [["Content-Length", String(body?.length ?? 0)] as const] : []),
  ];
}

/** HTTP/1.1 with kept connections, deadlines, tracing, and errors that name the step. */
export class HttpClient implements HttpSender {
  readonly #idle = new Map<string, Connection[]>();
  readonly #all = new Set<Connection>();
  readonly #timeoutMs: number;
  readonly #trace: Trace | undefined;

  constructor(
    options: NetworkOptions & { trace?: Trace },
    private readonly dial: Dial = resumingDial(options),
  ) {
    this.#timeoutMs = options.timeoutMs ?? LIMITS.timeoutMs;
    this.#trace = options.trace;
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    const { method, url, body, peer } = request;
    for (let attempt = 0; ; attempt++) {
      const mayMove = attempt < MAX_RECONNECTIONS;
      const connection = this.#takeIdle(url) ?? (await this.#connect(request));
      const { socket, used } = connection;
      let headers: HeaderLines;
      try {
        headers = withFraming(request, await request.headers(isTls(socket) ? socket : undefined));
      } catch (error) {
        socket.destroy();
        throw error;
      }
      // Making the headers can take a whole bootstrap, and the server may have closed the connection meanwhile.
      if (!connection.open && mayMove && !socket.errored) continue;
      this.#trace?.({ type: "http-request", from: "ME", to: peer, method, url: url.href, headers, body });
      try {
        const message = await connection.exchange(request, headers, this.#timeoutMs);
        return new LiveResponse(message, request, this.#timeoutMs, this.#trace);
      } catch (error) {
        const repeatable = used && method !== "POST" && method !== "PATCH";
        if (!(mayMove && repeatable && isClosedConnection(error)))
          throw networkFailure(request, socket.errored ?? error);
      }
    }
  }

  /** Closes the connections. A later request opens new ones. */
  close(): void {
    for (const { socket } of this.#all) socket.destroy();
  }

  #takeIdle({ origin }: URL): Connection | undefined {
    const idle = this.#idle.get(origin) ?? [];
    let connection = idle.pop();
    while (connection && !connection.open) connection = idle.pop();
    connection?.socket.ref();
    return connection;
  }

  async #connect(request: HttpRequest): Promise<Connection> {
    const { url, peer } = request;
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), this.#timeoutMs);
    try {
      const connection = new Connection(await this.dial(url, peer, deadline.signal), (free) => {
        this.#idle.set(url.origin, [...(this.#idle.get(url.origin) ?? []), free]);
      });
      this.#all.add(connection);
      connection.socket.on("close", () => this.#all.delete(connection));
      return connection;
    } catch (error) {
      const target = { url, peer, step: "the connection's handshake" };
      // A dial may bootstrap in mid-handshake, and then its own error names the party that was slow.
      throw deadline.signal.aborted && !(error instanceof SimstrapError)
        ? timedOut(target, this.#timeoutMs)
        : networkFailure(target, error);
    } finally {
      clearTimeout(timer);
    }
  }
}
