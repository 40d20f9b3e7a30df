// The server's side of Digest, which Ub and Ua share.
import type { IncomingMessage } from "node:http";
import { quote } from "../../core/text.js";
import { type Parameters, formatAuthenticationInfo } from "../../wire/digest/header.js";
import { Digest, type DigestInputs, digestAlgorithm } from "../../wire/digest/response.js";

/** An Authorization header that is complete, and fits the request and what the server offered. */
export type Credentials = Required<Omit<DigestInputs, "password" | "first">> & { readonly response: string };

interface Offer {
  readonly qops: readonly string[];
  readonly algorithms: readonly string[];
  /** A name that `uri` may give the server, besides the one in Host. */
  readonly hostname?: string;
}

export const withoutPort = (host: string): string => host.replace(/:\d*$/, "").toLowerCase();

/** RFC 7616 3.4.6: `uri` names the request's own target, as a path or as a whole URL. */
function namesTarget(
  uri: string,
  request: IncomingMessage & { originalUrl?: string },
  hostname?: string,
): boolean {
  // Express and Connect cut the mount path from `url`.
  const target = request.originalUrl ?? request.url;
  if (uri === target) return true;
  const [, authority, rest] = /^https?:\/\/([^/?]*)\/?(.*)$/i.exec(uri) ?? [];
  if (!authority || `/${rest}` !== target) return false;
  // A balancer or a TLS terminator changes the port and the scheme, so only the name counts.
  return [request.headers.host, hostname].some((own) => own && withoutPort(own) === withoutPort(authority));
}

/** What is wrong with the way in which the header names its user (RFC 7616 3.4 and 3.4.4). */
export function usernameFlaw(parameters: Parameters): string | undefined {
  if (parameters["username*"] !== undefined) return "username* is malformed, or comes with username";
  return parameters.userhash?.toLowerCase() === "true"
    ? "the username is hashed, which was not offered"
    : undefined;
}

/** The credentials, or a text that says what is wrong with them. */
export function readCredentials(
  request: IncomingMessage,
  parameters: Parameters,
  offer: Offer,
): Credentials | string {
  const { username, realm, nonce, uri, qop, nc, cnonce, response, algorithm: name = "MD5" } = parameters;
  const flaw = usernameFlaw(parameters);
  if (flaw) return flaw;
  if (!username || !realm || !nonce || !uri || !response) {
    return "the Authorization header lacks one of username, realm, nonce, uri and response";
  }
  if (!qop || !offer.qops.includes(qop))
    return `qop is ${qop ? quote(qop) : "absent"}, not ${offer.qops.join(" or ")}`;
  if (!cnonce || !nc || !/^(?!0{8})[0-9a-f]{8}$/i.test(nc))
    return "a cnonce and an nc of 8 hex digits must go with qop";
  const algorithm = digestAlgorithm(name);
  if (!algorithm || !offer.algorithms.some((offered) => digestAlgorithm(offered) === algorithm)) {
    return `the algorithm is ${quote(name)}, not ${offer.algorithms.join(" or ")}`;
  }
  if (!namesTarget(uri, request, offer.hostname)) return `the uri ${quote(uri)} is not the request's`;
  return { username, realm, nonce, uri, qop, nc, cnonce, algorithm, response: response.toLowerCase() };
}

export function digestOf(
  credentials: Credentials,
  password: DigestInputs["password"],
  passwordHash?: string,
): Digest {
  const { algorithm, username, realm, nonce, uri, qop, nc, cnonce } = credentials;
  return new Digest({ algorithm, username, realm, password, nonce, uri, qop, nc, cnonce }, passwordHash);
}

/** The header that proves the server to the client. `body` counts only with `auth-int`. */
export function authenticationInfo(
  { qop, cnonce, nc }: Credentials,
  digest: Digest,
  body?: Uint8Array,
): string {
  return formatAuthenticationInfo({ qop, rspauth: digest.rspauth(body), cnonce, nc });
}
