// The UE's end of Ua with HTTP Digest, TS 24.109 5.2 and TS 33.222 5.3.
import type { TLSSocket } from "node:tls";
import { BoundedMap } from "../../core/bounded-map.js";
import { base64, hex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { LIMITS, sizeText } from "../../core/limits.js";
import { option } from "../../core/option-names.js";
import { UA, makeNafId } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { parseGbaRealms } from "../../wire/digest/gba.js";
import type { DigestInputs } from "../../wire/digest/response.js";
import { cipherSuiteOf } from "../../wire/tls/session.js";
import type { MeContext } from "../context.js";
import {
  type Authorization,
  type DigestChallenge,
  authenticationInfoOf,
  authorize,
  challengesOf,
  chooseQop,
  digestChallenges,
  noQopWarning,
  offersQop,
} from "../http/digest.js";
import { type HttpResponse, type HttpSender } from "../http/messages.js";
import { type KeySource, wrongKeyMode } from "./key-source.js";
import { type AnswerPolicy, unauthenticated, verifyAnswer } from "./rspauth.js";

export interface UaRequest extends AnswerPolicy {
  readonly method: string;
  readonly url: URL;
  readonly headers: HeaderLines;
  readonly body?: Uint8Array;
  /** The NAF's name in the realm and in NAF_Id, when it is not the URL's host. */
  readonly naf?: string;
  /** By default it follows from the connection. */
  readonly uaProtocol?: Uint8Array;
  /** By default `auth-int` over plain HTTP, and `auth` inside TLS, as far as the NAF offers them. */
  readonly qop?: "auth" | "auth-int";
}

/** A nonce, and how often it has been used. One request at a time holds it, so counts arrive in order. */
interface Turn {
  readonly challenge: DigestChallenge;
  readonly count: number;
  /** Of the first answer to the challenge, once there has been one. */
  readonly first?: DigestInputs["first"];
}

interface Proof extends Authorization {
  readonly btid: string;
  readonly nafId: Uint8Array;
  readonly first: DigestInputs["first"];
  readonly overTls: boolean;
}

const MAX_STALE_NONCES = 3;
const REMEMBERED_NAFS = 64;

export class DigestClient {
  readonly #turns = new BoundedMap<string, Turn>(REMEMBERED_NAFS);

  constructor(
    private readonly http: HttpSender,
    private readonly keys: KeySource,
    private readonly context: MeContext,
  ) {}

  /** Sends a request, and answers GBA challenges. Any other response, a foreign 401 too, is returned as it came. */
  async send(request: UaRequest): Promise<HttpResponse> {
    const site = `${request.url.origin} ${request.naf ?? ""}`;
    let turn = this.#turns.get(site);
    this.#turns.delete(site);
    let refusedBtid: string | undefined;
    for (let staleNonces = 0; ;) {
      const { response, proof } = await this.#attempt(request, turn, refusedBtid);
      if (response.status !== 401) {
        if (!turn || !proof) return unauthenticated(request, response);
        const verified = await verifyAnswer(request, response, proof, this.context.warn);
        const { nextnonce } = authenticationInfoOf(response);
        const { challenge, count } = turn;
        const { first } = proof;
        this.#turns.set(
          site,
          nextnonce
            ? { challenge: { ...challenge, nonce: nextnonce }, count: 1, first }
            : { challenge, count: count + 1, first },
        );
        return verified;
      }
      const offered = digestChallenges(challengesOf(response)).filter(
        ({ realm }) => parseGbaRealms(realm).length > 0,
      );
      if (offered.length === 0) return response;
      await response.discard();
      turn = { challenge: this.#choose(request, offered), count: 1 };
      if (!proof) continue;
      if (turn.challenge.parameters.stale?.toLowerCase() === "true" && staleNonces++ < MAX_STALE_NONCES)
        continue;
      // 5.2.5: a 401 in reply to a protected request asks for a new bootstrap.
      if (refusedBtid !== undefined) throw keyRejected(request, proof);
      refusedBtid = proof.btid;
    }
  }

  async #attempt(
    request: UaRequest,
    turn?: Turn,
    refusedBtid?: string,
  ): Promise<{ response: HttpResponse; proof?: Proof }> {
    const { method, url, body, peer = "NAF" } = request;
    let proof: Proof | undefined;
    const headers = async (tls?: TLSSocket): Promise<HeaderLines> => {
      if (!turn) return request.headers;
      proof = await this.#prove(request, turn, tls, refusedBtid);
      return [
        ...request.headers.filter(([name]) => name.toLowerCase() !== "authorization"),
        ["Authorization", proof.header],
      ];
    };
    const step = turn ? "the authenticated request" : "the first request";
    return { response: await this.http.send({ method, url, headers, body, peer, step }), proof };
  }

  /** The key depends on the suite of the very connection that carries the request (TS 33.220 H.3). */
  async #prove(
    request: UaRequest,
    { challenge, count, first }: Turn,
    tls?: TLSSocket,
    refusedBtid?: string,
  ): Promise<Proof> {
    const { method, url, body, peer = "NAF", maxAuthIntBytes = LIMITS.authIntBodyBytes } = request;
    const uaProtocol = request.uaProtocol ?? (tls ? UA.tls(cipherSuiteOf(tls)) : UA.httpDigest);
    const nafId = makeNafId(request.naf ?? url.hostname, uaProtocol);
    const tooLong = (body?.length ?? 0) > maxAuthIntBytes;
    const wantsIntegrity = !tls && !tooLong;
    const qop = chooseQop(
      challenge,
      request.qop ? [request.qop] : wantsIntegrity ? ["auth-int", "auth"] : ["auth", "auth-int"],
      peer,
    );
    if (!qop && request.qop)
      throw new RefusedError("bad-challenge", `the ${peer} offers no qop, and ${request.qop} is needed`);
    if (!qop) this.context.warn(noQopWarning(peer));
    if (!tls && tooLong && !request.qop && qop === "auth" && offersQop(challenge, "auth-int")) {
      this.context.warn(
        `the body is over ${sizeText(maxAuthIntBytes)}, so it goes with qop=auth, and nothing protects it or the answer's body`,
      );
    }
    const { btid, key } = await this.keys.uaKey(nafId, refusedBtid);
    // Some servers compute a session's H(A1) from the current cnonce. Repeating the first one suits them too.
    const cnonce = first && challenge.algorithm.session ? first.cnonce : hex(this.context.random(16));
    const authorization = authorize(challenge, {
      username: btid,
      password: base64(key),
      qop,
      method,
      url,
      body,
      count,
      cnonce,
      first,
    });
    return {
      ...authorization,
      btid,
      nafId,
      first: first ?? { nonce: challenge.nonce, cnonce },
      overTls: !!tls,
    };
  }

  /** TS 33.222 5.3.0 step 4: the realm must be for our kind of key, and name the host that we are talking to. */
  #choose(
    { url, naf = url.hostname, peer = "NAF" }: UaRequest,
    offered: readonly DigestChallenge[],
  ): DigestChallenge {
    const { keyMode } = this.keys;
    const realms = offered.flatMap((challenge) =>
      parseGbaRealms(challenge.realm).map((realm) => ({ ...realm, challenge })),
    );
    const ours = realms.filter(({ mode }) => mode === keyMode);
    if (ours.length === 0) throw wrongKeyMode(peer, realms[0].realm, keyMode);
    const match = ours.find(({ fqdn }) => fqdn.toLowerCase() === naf.toLowerCase());
    if (match) return { ...match.challenge, realm: match.realm };
    throw new RefusedError(
      "realm-mismatch",
      `the ${peer}'s realm names ${quote(ours[0].fqdn)}, but the host is ${naf}`,
      {
        hint: `If you trust this server with the key for that name, give the name with ${option("naf")}.`,
      },
    );
  }
}

function keyRejected({ peer = "NAF" }: UaRequest, { nafId }: Proof): RefusedError {
  return new RefusedError("naf-rejected-key", `the ${peer} refused our key, also after a new bootstrap`, {
    hint: `Check that it asks the same BSF, and with the same NAF_Id: ours was ${hex(nafId)}. ${option("uaProtocol")} sets the last five bytes.`,
  });
}
