// Browsers do not expose the TLS exporter, so this gateway stands in for the engine and the GBA API module of
// TS 33.222 D.2.1. The browser sees one site at a loopback origin, and only that origin is served (C.3.2).
import type { IncomingMessage, RequestListener } from "node:http";
import { EMPTY, equalText, hex, utf8 } from "../../core/bytes.js";
import { codeOf, messageOf } from "../../core/errors.js";
import { sizeText } from "../../core/limits.js";
import type { HeaderLines } from "../../core/trace.js";
import { endToEnd, isBodiless, moveOrigin } from "../../wire/forwarding.js";
import { headerLines, headerValue, readBody } from "../../wire/http.js";
import type { MobileEquipment } from "../mobile-equipment.js";
import { API_PATH, API_SCRIPT, ERROR_CODES, OWN_PATHS, TOKEN_PATH, allowingApi, withApi } from "./page.js";
import { TokenSource } from "./tokens.js";
import { MAX_BODY_BYTES, Tunnel, type WholeAnswer } from "./tunnel.js";

/** No other page may frame the site, keep a handle on its window, load its resources, or learn its address. */
const ISOLATION: HeaderLines = [
  ["Content-Security-Policy", "frame-ancestors 'self'"],
  ["Cross-Origin-Opener-Policy", "same-origin"],
  ["Cross-Origin-Resource-Policy", "same-origin"],
  ["Referrer-Policy", "same-origin"],
];

/** Of the site's headers, those that would undo ISOLATION, or that are about its own origin. */
const DROPPED =
  /^(access-control-.*|cross-origin-(opener|resource)-policy|referrer-policy|alt-svc|strict-transport-security)$/i;

function ownAnswer(status: number, type: string, text: string): WholeAnswer {
  const headers: HeaderLines = [
    ["Content-Type", `${type}; charset=utf-8`],
    ["Cache-Control", "no-store"],
    // A browser that shows a refusal would otherwise go on to ask the site for its icon.
    ["Content-Security-Policy", "default-src 'none'"],
    ["X-Content-Type-Options", "nosniff"],
  ];
  return { status, headers, body: utf8(text) };
}

const refusal = (status: number, text: string): WholeAnswer =>
  ownAnswer(status, "text/plain", `simstrap browse: ${text}\n`);

export class Gateway {
  /**
   * A secret, so that other programs and users of this machine cannot use the card. It also keeps the site's cookies
   * apart from those of other local servers, which a port alone would not.
   */
  readonly #hostname: string;
  readonly #tunnel: Tunnel;
  readonly #tokens: TokenSource;

  /** `site` is an https:// URL. */
  constructor(
    private readonly site: URL,
    private readonly me: MobileEquipment,
  ) {
    this.#hostname = `${hex(me.context.random(16))}.localhost`;
    this.#tunnel = new Tunnel(site, me.options);
    this.#tokens = new TokenSource(me, this.#tunnel);
  }

  /** Reads the card and connects to the site, so that a mistake in either shows before a browser is opened. */
  async check(): Promise<void> {
    await this.me.withGba(() => this.#tunnel.connection());
  }

  /** Where the browser finds the site's URL, when the gateway listens on `port`. */
  urlAt(port: number): string {
    return moveOrigin(this.site.href, this.site.origin, this.#originAt(port));
  }

  readonly listener: RequestListener = (request, response) => {
    this.#answer(request)
      .catch((error) => {
        this.me.context.warn(messageOf(error));
        return refusal(codeOf(error) === "timeout" ? 504 : 502, messageOf(error));
      })
      .then(({ status, headers, body }) => {
        const sized = !isBodiless(request.method, status);
        const lines = sized ? headers.filter(([name]) => name.toLowerCase() !== "content-length") : headers;
        const framing = sized ? ["Content-Length", String(body.length)] : [];
        response
          .writeHead(status, [...lines.flat(), ...ISOLATION.flat(), ...framing])
          .end(sized ? body : EMPTY);
      })
      .catch(() => response.destroy());
  };

  close(): void {
    this.#tunnel.close();
  }

  #originAt(port: number | undefined): string {
    return new URL(`http://${this.#hostname}:${port}`).origin;
  }

  async #answer(request: IncomingMessage): Promise<WholeAnswer> {
    const { method, url: target = "", headers, socket } = request;
    const origin = this.#originAt(socket.localPort);
    // This also stops DNS rebinding: a foreign name that resolves to loopback is still a foreign Host.
    if (!equalText(`http://${headers.host}`, origin))
      return refusal(421, "open the address that the command printed");
    const { "sec-fetch-site": from = "none", origin: claimed = origin } = headers;
    if (claimed !== origin || (from !== "none" && from !== "same-origin"))
      return refusal(403, "another page cannot use or open this one; paste its address into the address bar");
    if (!target.startsWith("/")) return refusal(400, "the request's target is not a path");

    const { pathname, searchParams } = new URL(origin + target);
    if (!pathname.startsWith(OWN_PATHS)) return this.#forward(request, origin);
    if (pathname === API_PATH) return ownAnswer(200, "text/javascript", API_SCRIPT);
    if (pathname !== TOKEN_PATH) return refusal(404, "there is no such path");
    if (method !== "POST" || headers.origin !== origin)
      return refusal(403, "only the page itself can ask for a token");
    return this.#token(searchParams.has("force"));
  }

  async #token(forceBootstrap: boolean): Promise<WholeAnswer> {
    try {
      return ownAnswer(200, "application/json", JSON.stringify(await this.#tokens.token(forceBootstrap)));
    } catch (error) {
      this.me.context.warn(`the page gets no token: ${messageOf(error)}`);
      // The message may name the subscriber or the card, so the page has only its code.
      const reason = codeOf(error) ?? "internal";
      const [status, code] =
        reason === "too-many-bootstraps" ? [429, ERROR_CODES.tooManyBootstraps] : [503, ERROR_CODES.failed];
      return ownAnswer(
        status,
        "application/json",
        JSON.stringify({ code, message: `there is no GBA token (${reason})` }),
      );
    }
  }

  async #forward(request: IncomingMessage, origin: string): Promise<WholeAnswer> {
    const { method = "GET", url: target, rawHeaders } = request;
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES)
      return refusal(413, `a request's body is limited to ${sizeText(MAX_BODY_BYTES)}`);
    const body = await readBody(request, MAX_BODY_BYTES, "the page's request");
    const lines: HeaderLines = [
      ...endToEnd(headerLines(rawHeaders))
        .filter(([name]) => !/^(host|accept-encoding|expect)$/i.test(name))
        .map(([name, value]) => [name, value.replaceAll(origin, this.site.origin)] as const),
      ["Accept-Encoding", "identity"],
    ];
    // Joined as text, since a target such as //host would otherwise name another site.
    const url = new URL(this.site.origin + target);
    const answer = await this.#tunnel.send({
      method,
      url,
      headers: () => lines,
      body: body.length > 0 ? body : undefined,
    });

    const nonce = hex(this.me.context.random(16));
    const headers = endToEnd(answer.headers)
      .filter(([name]) => !DROPPED.test(name))
      .map(([name, value]) => [name, this.#forBrowser(name.toLowerCase(), value, origin, nonce)] as const);
    return {
      ...answer,
      headers,
      body: this.#isPage(request, answer) ? withApi(answer.body, nonce) : answer.body,
    };
  }

  #forBrowser(name: string, value: string, origin: string, nonce: string): string {
    if (name === "location") return moveOrigin(value.replace(/^\/\//, "https://"), this.site.origin, origin);
    if (name === "set-cookie") return value.replace(/;\s*domain\s*=[^;]*/gi, "");
    return name.startsWith("content-security-policy") ? allowingApi(value, origin, nonce) : value;
  }

  /** HTML that the browser will show. What a script fetches or a user downloads stays as it came. */
  #isPage(request: IncomingMessage, { status, headers }: WholeAnswer): boolean {
    const header = (name: string): string => headerValue(headers, name)?.toLowerCase() ?? "";
    const shown = /^(document|i?frame)$/.test(String(request.headers["sec-fetch-dest"] ?? "document"));
    if (!shown || status === 206 || !header("content-type").startsWith("text/html")) return false;
    if (header("content-disposition").startsWith("attachment")) return false;
    if (["", "identity"].includes(header("content-encoding"))) return true;
    this.me.context.warn(
      "the site compressed a page although asked not to, so that page has no document.gba",
    );
    return false;
  }
}
