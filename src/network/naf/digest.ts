// A NAF's HTTP Digest authentication, TS 24.109 5.2 and TS 33.222 5.3.
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { EMPTY, base64, equalText } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { SERVICE } from "../../gba/guss.js";
import { LIMITS } from "../../core/limits.js";
import { KEY_MODES, type KeyMode, UA, makeNafId, isFqdn } from "../../gba/naf-id.js";
import { rememberLast } from "../../core/remember.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { gbaRealm, parseGbaRealms } from "../../wire/digest/gba.js";
import {
  type Parameters,
  formatChallenge,
  hasProductToken,
  parseAuthorization,
} from "../../wire/digest/header.js";
import type { DigestAlgorithm } from "../../wire/digest/response.js";
import { cipherSuiteOf, isTls } from "../../wire/tls/session.js";
import { type NetworkContext, wrongResponse } from "../context.js";
import {
  type Credentials,
  authenticationInfo,
  digestOf,
  readCredentials,
  withoutPort,
} from "../http/digest.js";
import { CLOSE, type Outcome, type Reply, failureReply, refusal } from "../http/reply.js";
import { type Handler, requestBody } from "../http/server.js";
import { type Zn, matchesHostname } from "../zn.js";
import { type Identity, type KeyPolicy, NafKeys } from "./keys.js";
import { Nonces } from "./nonces.js";

export interface NafSettings extends KeyPolicy {
  readonly hostnames: readonly string[];
  readonly qops: readonly string[];
  readonly algorithms: readonly string[];
  /** For a service with an identifier of its own. Otherwise it follows from the connection. */
  readonly uaProtocol?: Uint8Array;
  readonly nonceSeconds: number;
  readonly maxAuthIntBytes: number;
}

export const NAF_DEFAULTS = {
  modes: ["me", "uicc"],
  serviceId: SERVICE.unspecific,
  allow2g: false,
  qops: ["auth", "auth-int"],
  algorithms: ["SHA-256", "MD5"],
  nonceSeconds: 300,
  maxAuthIntBytes: LIMITS.authIntBodyBytes,
} as const satisfies Partial<NafSettings>;

export interface Grant {
  readonly identity: Identity;
  /** With `auth-int` the request's body has been read, and the response's body must go to `proof`. */
  readonly qop: string;
  /** The value of the response's Authentication-Info. */
  proof(body?: Uint8Array): string;
}

/**
 * The key that a connection last used. Its next request is likely to use the same one.
 * Without this, a NAF serves 10% fewer requests a second.
 */
interface Login {
  readonly host: string;
  readonly realm: string;
  readonly algorithm: DigestAlgorithm;
  readonly suite: number | undefined;
  readonly key: Uint8Array;
  readonly password: string;
  readonly identity: Identity;
  passwordHash: string | undefined;
}

const suiteOf = (socket: Socket): number | undefined => (isTls(socket) ? cipherSuiteOf(socket) : undefined);

const nameIn = rememberLast(withoutPort);

const misdirected = (reason: string): Reply => refusal(421, { result: "wrong-host", reason }, CLOSE);

/** The name that the UE used, or the refusal of a name that this NAF does not have. */
export function hostnameOf(request: IncomingMessage, hostnames: readonly string[]): string | Reply {
  const host = nameIn(request.headers.host ?? "");
  if (!isFqdn(host) || !matchesHostname(hostnames, host)) {
    return misdirected(`the Host ${quote(host)} is not one of ${hostnames.join(", ")}`);
  }
  const { servername } = request.socket as { servername?: string | false };
  if (servername && servername.toLowerCase() !== host) {
    return misdirected(`the Host ${quote(host)} differs from the TLS name ${quote(servername)}`);
  }
  return host;
}

/** A service's reply, with the caller's identity added for the log. */
export function served(
  { status, headers, body, outcome }: Reply,
  subject: string,
  more?: HeaderLines,
): Reply {
  return {
    status,
    headers: more ? [...headers, ...more] : headers,
    body,
    outcome: outcome ? { subject, ...outcome } : { result: "ok", subject },
  };
}

export class DigestNaf {
  readonly keys: NafKeys;
  readonly #nonces: Nonces;
  readonly #logins = new WeakMap<Socket, Login>();

  constructor(
    private readonly settings: NafSettings,
    zn: Zn,
    private readonly context: NetworkContext,
  ) {
    this.keys = new NafKeys(zn, settings, context.clock);
    this.#nonces = new Nonces(settings.nonceSeconds * 1000, context);
  }

  /** A Grant, or the Reply to send in its place. It rejects when the BSF or the store is out of reach. */
  async authenticate(request: IncomingMessage): Promise<Grant | Reply> {
    const host = hostnameOf(request, this.settings.hostnames);
    if (typeof host !== "string") return host;
    const parameters = parseAuthorization(request.headers.authorization);
    if (!parameters?.response) return this.#challenge(request, host, { result: "challenged" });
    try {
      return await this.#verify(request, host, parameters);
    } catch (error) {
      if (!(error instanceof RefusedError) || error.code === "over-limit") throw error;
      const outcome = { result: error.code, subject: parameters.username, reason: error.message };
      // TS 24.109 5.2.5: a new challenge is the request to bootstrap again.
      return error.code === "unknown-btid"
        ? this.#challenge(request, host, outcome)
        : refusal(403, outcome, CLOSE);
    }
  }

  /** Puts a service behind Digest. */
  protect(service: (request: IncomingMessage, identity: Identity) => Promise<Reply>): Handler {
    return async (request) => {
      const grant = await this.authenticate(request);
      if ("status" in grant) return grant;
      const { identity } = grant;
      const reply = await service(request, identity).catch(failureReply);
      const proof = grant.proof(request.method === "HEAD" ? EMPTY : reply.body);
      return served(reply, identity.impi ?? identity.btid, [["Authentication-Info", proof]]);
    };
  }

  /** 5.3.0 step 3: the first of our modes that the UE's User-Agent lists. A UE that lists none may use any. */
  #chooseMode(request: IncomingMessage): KeyMode | undefined {
    const { modes } = this.settings;
    const named = (Object.keys(KEY_MODES) as KeyMode[]).filter((mode) =>
      hasProductToken(request.headers["user-agent"], KEY_MODES[mode].token),
    );
    const common = modes.filter((mode) => named.length === 0 || named.includes(mode));
    return common.find((mode) => mode !== "digest") ?? common[0];
  }

  async #challenge(request: IncomingMessage, host: string, outcome: Outcome, stale?: "true"): Promise<Reply> {
    const mode = this.#chooseMode(request);
    if (!mode) {
      const reason = `the User-Agent names none of this NAF's modes (${this.settings.modes.join(", ")})`;
      return refusal(403, { result: "key-not-allowed", reason }, CLOSE);
    }
    const offer = {
      realm: gbaRealm(mode, host),
      nonce: await this.#nonces.issue(),
      qop: this.settings.qops.join(","),
    };
    const challenges = this.settings.algorithms.map((algorithm) =>
      formatChallenge({ ...offer, algorithm, stale }),
    );
    return refusal(
      401,
      outcome,
      challenges.map((challenge) => ["WWW-Authenticate", challenge]),
    );
  }

  /** Step 6 */
  async #verify(request: IncomingMessage, host: string, parameters: Parameters): Promise<Grant | Reply> {
    const subject = parameters.username;
    const again = (result: string, reason: string, stale?: "true"): Promise<Reply> =>
      this.#challenge(request, host, { result, subject, reason }, stale);

    const credentials = readCredentials(request, parameters, this.settings);
    if (typeof credentials === "string")
      return refusal(400, { result: "bad-request", subject, reason: credentials });
    const { username: btid, qop, nonce, nc } = credentials;
    const login =
      this.#keptLogin(request, host, credentials) ?? (await this.#logIn(request, host, credentials));
    if (!login)
      return again("wrong-realm", `the realm ${quote(credentials.realm)} is not a GBA realm of ${host}`);

    const { method = "GET" } = request;
    const { key, identity } = login;
    const body = qop === "auth-int" ? await requestBody(request, this.settings.maxAuthIntBytes) : EMPTY;
    const digest = digestOf(credentials, login.password, login.passwordHash);
    login.passwordHash = digest.passwordHash;
    if (!equalText(digest.response(method, body), credentials.response)) {
      const ua = {
        nafId: identity.nafId,
        host: request.headers.host,
        keysFor: (other: Uint8Array) => this.keys.fetch(btid, other),
      };
      return this.#challenge(
        request,
        host,
        wrongResponse(this.context, btid, { parameters, method, body, secret: key, ua }),
      );
    }

    const use = await this.#nonces.spend(nonce, parseInt(nc, 16));
    if (use === "stale") return again("stale-nonce", "the nonce has expired, or is not ours", "true");
    if (use === "replayed") return again("replay", `the nonce count ${nc} was used before`, "true");
    return { identity, qop, proof: (answer) => authenticationInfo(credentials, digest, answer) };
  }

  #keptLogin(
    { socket }: IncomingMessage,
    host: string,
    { username, realm, algorithm }: Credentials,
  ): Login | undefined {
    const login = this.#logins.get(socket);
    if (login?.identity.btid !== username || login.identity.expires <= this.context.clock()) return undefined;
    const same = login.realm === realm && login.algorithm === algorithm && login.host === host;
    return same && login.suite === suiteOf(socket) ? login : undefined;
  }

  /** Undefined when the realm is not this host's. */
  async #logIn(
    { socket }: IncomingMessage,
    host: string,
    { username, realm, algorithm }: Credentials,
  ): Promise<Login | undefined> {
    const [named, ...others] = parseGbaRealms(realm);
    if (others.length > 0 || named?.fqdn.toLowerCase() !== host) return undefined;
    const suite = suiteOf(socket);
    const nafId = makeNafId(
      host,
      this.settings.uaProtocol ?? (suite === undefined ? UA.httpDigest : UA.tls(suite)),
    );
    const { key, identity } = await this.keys.select(username, nafId, named.mode);
    const login = {
      host,
      realm,
      algorithm,
      suite,
      key,
      password: base64(key),
      identity,
      passwordHash: undefined,
    };
    this.#logins.set(socket, login);
    return login;
  }
}
