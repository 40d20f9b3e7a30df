// Drives Ua one message at a time, so that a case can send what a correct UE never would.
import type { ConnectionOptions, TLSSocket } from "node:tls";
import { base64, hex } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import { KEY_MODES, type KeyMode, UA, makeNafId } from "../../gba/naf-id.js";
import type { HeaderLines } from "../../core/trace.js";
import type { MobileEquipment } from "../../me/mobile-equipment.js";
import { HttpClient } from "../../me/http/client.js";
import { type Dial, standardDial } from "../../me/http/dial.js";
import {
  type Authorization,
  type DigestChallenge,
  authenticationInfoOf,
  authorize,
  challengesOf,
  chooseQop,
  digestChallenges,
} from "../../me/http/digest.js";
import type { UaKey } from "../../me/ua/key-source.js";
import { USER_AGENT } from "../../me/ub/procedure.js";
import { type GbaRealm, parseGbaRealms } from "../../wire/digest/gba.js";
import { cipherSuiteOf } from "../../wire/tls/session.js";
import { broken, check } from "../case.js";
import { type Received, describeAnswer, orClosed, receive } from "../probing.js";

export interface NafChoices {
  /** A resource behind GBA. It is only ever read, with GET. */
  readonly url: URL;
  /** The NAF's name in its realm and in NAF_Id, if it is not the URL's host. */
  readonly naf?: string;
  readonly uaProtocol?: Uint8Array;
  /** Headers to add to each request. */
  readonly headers?: HeaderLines;
  /** The URL is an authentication proxy's, and the server behind it answers with the headers that it got. */
  readonly proxy?: boolean;
  /** How long a case may wait for a key to expire. */
  readonly waitMs?: number;
  readonly sleep?: (milliseconds: number) => Promise<void>;
}

/** One realm of one challenge. Some NAFs list several in a challenge, of which the UE returns one. */
export type Offer = DigestChallenge & GbaRealm;

/** How a request differs from a valid one. */
export interface Change {
  readonly token?: string;
  readonly headers?: HeaderLines;
  readonly http?: HttpClient;
  readonly qop?: string;
  readonly key?: (own: UaKey) => Pick<UaKey, "btid" | "key">;
  /** What the digest is computed over, in place of the request's own URL and body. */
  readonly signed?: { readonly url?: URL; readonly body?: Uint8Array };
}

interface Attempt {
  readonly answer: Received;
  readonly authorization: Authorization;
}

export const ME_TOKEN = KEY_MODES.me.token;

export function offersIn(answer: Received | undefined): Offer[] {
  if (answer?.status !== 401) return [];
  return digestChallenges(challengesOf(answer)).flatMap((challenge) =>
    parseGbaRealms(challenge.realm).map((realm) => ({ ...challenge, ...realm })),
  );
}

/** Whether the request passed authentication. A 404 did, and so did any error that carries rspauth. */
export function isAdmitted(answer: Received): boolean {
  const { status } = answer;
  if (status !== 401 && authenticationInfoOf(answer).rspauth !== undefined) return true;
  return status < 500 && ![400, 401, 403, 407, 421].includes(status);
}

export class TestedNaf {
  readonly fqdn: string;
  /** The status with which the resource is served, once that has been seen. */
  #servedWith: number | undefined;
  /** The Ua security protocol identifier of the latest key. */
  #uaProtocol = UA.httpDigest;
  readonly #clients: HttpClient[] = [];

  constructor(
    readonly choices: NafChoices,
    readonly handset: MobileEquipment,
  ) {
    this.fqdn = choices.naf ?? choices.url.hostname;
  }

  /** A client with connections of its own. */
  client(dial: Dial | ConnectionOptions): HttpClient {
    const { options } = this.handset;
    const client = new HttpClient(options, typeof dial === "function" ? dial : standardDial(options, dial));
    this.#clients.push(client);
    return client;
  }

  get(change: Change = {}, authorization?: (tls?: TLSSocket) => Promise<string> | string): Promise<Received> {
    const { token = ME_TOKEN, http = this.handset.http } = change;
    const { url, proxy } = this.choices;
    const headers = async (tls?: TLSSocket): Promise<HeaderLines> => [
      ["User-Agent", `${this.handset.options.userAgent ?? USER_AGENT} ${token}`],
      ["Accept", "*/*"],
      ...(this.choices.headers ?? []),
      ...(change.headers ?? []),
      ...(authorization ? [["Authorization", await authorization(tls)] as const] : []),
    ];
    const step = authorization ? "the authenticated request" : "the first request";
    return receive(http, { method: "GET", url, headers, peer: proxy ? "Proxy" : "NAF", step });
  }

  async offers(mode: KeyMode = "me", change: Change = {}): Promise<Offer[]> {
    const answer = await this.get({ token: KEY_MODES[mode].token, ...change });
    const offers = offersIn(answer).filter((offer) => offer.mode === mode);
    return offers.length > 0
      ? offers
      : broken(`401 for the realm ${KEY_MODES[mode].prefix}`, describeAnswer(answer));
  }

  async offer(change: Change = {}): Promise<Offer> {
    return (await this.offers("me", change))[0];
  }

  /** The key is for the name that the user gave, whatever the realm says. */
  keyFor(uaProtocol: Uint8Array): Promise<UaKey> {
    this.#uaProtocol = this.choices.uaProtocol ?? uaProtocol;
    return this.handset.uaKey(makeNafId(this.fqdn, this.#uaProtocol));
  }

  async attempt(offer: DigestChallenge, change: Change = {}): Promise<Attempt> {
    let authorization!: Authorization;
    const answer = await this.get(change, async (tls) => {
      const own = await this.keyFor(tls ? UA.tls(cipherSuiteOf(tls)) : UA.httpDigest);
      const { btid, key } = change.key?.(own) ?? own;
      authorization = authorize(offer, {
        username: btid,
        password: base64(key),
        qop: change.qop ?? chooseQop(offer, ["auth", "auth-int"], "NAF"),
        method: "GET",
        url: this.choices.url,
        count: 1,
        cnonce: hex(this.handset.context.random(16)),
        ...change.signed,
      });
      return authorization.header;
    });
    return { answer, authorization };
  }

  /** Sends a valid request, which the NAF must accept. */
  async enter(change: Change = {}, offer?: Offer, what = "the right key"): Promise<Attempt> {
    const attempt = await this.attempt(offer ?? (await this.offer(change)), change);
    this.checkAdmitted(attempt.answer, what);
    return attempt;
  }

  checkAdmitted(answer: Received, what: string): void {
    const nafId = `${option("naf")} ${this.fqdn} ${option("uaProtocol")} ${hex(this.#uaProtocol)}`;
    check(isAdmitted(answer), `service for ${what} (${nafId})`, describeAnswer(answer));
    this.#servedWith = answer.status;
  }

  /** No clause fixes the status of a refusal. Resolves to a description of the response, for a remark. */
  async checkRefused(request: Promise<Received | Attempt>, what: string): Promise<string> {
    const result = await orClosed(request);
    const answer = result && "answer" in result ? result.answer : result;
    const served =
      answer && (answer.status < 300 || (answer.status === this.#servedWith && isAdmitted(answer)));
    check(!served, `a refusal of ${what}`, describeAnswer(answer));
    return offersIn(answer).length > 0 ? "a new challenge" : describeAnswer(answer);
  }

  close(): void {
    for (const client of [this.handset, ...this.#clients]) client.close();
  }
}
