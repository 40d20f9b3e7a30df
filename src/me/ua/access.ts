// The authentication methods of TS 33.222 clause 5, each as a Ua client with connections of its own.
import { createSecureContext } from "node:tls";
import { InputError } from "../../core/errors.js";
import { TLS_VERSIONS, type TlsVersion, onlyVersion } from "../../wire/tls/session.js";
import type { MeContext } from "../context.js";
import { HttpClient } from "../http/client.js";
import { type Dial, type NetworkOptions, type TlsSettings, resumingDial } from "../http/dial.js";
import { type ClientCertificate, choosingDial, clientCertificatesIn } from "./certificate-choice.js";
import { UaClient } from "./client.js";
import type { UaRequest } from "./digest-client.js";
import type { KeySource } from "./key-source.js";
import { gbaPskDial } from "./psk.js";

/** What goes into the TLS handshake with a NAF. None of it follows a redirect to another host. */
export interface TlsAccess {
  /** Offers the GBA key as a PSK. Digest takes over if the NAF does not accept it. */
  readonly psk?: boolean;
  /** A client certificate and its private key, in PEM. Of several, the ME sends one whose CA the server lists. */
  readonly cert?: string;
  readonly key?: string;
  readonly tlsVersion?: TlsVersion;
}

export type Access = TlsAccess & Pick<UaRequest, "naf" | "uaProtocol">;

export interface OpenClient {
  readonly client: UaClient;
  close(): void;
}

function certificatesOf({ cert, key }: TlsAccess): ClientCertificate[] {
  if (cert === undefined && key === undefined) return [];
  const unusable = (cause?: unknown): InputError =>
    new InputError("bad-pem", "cert and key must be a certificate and its unencrypted key, in PEM", {
      cause,
    });
  if (!cert || !key) throw unusable();
  let found: ClientCertificate[];
  try {
    found = clientCertificatesIn(cert, key);
    for (const each of found) createSecureContext(each);
  } catch (cause) {
    throw unusable(cause);
  }
  if (found.length === 0) throw unusable();
  return found;
}

export function openUaClient(
  keys: KeySource,
  access: Access,
  options: NetworkOptions & { userAgent?: string },
  context: MeContext,
): OpenClient {
  const network = { ...options, ...context };
  if (access.tlsVersion !== undefined && !TLS_VERSIONS.includes(access.tlsVersion))
    throw new InputError("bad-option", 'tlsVersion is "1.2" or "1.3"');
  const certificates = certificatesOf(access);
  const dialWith = (certificate: TlsSettings): Dial => {
    const tls = { ...certificate, ...onlyVersion(access.tlsVersion) };
    return access.psk ? gbaPskDial(keys, access, network, tls) : resumingDial(network, tls);
  };
  const http = new HttpClient(
    network,
    certificates.length > 0 ? choosingDial(certificates, dialWith, context.warn) : dialWith({}),
  );
  const anonymousHttp = new HttpClient(network, resumingDial(network, onlyVersion(access.tlsVersion)));
  return {
    client: new UaClient({ keys, http, anonymousHttp, userAgent: options.userAgent }, context),
    close: () => [http, anonymousHttp].forEach((each) => each.close()),
  };
}
