// Reaching a peer: its address, and the connection to it.
import net from "node:net";
import tls from "node:tls";
import type { Clock } from "../../core/clock.js";
import { InputError } from "../../core/errors.js";
import { printable, quote } from "../../core/text.js";
import type { Party, Trace } from "../../core/trace.js";
import { hostOf, tcpTarget } from "../../wire/resolve.js";
import { systemCas } from "../../wire/tls/trust.js";

export type Closable<T> = T & { close(): Promise<void> };

export interface Tracing {
  readonly trace?: Trace;
  /** Report only outcomes and notes, which saves the work of describing each message. */
  readonly outcomesOnly?: boolean;
}

/** The listener for "message" events, if there is one. */
export function messageTrace({ trace, outcomesOnly }: Tracing): Trace | undefined {
  return outcomesOnly ? undefined : trace;
}

export interface PeerOptions extends Tracing {
  /** This node's Diameter identity. The realm defaults to the host's name less its first label. */
  readonly originHost?: string;
  readonly originRealm?: string;
  /** By default the realm is the peer's own, or that of the subscriber when the peer is an agent. */
  readonly destinationRealm?: string;
  readonly destinationHost?: string;
  /** In PEM: the CA that the peer's certificate must come from, and this node's certificate and key. */
  readonly tls?: { readonly ca?: string | string[]; readonly cert?: string; readonly key?: string };
  /** `HOST:PORT:ADDRESS`, as curl takes them. */
  readonly resolve?: readonly string[];
  readonly timeoutMs?: number;
  readonly watchdogMs?: number;
  /** This node's column in a trace. */
  readonly party?: Party;
  readonly clock?: Clock;
}

export interface Endpoint {
  readonly url: URL;
  readonly protocol: "diameter" | "http";
  readonly secure: boolean;
  readonly host: string;
  readonly port: number;
}

const SCHEMES: Readonly<Record<string, Omit<Endpoint, "url" | "host">>> = {
  "aaa:": { protocol: "diameter", secure: false, port: 3868 },
  // As in freeDiameter.
  "aaas:": { protocol: "diameter", secure: true, port: 5868 },
  "http:": { protocol: "http", secure: false, port: 80 },
  "https:": { protocol: "http", secure: true, port: 443 },
};

export function badAddress(address: string, cause: string): InputError {
  return new InputError("bad-peer-address", `${quote(address.replace(/\/\/.*@/s, "//"))} ${cause}`, {
    hint: "Write aaa://HOST:PORT for Diameter or aaas://HOST:PORT for Diameter in TLS. Nbsp takes an http:// or https:// URL.",
  });
}

/** A DiameterURI of RFC 6733 4.3.1, or the apiRoot of Nbsp. */
export function parseEndpoint(address: string): Endpoint {
  const [plain, ...parameters] = /^aaa/i.test(address) ? address.split(";") : [address];
  const foreign = parameters.find((each) => !/^(transport=tcp|protocol=diameter)$/i.test(each));
  if (foreign !== undefined)
    throw badAddress(address, `asks for ${quote(foreign)}, and only Diameter over TCP is built`);
  const url = URL.canParse(plain) ? new URL(plain) : undefined;
  const scheme = url && SCHEMES[url.protocol];
  if (!scheme || !url.hostname || url.port === "0") throw badAddress(address, "is not the address of a peer");
  if (url.username || url.password)
    throw badAddress(address, "holds a user name, which this interface does not use");
  const host = hostOf(url).toLowerCase();
  return { ...scheme, url, host, port: Number(url.port || scheme.port) };
}

/** Checks the PEM at once, so that a bad key is not taken for a peer that is down. */
export function secureContext(options: tls.SecureContextOptions = {}): tls.SecureContext {
  const ca = options.ca ?? systemCas();
  try {
    return tls.createSecureContext({ minVersion: "TLSv1.2", ...options, ca });
  } catch (error) {
    throw new InputError(
      "bad-pem",
      `the TLS certificate or key cannot be used: ${socketFailure(error as Error)}`,
      {
        hint: "Both must be PEM, the key unencrypted, and they must belong together.",
      },
    );
  }
}

/** A function that opens a new connection to `endpoint` each time. */
export function dialler(endpoint: Endpoint, options: PeerOptions): () => net.Socket {
  const { host, port, secure, protocol } = endpoint;
  const context = secure ? secureContext(options.tls) : undefined;
  return () => {
    const target = tcpTarget(host, port, options.resolve);
    if (!context) return net.connect(target);
    return tls.connect({
      ...target,
      secureContext: context,
      servername: net.isIP(host) ? undefined : host,
      checkServerIdentity: (_, certificate) => tls.checkServerIdentity(host, certificate),
      ALPNProtocols: protocol === "http" ? ["h2"] : undefined,
    });
  };
}

/** A socket's error in a few words. OpenSSL's full message is a line of codes. */
export function socketFailure(error: Error & { reason?: string }): string {
  if (error instanceof AggregateError) return socketFailure(error.errors[0] as Error);
  return printable(error.reason ?? error.message);
}
