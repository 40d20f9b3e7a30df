// The terminal's key request, TS 33.110 4.5.2 steps 4, 5 and 9, and annex C.
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, RefusedError, SimstrapError, UnreachableError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { option, traceHint } from "../../core/option-names.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { headerValue } from "../../wire/http.js";
import * as wire from "../../wire/xml/key-center.js";
import type { MeContext } from "../context.js";
import { HttpClient } from "../http/client.js";
import { type Dial, type NetworkOptions, standardDial } from "../http/dial.js";
import { type HttpResponse, statusText } from "../http/messages.js";
import { type Psk, pskDial } from "../http/psk-dial.js";
import type { HeldLocalKey } from "./records.js";

/** 4.4.2: how the terminal proves itself to the Key Center. */
export interface TerminalCredentials {
  /** Its certificate and private key, in PEM. */
  readonly certificate?: { readonly cert: string; readonly key: string };
  readonly psk?: Psk;
}

export type Grant = Pick<HeldLocalKey, "key" | "expires" | "counterLimit">;

const MAX_ATTEMPTS = 3;
const UNSTATED_DELAY_MS = 1000;

/** Table C.2.2-1, in the user's terms. */
const HINTS: Readonly<Partial<Record<number, string>>> = {
  400: `It could not read the request. ${traceHint("what it says")}`,
  401: "A Key Center does not use this status. Check that the URL is not a NAF's.",
  403: "It does not trust this terminal, allow this key or know the B-TID. Its log tells which.",
  404: "Check the URL.",
  405: "Check the URL: it does not take POST.",
  501: "It does not establish keys between a UICC and a terminal.",
  503: `Try again later. Retry-After is obeyed for waits up to ${option("timeoutMs")}.`,
  504: "The BSF did not answer it over Zn.",
  505: "It does not speak HTTP/1.1.",
};

export class KeyCenterClient {
  readonly #dial: Dial;
  readonly #credential: "pre-shared key" | "certificate" | undefined;

  constructor(
    { certificate, psk }: TerminalCredentials,
    private readonly options: NetworkOptions & { readonly userAgent?: string },
    private readonly context: MeContext,
  ) {
    if (psk && (psk.identity === "" || psk.key.length === 0))
      throw new InputError("bad-psk", "a pre-shared key needs an identity and a key");
    const network = { ...options, trace: context.trace };
    const tls = { cert: certificate?.cert, key: certificate?.key };
    this.#dial = psk ? pskDial(network, () => psk, tls) : standardDial(network, tls);
    this.#credential = psk ? "pre-shared key" : certificate && "certificate";
  }

  async requestKey(url: URL, request: wire.KeyRequest): Promise<Grant> {
    const { clock, trace, warn } = this.context;
    const { timeoutMs = LIMITS.timeoutMs, userAgent = "simstrap" } = this.options;
    const body = wire.encodeKeyRequest(request);
    const headers = (): HeaderLines => [
      ["User-Agent", userAgent],
      ["Accept", "*/*"],
      ["Content-Type", wire.KEY_REQUEST_TYPE],
    ];
    for (let attempt = 1; ; attempt++) {
      // Each attempt has its own connection, so that the ME's other requests never use this credential.
      const http = new HttpClient({ timeoutMs, trace }, this.#dial);
      const asked = clock();
      let response: HttpResponse;
      try {
        const step = "the key request";
        response = await http.send({ method: "POST", url, headers, body, peer: "Key Center", step });
        if (response.status === 200) return await this.#grantIn(response, request.btid, asked);
        await response.discard();
      } catch (error) {
        if (error instanceof SimstrapError && error.code === "tls-failed" && this.#credential)
          error.hint = `Check that the Key Center has the terminal's ${this.#credential}, and that this is its port.`;
        throw error;
      } finally {
        http.close();
      }
      const delay = this.#repeatAfter(response);
      if (delay > timeoutMs || attempt === MAX_ATTEMPTS) throw this.#failure(url, response);
      warn(`the Key Center answered ${statusText(response)}, so it is asked again in ${delay / 1000} s`);
      await sleep(delay);
    }
  }

  /** Only 401 and 503 are repeated. */
  #repeatAfter({ status, headers }: HttpResponse): number {
    if (status !== 503) return status === 401 ? 0 : Infinity;
    const text = headerValue(headers, "retry-after") ?? "";
    if (/^\d+$/.test(text)) return Number(text) * 1000;
    const date = text.endsWith("GMT") ? Date.parse(text) : NaN;
    return Number.isNaN(date) ? UNSTATED_DELAY_MS : Math.max(0, date - this.context.clock());
  }

  /** The lifetime counts from `asked`, so that the key never lasts longer than the Key Center allowed. */
  async #grantIn(response: HttpResponse, sentBtid: string, asked: number): Promise<Grant> {
    const body = await response.read(LIMITS.protocolBodyBytes);
    const invalid = (cause: string): RefusedError =>
      new RefusedError("bad-key-response", `the Key Center's answer ${cause}`, { hint: traceHint("it") });
    const type = headerValue(response.headers, "content-type");
    if (!wire.isMediaType(type, ...wire.KEY_RESPONSE_TYPES))
      throw invalid(`has the type ${quote(type ?? "")}, not ${wire.KEY_RESPONSE_TYPES[0]}`);
    const { btid, ksLocal, lifetime, counterLimit } = wire.decodeKeyResponse(body);
    if (btid !== sentBtid) throw invalid(`is for the B-TID ${quote(btid)}, not for ${quote(sentBtid)}`);
    // Whole seconds, as every other lifetime has.
    const expires =
      "until" in lifetime ? lifetime.until : (Math.floor(asked / 1000) + lifetime.seconds) * 1000;
    if (expires <= asked) throw invalid("holds a key that has already expired");
    return { key: ksLocal, expires: new Date(expires), counterLimit };
  }

  #failure({ host }: URL, response: HttpResponse): SimstrapError {
    const { status } = response;
    const wait = status === 503 ? headerValue(response.headers, "retry-after") : undefined;
    const message = `the Key Center at ${host} answered ${statusText(response)}${wait ? `, with Retry-After ${quote(wait)}` : ""}`;
    const hint = HINTS[status] ?? "A Key Center does not use this status. Check the URL.";
    if (status === 503 || status === 504)
      return new UnreachableError("key-center-unavailable", message, { hint });
    if (status !== 403) return new RefusedError("key-center-refused", message, { hint });
    if (this.#credential) return new RefusedError("key-center-forbidden", message, { hint });
    return new RefusedError("no-terminal-credential", `${message}, and the terminal has no credential`, {
      hint: `Give its certificate with ${option("certificate.cert")} and ${option("certificate.key")}, or its pre-shared key with ${option("psk")}.`,
    });
  }
}
