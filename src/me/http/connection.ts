import { Agent, type IncomingMessage, request as httpRequest } from "node:http";
import type { Socket } from "node:net";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { notHttp, timedOut } from "./failures.js";
import { type HttpRequest, isFieldName, isFieldText, requestTarget, statusFlaw } from "./messages.js";

/** Characters that Node's lenient parser accepts, but that are unsafe to pass on. */
function flawIn({ statusCode = 0, headers, rawHeaders }: IncomingMessage): string | undefined {
  const badName = rawHeaders.find((text, i) => i % 2 === 0 && !isFieldName(text));
  if (badName !== undefined) return `the header name ${quote(badName)} is not valid`;
  if (!rawHeaders.every(isFieldText)) return "a header holds a control character";
  if (headers["transfer-encoding"] !== undefined && headers["content-length"] !== undefined)
    return "it has both Transfer-Encoding and Content-Length";
  return statusFlaw(statusCode);
}

/** One HTTP/1.1 connection. Node's own pool would not tell which connection a request is going to use. */
export class Connection {
  /** It has carried a request, so the server may have closed it just now. */
  used = false;
  // The agent keeps the socket alive between requests, without keeping the process alive.
  readonly #agent = Object.assign(new Agent({ keepAlive: true, maxSockets: 1 }), {
    createConnection: () => this.socket,
  });

  constructor(
    readonly socket: Socket,
    onFree: (connection: Connection) => void,
  ) {
    this.#agent.on("free", () => onFree(this));
  }

  get open(): boolean {
    return this.socket.writable && !this.socket.readableEnded;
  }

  /** Resolves when the response's head has come. */
  exchange(request: HttpRequest, lines: HeaderLines, timeoutMs: number): Promise<IncomingMessage> {
    this.used = true;
    return new Promise((resolve, reject) => {
      const outgoing = httpRequest({
        agent: this.#agent,
        method: request.method,
        path: requestTarget(request.url),
        headers: lines.flat(),
        maxHeaderSize: LIMITS.httpHeaderBytes,
        // RFC 9112 5.2: a user agent must read a header that is folded over several lines, and the strict parser cannot.
        insecureHTTPParser: true,
      });
      const timer = setTimeout(() => outgoing.destroy(timedOut(request, timeoutMs)), timeoutMs);
      outgoing.on("response", (response) => {
        clearTimeout(timer);
        // An error in the body is thrown when the body is read.
        response.on("error", () => undefined);
        const flaw = flawIn(response);
        if (flaw === undefined) return resolve(response);
        reject(notHttp(request, flaw));
        this.socket.destroy();
      });
      outgoing.on("error", reject).on("close", () => {
        clearTimeout(timer);
        reject(Object.assign(new Error("the connection closed"), { code: "ECONNRESET" }));
      });
      outgoing.end(request.body);
    });
  }
}
