// The UE's end of Ua with HTTP Digest, TS 24.109 5.2 and TS 33.222 5.3.
import type { TLSSocket } from "node:tls";
import { BoundedMap } from "../../core/bounded-map.js";
import { base64, hex } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { UA, makeNafId } from "../../core/naf-id.js";
import { quote } from "../../core/text.js";
import type { HeaderLines, Party } from "../../core/trace.js";
import { parseGbaRealms } from "../../wire/digest/gba.js";
import { headerValue } from "../../wire/http.js";
import { cipherSuiteOf } from "../../wire/tls/session.js";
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
import { type HttpResponse, type HttpSender, wholeResponse } from "../http/messages.js";
import { type KeySource, wrongKeyMode } from "./key-source.js";

export interface UaRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: HeaderLines;
  readonly body?: Uint8Array;
  readonly peer?: Party;
  /** The NAF's name in the realm and in NAF_Id, when it is not the URL's host. */
  readonly naf?: string;
  /** By default it follows from the connection. */
  readonly uaProtocol?: Uint8Array;
  /** By default `auth-int` over plain HTTP, and `auth` inside TLS, as far as the NAF offers them. */
  readonly qop?: "auth" | "auth-int";
  /** A successful response without rspauth is refused. */
  readonly requireRspauth?: boolean;
  readonly maxAuthIntBytes?: number;
}

/** A nonce, and how often it has been used. One request at a time holds it, so counts arrive in order. */
interface Turn {
  readonly challenge: DigestChallenge;
  readonly count: number;
}

interface Proof extends Authorization {
  readonly btid: string;
  readonly nafId: Uint8Array;
  readonly qop?: string;
}

const MOST_STALE_NONCES = 3;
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
        const verified = await this.#verify(request, response, proof);
        const { nextnonce } = authenticationInfoOf(response);
        const { challenge, count } = turn;
        this.#turns.set(
          site,
          nextnonce
            ? { challenge: { ...challenge, nonce: nextnonce }, count: 1 }
            : { challenge, count: count + 1 },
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
      if (turn.challenge.parameters.stale?.toLowerCase() === "true" && staleNonces++ < MOST_STALE_NONCES)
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
    { challenge, count }: Turn,
    tls?: TLSSocket,
    refusedBtid?: string,
  ): Promise<Proof> {
    const { method, url, body, peer = "NAF", maxAuthIntBytes = LIMITS.authIntBodyBytes } = request;
    const uaProtocol = request.uaProtocol ?? (tls ? UA.tls(cipherSuiteOf(tls)) : UA.httpDigest);
    const nafId = makeNafId(request.naf ?? url.hostname, uaProtocol);
    const wantsIntegrity = !tls && (body?.length ?? 0) <= maxAuthIntBytes;
    const qop = chooseQop(
      challenge,
      request.qop ? [request.qop] : wantsIntegrity ? ["auth-int", "auth"] : ["auth", "auth-int"],
      peer,
    );
    if (!qop && request.qop)
      throw new RefusedError("bad-challenge", `the ${peer} offers no qop, and ${request.qop} is needed`);
    if (!qop) this.context.warn(noQopWarning(peer));
    const { btid, key } = await this.keys.uaKey(nafId, refusedBtid);
    const cnonce = hex(this.context.random(16));
    const authorization = authorize(challenge, {
      username: btid,
      password: base64(key),
      qop,
      method,
      url,
      body,
      count,
      cnonce,
    });
    return { ...authorization, btid, nafId, qop };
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
        hint: "If you trust this server with the key for that name, give the name with --naf.",
      },
    );
  }

  async #verify(request: UaRequest, live: HttpResponse, proof: Proof): Promise<HttpResponse> {
    const { peer = "NAF", maxAuthIntBytes = LIMITS.authIntBodyBytes } = request;
    const trails =
      proof.qop === "auth-int" && /authentication-info/i.test(headerValue(live.headers, "trailer") ?? "");
    const response = trails
      ? await live.read(maxAuthIntBytes).then((body) => wholeResponse(live, body))
      : live;
    const { rspauth } = authenticationInfoOf(response);
    if (rspauth === undefined) {
      if (proof.qop === "auth-int" && response.status < 300 && !request.requireRspauth) {
        this.context.warn(`the ${peer} sent no rspauth, so nothing protects its answer`);
      }
      return unauthenticated(request, response);
    }
    if (proof.qop === "auth-int") {
      const body = await response.read(maxAuthIntBytes);
      checkRspauth(rspauth, proof, body, peer);
      return wholeResponse(response, body);
    }
    try {
      checkRspauth(rspauth, proof, undefined, peer);
      return response;
    } catch (error) {
      await response.discard();
      throw error;
    }
  }
}

async function unauthenticated(
  { requireRspauth, peer = "NAF" }: UaRequest,
  response: HttpResponse,
): Promise<HttpResponse> {
  if (!requireRspauth || response.status >= 300) return response;
  await response.discard();
  throw missingRspauth(peer);
}

function keyRejected({ peer = "NAF" }: UaRequest, { nafId }: Proof): RefusedError {
  return new RefusedError("naf-rejected-key", `the ${peer} refused our key, also after a new bootstrap`, {
    hint: `Check that it asks the same BSF, and with the same NAF_Id: ours was ${hex(nafId)}. --ua sets the last five bytes.`,
  });
}
