// The BSF's end of Ub, TS 24.109 clause 4 and annexes H and I.
import type { IncomingMessage } from "node:http";
import { BoundedMap } from "../../core/bounded-map.js";
import { equalText, fromBase64, fromHex, hex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import type { Guss } from "../../gba/guss.js";
import { domainOf } from "../../gba/identities.js";
import { GBA_DIGEST_TOKEN, TMPI_DOMAIN, TMPI_TOKEN, UA, makeBtid, makeNafId } from "../../gba/naf-id.js";
import type { HeaderLines } from "../../core/trace.js";
import { GBA_DIGEST_EXPORTER, gbaDigestKs, gbaDigestPasswd } from "../../crypto/gba-digest.js";
import { meKey, tmpiFromKey } from "../../crypto/gba.js";
import {
  type Parameters,
  formatChallenge,
  hasProductToken,
  parseAuthorization,
} from "../../wire/digest/header.js";
import { isTls, tlsMkExtr } from "../../wire/tls/session.js";
import { BOOTSTRAPPING_INFO_TYPE, encodeBootstrappingInfo } from "../../wire/xml/bootstrapping-info.js";
import { type NetworkContext, wrongResponse } from "../context.js";
import { authenticationInfo, digestOf, readCredentials, usernameFlaw } from "../http/digest.js";
import { type Reply, type SessionSummary, bareReply, refusal, typedReply } from "../http/reply.js";
import { requestBody } from "../http/server.js";
import type { Zh, ZhRequest } from "../zh.js";
import { type Challenge, makeChallenge } from "./challenge.js";
import type { BsfRecords, SentChallenge } from "./records.js";

export interface UbSettings {
  /** The realm, and the domain of B-TIDs. */
  readonly hostname: string;
  /** The lifetime of Ks, unless the subscriber's GUSS sets another. */
  readonly lifetimeSeconds: number;
  readonly allow2g: boolean;
  readonly allowDigest: boolean;
}

const SERVER: HeaderLines = [["Server", `simstrap ${TMPI_TOKEN}`]];
const GUSS_COPIES = 10_000;

const refuse = (status: number, result: string, subject: string | undefined, reason: string): Reply =>
  refusal(status, { result, subject, reason }, SERVER);

export class UbServer {
  readonly #gussCopies = new BoundedMap<string, Guss>(GUSS_COPIES);
  readonly #bsfId: Uint8Array;

  constructor(
    private readonly settings: UbSettings,
    private readonly zh: Zh,
    private readonly records: BsfRecords,
    private readonly context: NetworkContext,
  ) {
    this.#bsfId = makeNafId(settings.hostname, UA.tmpi);
  }

  async handle(request: IncomingMessage): Promise<Reply> {
    if (request.method !== "GET")
      return refusal(405, { result: "bad-request" }, [...SERVER, ["Allow", "GET"]]);
    const parameters = parseAuthorization(request.headers.authorization);
    const username = parameters?.username;
    const flaw = parameters && usernameFlaw(parameters);
    if (flaw) return refuse(400, "bad-request", username, flaw);
    if (!username)
      return refuse(400, "bad-request", undefined, "no Digest Authorization header names the user");

    const sent = parameters.nonce ? await this.records.takeChallenge(parameters.nonce) : undefined;
    const impi = domainOf(username) === TMPI_DOMAIN ? await this.records.impiOf(username) : username;
    if (impi === undefined)
      return refuse(403, "unknown-tmpi", username, "the UE should try again with its IMPI");
    if (sent?.impi === impi) return this.#checkAnswer(request, parameters, sent);
    const reason = parameters.nonce ? "the nonce is expired, already answered or not this user's" : undefined;
    return this.#challenge(request, { impi }, reason);
  }

  /** TS 33.220 4.5.2 steps 2 and 3 */
  async #challenge(request: IncomingMessage, { impi, resync }: ZhRequest, reason?: string): Promise<Reply> {
    const copy = this.#gussCopies.get(impi);
    let answer;
    try {
      answer = await this.zh.fetchVector({ impi, resync, gussTimestamp: copy?.timestamp });
    } catch (error) {
      if (error instanceof RefusedError) return refuse(403, error.code, impi, error.message);
      throw error;
    }
    const guss = answer.guss === "unchanged" ? copy : answer.guss;
    if (guss?.timestamp === undefined) this.#gussCopies.delete(impi);
    else if (guss !== copy) this.#gussCopies.set(impi, guss);

    const challenge = makeChallenge(answer, {
      impi,
      guss,
      realm: this.settings.hostname,
      random: this.context.random,
    });
    const objection = this.#objectionTo(challenge, request);
    if (objection) return refuse(403, "mode-not-allowed", impi, objection);
    await this.records.putChallenge({ ...challenge, ussList: guss?.ussList ?? [] });
    const { realm, nonce, algorithm } = challenge;
    const header = formatChallenge({ realm, nonce, algorithm, qop: "auth-int" });
    const result = resync ? "resynchronised" : "challenged";
    return bareReply(401, [...SERVER, ["WWW-Authenticate", header]], { result, subject: impi, reason });
  }

  #objectionTo({ mode }: Challenge, request: IncomingMessage): string | undefined {
    const asksDigest = hasProductToken(request.headers["user-agent"], GBA_DIGEST_TOKEN);
    if (asksDigest !== (mode === "GBA_Digest")) {
      return `the subscription is for ${mode}, and the UE ${asksDigest ? "asks" : "does not ask"} for GBA_Digest`;
    }
    if (mode === "GBA_U" || mode === "GBA_ME") return undefined;
    if (!(mode === "2G_GBA" ? this.settings.allow2g : this.settings.allowDigest))
      return `${mode} is switched off`;
    return isTls(request.socket) ? undefined : `${mode} needs TLS on Ub`;
  }

  /** Step 6. The challenge is already used up, whether or not the response verifies. */
  async #checkAnswer(
    request: IncomingMessage,
    parameters: Parameters,
    challenge: SentChallenge,
  ): Promise<Reply> {
    const { impi, mode, realm, algorithm } = challenge;
    const objection = this.#objectionTo(challenge, request);
    if (objection) return refuse(403, "mode-not-allowed", impi, objection);
    const given = parameters.algorithm === undefined ? { algorithm, ...parameters } : parameters;
    const credentials = readCredentials(request, given, {
      qops: ["auth-int"],
      algorithms: [algorithm],
      hostname: this.settings.hostname,
    });
    if (typeof credentials === "string") return refuse(400, "bad-request", impi, credentials);
    if (credentials.realm !== realm)
      return refuse(400, "bad-request", impi, "the realm is not the challenge's");
    // RFC 3310 3.4 applies to AKA only. In other modes it would let an empty password pass.
    if (parameters.auts !== undefined && mode !== "GBA_U" && mode !== "GBA_ME")
      return refuse(400, "bad-request", impi, `${mode} has no SQN, so it takes no auts`);

    const { socket } = request;
    const secret = fromHex(challenge.secret);
    const binding =
      mode === "GBA_Digest" && isTls(socket) ? tlsMkExtr(socket, GBA_DIGEST_EXPORTER) : undefined;
    // RFC 3310 3.4: a request that carries AUTS has an empty password.
    const password = parameters.auts !== undefined ? "" : binding ? gbaDigestPasswd(secret, binding) : secret;
    const digest = digestOf(credentials, password);
    const body = await requestBody(request);
    if (!equalText(digest.response("GET", body), credentials.response)) {
      const expected = typeof password === "string" ? secret : password;
      const failure = {
        parameters: given,
        method: "GET",
        body,
        secret: expected,
        mode,
      };
      return refusal(403, wrongResponse(this.context, impi, failure), SERVER);
    }
    if (parameters.auts !== undefined) {
      const auts = fromBase64(parameters.auts);
      if (!auts) return refuse(400, "bad-request", impi, "auts is not base64");
      return this.#challenge(request, { impi, resync: { rand: fromHex(challenge.rand), auts } });
    }
    const ks = binding
      ? gbaDigestKs(secret, binding, fromHex(credentials.response))
      : fromHex(challenge.ksExt ?? "");
    const { session, info } = await this.#confirm(
      challenge,
      ks,
      // TS 24.109 H.2: 2G GBA has no TMPI.
      mode !== "2G_GBA" && hasProductToken(request.headers["user-agent"], TMPI_TOKEN),
    );
    return confirmation(info, authenticationInfo(credentials, digest, info), session);
  }

  /** Steps 7 and 8. The session is stored before the UE gets its B-TID. */
  async #confirm(
    challenge: SentChallenge,
    ks: Uint8Array,
    withTmpi: boolean,
  ): Promise<{ session: SessionSummary; info: Uint8Array }> {
    const { mode, impi, nonce, ksInt, lifetimeSeconds = this.settings.lifetimeSeconds } = challenge;
    const { hostname } = this.settings;
    const rand = fromHex(challenge.rand);
    const btid = mode === "GBA_Digest" ? `${nonce}@${hostname}` : makeBtid(rand, hostname);
    const created = this.context.clock();
    // Whole seconds, because Ub and Zn must give the same time (4.4.6) and Diameter has no finer one.
    const expires = (Math.ceil(created / 1000) + lifetimeSeconds) * 1000;
    await Promise.all([
      this.records.putSession(btid, {
        mode,
        impi,
        rand: challenge.rand,
        ksExt: hex(ks),
        ksInt,
        created,
        expires,
        ussList: challenge.ussList,
      }),
      withTmpi && this.records.replaceTmpi(impi, tmpiFromKey(meKey(mode, { ks, rand, impi }, this.#bsfId))),
    ]);
    return { session: { btid, impi, mode, expires }, info: encodeBootstrappingInfo({ btid, expires }) };
  }
}

function confirmation(info: Uint8Array, proof: string, session: SessionSummary): Reply {
  const reason = `${session.mode}, B-TID ${session.btid}`;
  const { headers } = typedReply(200, BOOTSTRAPPING_INFO_TYPE, info, [
    ...SERVER,
    ["Authentication-Info", proof],
  ]);
  return {
    status: 200,
    headers,
    body: info,
    outcome: { result: "ok", subject: session.impi, reason, session },
  };
}
