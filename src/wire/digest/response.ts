// The Digest computation of RFC 7616 3.4, with the forms of RFC 2069 and RFC 3310.
import { hash } from "node:crypto";
import { EMPTY } from "../../core/bytes.js";

export interface DigestAlgorithm {
  /** Node's name for the hash. */
  readonly hash: "md5" | "sha256" | "sha512-256";
  readonly session: boolean;
  /** RFC 3310: the nonce holds an AKA challenge, and the password is RES. */
  readonly aka: boolean;
}

const HASHES = { MD5: "md5", "SHA-256": "sha256", "SHA-512-256": "sha512-256" } as const;

const ALGORITHMS = new Map<string, DigestAlgorithm>();
for (const [name, hash] of Object.entries(HASHES))
  for (const aka of [false, true])
    for (const session of [false, true])
      ALGORITHMS.set(`${aka ? "AKAV1-" : ""}${name}${session ? "-SESS" : ""}`, { hash, session, aka });

/**
 * Reads an `algorithm` parameter, which means MD5 when absent. Undefined for one that we do not know.
 * The examples of TS 24.109 write SHA-256 as SHA2-256.
 */
export function digestAlgorithm(name = "MD5"): DigestAlgorithm | undefined {
  return ALGORITHMS.get(name) ?? ALGORITHMS.get(name.toUpperCase().replace("SHA2-256", "SHA-256"));
}

export interface DigestInputs {
  readonly algorithm: DigestAlgorithm;
  readonly username: string;
  readonly realm: string;
  /** Bytes are hashed as they are: RES may hold any value, zero included. */
  readonly password: Uint8Array | string;
  readonly nonce: string;
  readonly uri: string;
  /** Without a qop, the form of RFC 2069 is used. */
  readonly qop?: string;
  readonly nc?: string;
  readonly cnonce?: string;
  /** RFC 7616 3.4.2: a `-sess` algorithm keeps the H(A1) of the first answer to a challenge. By default this is that answer. */
  readonly first?: { readonly nonce: string; readonly cnonce: string };
}

/** The digests of one request and its response, which share H(A1). */
export class Digest {
  /** H(A1), in hex. */
  readonly ha1: string;
  /** H(username:realm:password) in hex, which is H(A1) unless the algorithm is a session's. */
  readonly passwordHash: string;
  readonly #inputs: DigestInputs;

  /** `passwordHash` may come from an earlier digest with the same algorithm, names and password. */
  constructor(inputs: DigestInputs, passwordHash?: string) {
    const { algorithm } = inputs;
    const { nonce, cnonce = "" } = inputs.first ?? inputs;
    this.#inputs = inputs;
    const secret = (this.passwordHash = passwordHash ?? this.#hashPassword());
    this.ha1 = algorithm.session ? this.#hash(`${secret}:${nonce}:${cnonce}`) : secret;
  }

  /** The `response` of an Authorization header. The body counts only with `auth-int`. */
  response(method: string, body: Uint8Array = EMPTY): string {
    const { nonce, qop, nc = "", cnonce = "" } = this.#inputs;
    const ha2 = this.#ha2(method, body);
    return this.#hash(`${this.ha1}:${nonce}:${qop === undefined ? "" : `${nc}:${cnonce}:${qop}:`}${ha2}`);
  }

  /** The `rspauth` of Authentication-Info: the same digest with no method, over the response's body. */
  rspauth(body?: Uint8Array): string {
    return this.response("", body);
  }

  /** RFC 7616 3.4.4 */
  userhash(): string {
    return this.#hash(`${this.#inputs.username}:${this.#inputs.realm}`);
  }

  #hashPassword(): string {
    const { username, realm, password } = this.#inputs;
    const names = `${username}:${realm}:`;
    return this.#hash(
      typeof password === "string" ? names + password : Buffer.concat([Buffer.from(names), password]),
    );
  }

  #ha2(method: string, body: Uint8Array): string {
    const { uri, qop } = this.#inputs;
    return this.#hash(qop === "auth-int" ? `${method}:${uri}:${this.#hash(body)}` : `${method}:${uri}`);
  }

  #hash(data: Uint8Array | string): string {
    return hash(this.#inputs.algorithm.hash, data, "hex");
  }
}

/** What an HSS holds for SIP Digest. No nonce enters it. */
export function passwordHash(
  algorithm: DigestAlgorithm,
  username: string,
  realm: string,
  password: string,
): string {
  return new Digest({ algorithm, username, realm, password, nonce: "", uri: "" }).passwordHash;
}

export function nonceCount(count: number): string {
  return count.toString(16).padStart(8, "0");
}
