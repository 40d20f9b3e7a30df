// The three ways in which a UE proves itself to the proxy: TS 33.222 6.4.1, by 5.3, 5.4 and 5.5.
import type { IncomingMessage } from "node:http";
import type { Clock } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { splitNafId } from "../../gba/naf-id.js";
import type { HeaderLines } from "../../core/trace.js";
import { CLOSE, type Reply, refusal } from "../http/reply.js";
import { type CertificateIdentity, certificateIdentityOf, needsCertificate } from "../naf/certificates.js";
import { type DigestNaf, hostnameOf } from "../naf/digest.js";
import type { Identity } from "../naf/keys.js";
import type { Caller } from "./assertion.js";

export interface Authenticated {
  readonly caller: Caller;
  /** For the log. */
  readonly subject: string;
  /** Digest's alone. With `auth-int` the request's body has been read. */
  readonly qop?: string;
  /** Digest's Authentication-Info for an answer with this body. TLS needs none. */
  proof(body: Uint8Array): HeaderLines;
}

/** What the proxy takes from a TLS handshake. */
export interface TlsAuthentication {
  readonly clock: Clock;
  readonly clientCertificates?: "required" | "optional";
  readonly pskHolderOf: (socket: object) => Identity | undefined;
}

export interface Guarded {
  /** Each server has its own, since each may need another USS. */
  readonly naf: DigestNaf;
  /** Whether a certificate stands for the USS, which Zn gives only for a B-TID. */
  readonly acceptCertificates: boolean;
}

const noProof = (): HeaderLines => [];

async function byDigest(request: IncomingMessage, naf: DigestNaf): Promise<Authenticated | Reply> {
  const grant = await naf.authenticate(request);
  if ("status" in grant) return grant;
  const { identity: caller, qop } = grant;
  return {
    caller,
    subject: caller.impi ?? caller.btid,
    qop,
    proof: (body) => [["Authentication-Info", grant.proof(body)]],
  };
}

/** The handshake came before the choice of a server, so that server's USS and its choice of key are checked now. */
async function byPsk(
  request: IncomingMessage,
  { btid, nafId, keyMode }: Identity,
  naf: DigestNaf,
): Promise<Authenticated | Reply> {
  const host = hostnameOf(request, [splitNafId(nafId).fqdn]);
  if (typeof host !== "string") return host;
  try {
    const { identity: caller } = await naf.keys.select(btid, nafId, keyMode);
    return { caller, subject: caller.impi ?? btid, proof: noProof };
  } catch (error) {
    if (!(error instanceof RefusedError)) throw error;
    if (error.code === "unknown-btid") return afterExpiry(request, naf);
    return refusal(403, { result: error.code, subject: btid, reason: error.message }, CLOSE);
  }
}

/** TS 24.109 5.3.3.4: the request is not served on the old key, and the connection ends. */
async function afterExpiry(request: IncomingMessage, naf: DigestNaf): Promise<Authenticated | Reply> {
  const result = await byDigest(request, naf);
  if (!("status" in result)) return { ...result, proof: (body) => [...result.proof(body), ...CLOSE] };
  return { ...result, headers: [...result.headers.filter(([name]) => name !== "Connection"), ...CLOSE] };
}

/** The PKI portal certifies identities as URIs, and the IMPI as the common name. */
function byCertificate({ subject, altNames }: CertificateIdentity): Authenticated {
  const uris = altNames.filter((name) => name.startsWith("URI:")).map((name) => name.slice("URI:".length));
  // A comma inside a value is escaped, so no other attribute can pose as the common name.
  const names = subject
    .split(/(?<!\\), /)
    .flatMap((part) => /^CN=([^\s\\]*[@:][^\s\\]*)$/.exec(part)?.[1] ?? []);
  const impi = names.find((name) => !name.includes(":"));
  return { caller: { impi, uss: { uids: uris.length > 0 ? uris : names } }, subject, proof: noProof };
}

export async function authenticate(
  request: IncomingMessage,
  { naf, acceptCertificates }: Guarded,
  { clock, clientCertificates, pskHolderOf }: TlsAuthentication,
): Promise<Authenticated | Reply> {
  const holder = pskHolderOf(request.socket);
  if (holder && holder.expires > clock()) return byPsk(request, holder, naf);
  const shown = clientCertificates && certificateIdentityOf(request.socket);
  const certificate = shown && shown.expires >= clock() ? shown : undefined;
  if (certificate && acceptCertificates) return byCertificate(certificate);
  if (!certificate && clientCertificates === "required") return needsCertificate(request);
  return holder ? afterExpiry(request, naf) : byDigest(request, naf);
}
