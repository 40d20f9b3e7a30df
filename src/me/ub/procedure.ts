// The UE's end of Ub, TS 24.109 clause 4.
import type { TLSSocket } from "node:tls";
import { base64, hex } from "../../core/bytes.js";
import { InputError, RefusedError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { option } from "../../core/option-names.js";
import { GBA_DIGEST_TOKEN, TMPI_TOKEN, isFqdn } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { type AuthHeader, formatAuthorization, hasProductToken } from "../../wire/digest/header.js";
import { headerValue } from "../../wire/http.js";
import { type BootstrappingInfo, decodeBootstrappingInfo } from "../../wire/xml/bootstrapping-info.js";
import type { MeContext } from "../context.js";
import {
  type Authorization,
  type DigestChallenge,
  authenticationInfoOf,
  authorize,
  challengesOf,
  checkRspauth,
  chooseQop,
  digestChallenges,
  missingRspauth,
  noQopWarning,
} from "../http/digest.js";
import { type HttpSender, type ResponseHead, httpUrl, requestTarget } from "../http/messages.js";
import { type UbStep, bsfRefusal, noUsableChallenge, outOfStep } from "./rejection.js";
import { type Agreed, type ChallengeAnswer, type Subscription, reliesOnTls } from "./subscription.js";

export interface UbOptions {
  /** The BSF's URL. By default its name comes from the card, by TS 23.003. */
  readonly bsf?: string | URL;
  /** The realm of the first request on Ub. By default it is the BSF's name by TS 23.003. */
  readonly realm?: string;
  /** Comes before GBA's own tokens in each User-Agent. */
  readonly userAgent?: string;
  /** More headers for each request on Ub. */
  readonly ubHeaders?: HeaderLines;
  /** With false, the ME always names itself by its IMPI. */
  readonly tmpi?: boolean;
}

export interface UbResult extends Agreed, BootstrappingInfo {
  readonly bsfSupportsTmpi: boolean;
  readonly resynchronised: boolean;
  /** An rspauth with `auth-int` covered the B-TID and the lifetime. */
  readonly verified: boolean;
}

export const USER_AGENT = "simstrap";
/** 4.3: the BSF may challenge again after a wrong response. */
const MAX_RESPONSES = 2;

type Received = ResponseHead & { readonly body: Uint8Array };

function bsfUrl(subscription: Subscription, given: UbOptions["bsf"]): URL {
  const secure = reliesOnTls(subscription);
  if (given === undefined && !isFqdn(subscription.bsfAddress)) {
    throw new RefusedError(
      "no-bsf-address",
      `the IMPI ${quote(subscription.impi)} does not end in a domain name`,
      {
        hint: `Give the BSF's URL with ${option("bsf")}.`,
      },
    );
  }
  const url =
    given instanceof URL
      ? given
      : httpUrl(given ?? `${secure ? "https" : "http"}://${subscription.bsfAddress}/`, "the BSF");
  if (!secure || url.protocol === "https:") return url;
  throw new InputError("tls-required", `${subscription.modes[0]} needs TLS on Ub`, {
    hint: `Give an https:// URL with ${option("bsf")}.`,
  });
}

/** One run of the bootstrapping procedure. */
export class UbProcedure {
  readonly url: URL;
  /** TS 24.109 H.2: in 2G GBA the user name is always the IMPI. */
  readonly usesTmpi: boolean;
  readonly #usesAka: boolean;
  readonly #headers: HeaderLines;
  #username: string;

  constructor(
    private readonly subscription: Subscription,
    private readonly http: HttpSender,
    private readonly options: UbOptions,
    private readonly context: MeContext,
  ) {
    const { bsf, userAgent = USER_AGENT, ubHeaders = [], tmpi = true } = options;
    this.url = bsfUrl(subscription, bsf);
    this.#usesAka = !subscription.modes.includes("GBA_Digest");
    this.#username = subscription.impi;
    this.usesTmpi = tmpi && !subscription.modes.includes("2G_GBA");
    const tokens = `${this.#usesAka ? "" : ` ${GBA_DIGEST_TOKEN}`}${this.usesTmpi ? ` ${TMPI_TOKEN}` : ""}`;
    this.#headers = [["User-Agent", userAgent + tokens], ["Accept", "*/*"], ...ubHeaders];
  }

  /** `dropTmpi` is called if the BSF does not know the TMPI. */
  async run(tmpi: string | undefined, dropTmpi: () => Promise<void>): Promise<UbResult> {
    let challenge = await this.#firstChallenge(tmpi, dropTmpi);
    let resynchronisations = 0;
    for (let responses = 0; ;) {
      const answer = await this.subscription.answer(challenge, this.url);
      if ("auts" in answer && resynchronisations++ === LIMITS.resynchronisations)
        throw outOfStep(this.subscription, challenge, answer.auts);
      const { response, authorization, agreed, password } = await this.#respond(challenge, answer);
      if (agreed && response.status === 200)
        return this.#accept(response, authorization, agreed, resynchronisations > 0);
      if (
        agreed &&
        (response.status !== 401 || ++responses === MAX_RESPONSES || !this.#usable(challengesOf(response)))
      )
        throw bsfRefusal(this.subscription, response, "response", password);
      challenge = this.#challengeIn(response, agreed ? "response" : "AUTS");
    }
  }

  /** TS 33.220 4.5.2 steps 1 and 2 */
  async #firstChallenge(tmpi: string | undefined, dropTmpi: () => Promise<void>): Promise<DigestChallenge> {
    const username = (this.#username = tmpi ?? this.subscription.impi);
    const realm = this.options.realm ?? this.subscription.realm;
    const header = formatAuthorization({
      username,
      realm,
      nonce: "",
      uri: requestTarget(this.url),
      response: "",
    });
    const response = await this.#get("the first request", () => header);
    // No status is laid down for an unknown TMPI, so any refusal is taken for one.
    const offered = challengesOf(response);
    const challenged = response.status === 401 && digestChallenges(offered).length > 0;
    if (tmpi === undefined || challenged || response.status === 503)
      return this.#challengeIn(response, "first request", offered);
    await dropTmpi();
    return this.#firstChallenge(undefined, dropTmpi);
  }

  #usable(offered: readonly AuthHeader[]): DigestChallenge | undefined {
    return digestChallenges(offered).find(({ algorithm }) => algorithm.aka === this.#usesAka);
  }

  #challengeIn(response: Received, after: UbStep, offered = challengesOf(response)): DigestChallenge {
    if (response.status !== 401) throw bsfRefusal(this.subscription, response, after);
    const challenge = this.#usable(offered);
    if (challenge) return challenge;
    if (after !== "first request") throw bsfRefusal(this.subscription, response, after);
    throw noUsableChallenge(offered, this.#usesAka);
  }

  /** Step 5. A request that carries AUTS has an empty password (RFC 3310 3.4). */
  async #respond(
    challenge: DigestChallenge,
    answer: ChallengeAnswer,
  ): Promise<{ response: Received; authorization: Authorization; agreed?: Agreed; password?: Uint8Array }> {
    const qop = chooseQop(challenge, ["auth-int", "auth"], "BSF");
    if (!qop) this.context.warn(noQopWarning("BSF"));
    const auts = "auts" in answer ? base64(answer.auts) : undefined;
    let authorization!: Authorization;
    let agreed: Agreed | undefined;
    let password: Uint8Array | undefined;
    const response = await this.#get(auts ? "the AUTS" : "the response to its challenge", (tls) => {
      password = "auts" in answer ? undefined : answer.password(tls);
      const cnonce = hex(this.context.random(16));
      const username = this.#username;
      authorization = authorize(challenge, {
        username,
        password: password ?? "",
        qop,
        method: "GET",
        url: this.url,
        count: 1,
        cnonce,
        auts,
      });
      agreed = "auts" in answer ? undefined : answer.agreed(authorization.response, tls);
      return authorization.header;
    });
    return { response, authorization, agreed, password };
  }

  /** Step 8 */
  #accept(
    response: Received,
    authorization: Authorization,
    agreed: Agreed,
    resynchronised: boolean,
  ): UbResult {
    const { rspauth } = authenticationInfoOf(response);
    if (rspauth !== undefined) checkRspauth(rspauth, authorization, response.body, "BSF");
    else if (reliesOnTls(this.subscription)) throw missingRspauth("BSF");
    else this.context.warn("the BSF sent no rspauth, so nothing protects the B-TID and the lifetime");
    const verified = rspauth !== undefined && authorization.qop === "auth-int";
    if (rspauth !== undefined && !verified)
      this.context.warn(
        "the BSF does not offer qop=auth-int, so its rspauth does not protect the B-TID and the lifetime",
      );
    const { btid, expires, currentTime } = decodeBootstrappingInfo(response.body);
    const { mode, rand, ks, fellBack } = agreed;
    const bsfSupportsTmpi = hasProductToken(headerValue(response.headers, "server"), TMPI_TOKEN);
    return {
      mode,
      rand,
      ks,
      fellBack,
      btid,
      expires,
      currentTime,
      bsfSupportsTmpi,
      resynchronised,
      verified,
    };
  }

  async #get(step: string, authorization: (tls?: TLSSocket) => string): Promise<Received> {
    const headers = (tls?: TLSSocket): HeaderLines => [
      ...this.#headers,
      ["Authorization", authorization(tls)],
    ];
    const response = await this.http.send({ method: "GET", url: this.url, headers, peer: "BSF", step });
    const body = await response.read(LIMITS.protocolBodyBytes);
    return { status: response.status, reason: response.reason, headers: response.headers, body };
  }
}
