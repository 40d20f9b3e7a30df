import { KEY_MODES } from "../../gba/naf-id.js";
import { hasProductToken } from "../../wire/digest/header.js";
import { headerValue } from "../../wire/http.js";
import type { MeContext } from "../context.js";
import { type HttpSender, checkHeaders } from "../http/messages.js";
import { USER_AGENT } from "../ub/procedure.js";
import { DigestClient, type UaRequest } from "./digest-client.js";
import type { KeySource } from "./key-source.js";
import { type Arrival, followRedirects } from "./redirects.js";

export interface UaClientParts {
  readonly keys: KeySource;
  /** Reaches the NAF. Its connections may carry a client certificate or a PSK. */
  readonly http: HttpSender;
  /** Reaches other hosts, with no credentials. */
  readonly anonymousHttp: HttpSender;
  readonly userAgent?: string;
}

/** An HTTP client that authenticates with GBA. */
export class UaClient {
  readonly #digest: DigestClient;

  constructor(
    private readonly parts: UaClientParts,
    context: MeContext,
  ) {
    this.#digest = new DigestClient(parts.http, parts.keys, context);
  }

  async send(given: UaRequest, { follow = true }: { follow?: boolean } = {}): Promise<Arrival> {
    const request = this.#withToken(given);
    if (!follow) return { response: await this.#digest.send(request), url: request.url, anonymous: false };
    return followRedirects(request, {
      trusted: (next) => this.#digest.send(next),
      anonymous: ({ method, url, headers, body }) =>
        this.parts.anonymousHttp.send({
          method,
          url,
          headers: () => headers,
          body,
          peer: "Server",
          step: "the redirected request",
        }),
    });
  }

  /** TS 24.109 5.2.1: every request names the client's GBA mode in its User-Agent. */
  #withToken(request: UaRequest): UaRequest {
    const { token } = KEY_MODES[this.parts.keys.keyMode];
    const agent = headerValue(request.headers, "user-agent") ?? this.parts.userAgent ?? USER_AGENT;
    const others = request.headers.filter(([name]) => name.toLowerCase() !== "user-agent");
    const userAgent = hasProductToken(agent, token) ? agent : `${agent} ${token}`;
    return { ...request, headers: checkHeaders([["User-Agent", userAgent], ...others]) };
  }
}
