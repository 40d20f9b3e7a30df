// A server that takes subscriber certificates, TS 33.222 5.5 and annex B.
import type { IncomingMessage } from "node:http";
import type { Clock } from "../../core/clock.js";
import { nameText } from "../../wire/pki/certificate.js";
import { verifiedCertificateOf } from "../../wire/tls/session.js";
import { CLOSE, type Reply, refusal } from "../http/reply.js";
import type { Handler } from "../http/server.js";
import { hostnameOf, served } from "./digest.js";

export interface CertificateIdentity {
  readonly subject: string;
  readonly issuer: string;
  /** Each with its type, as in `URI:sip:alice@example.net`. */
  readonly altNames: readonly string[];
  readonly serialNumber: string;
  readonly expires: number;
}

const identities = new WeakMap<object, CertificateIdentity | undefined>();

/** Node writes a name that holds a comma, a quote, an apostrophe or the like as a JSON string, with commas escaped. */
function altNamesIn(list: string | undefined): string[] {
  const names = list?.split(", ") ?? [];
  return names.map((name) => name.replace(/(?<=^[^:]+:)".*"$/, (quoted) => JSON.parse(quoted) as string));
}

export function certificateIdentityOf(socket: object): CertificateIdentity | undefined {
  if (identities.has(socket)) return identities.get(socket);
  const certificate = verifiedCertificateOf(socket);
  const identity = certificate && {
    subject: nameText(certificate.subject),
    issuer: nameText(certificate.issuer),
    altNames: altNamesIn(certificate.subjectAltName),
    serialNumber: certificate.serialNumber.toLowerCase(),
    expires: Date.parse(certificate.validTo),
  };
  identities.set(socket, identity);
  return identity;
}

/** Where certificates are required. TLS has refused most clients without one before they get here. */
export const needsCertificate: Handler = () =>
  Promise.resolve(
    refusal(403, { result: "no-certificate", reason: "there is no valid client certificate" }, CLOSE),
  );

/** Serves the connections whose certificate verified. `otherwise` gets the rest. */
export function behindCertificate(
  hostnames: readonly string[],
  service: (request: IncomingMessage, identity: CertificateIdentity) => Promise<Reply>,
  otherwise: Handler,
  clock: Clock,
): Handler {
  return async (request) => {
    const identity = certificateIdentityOf(request.socket);
    // A subscriber certificate is short-lived, and a connection or a resumed session can outlast it.
    if (!identity || identity.expires < clock()) return otherwise(request);
    const host = hostnameOf(request, hostnames);
    return typeof host === "string" ? served(await service(request, identity), identity.subject) : host;
  };
}
