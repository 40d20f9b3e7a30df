// Who may connect to Zh, Zn and Nbsp, and what each peer may then have (TS 33.220 4.4.5 and 4.4.6).
import type { X509Certificate } from "node:crypto";
import { BlockList, type Socket, isIP, isIPv6 } from "node:net";
import type { TLSSocket, TlsOptions } from "node:tls";
import { InputError, RefusedError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { isLocalhostName } from "../../wire/resolve.js";
import { TLS_PROFILE } from "../http/server.js";
import { type NafPolicy, certificateHolds, matchesHostname } from "../zn.js";
import { type Tracing, secureContext } from "./dial.js";

/** One entry of a list of peers. The NafPolicy fields matter on Zn and Nbsp only. */
export interface PeerRule extends Partial<Omit<NafPolicy, "certifiedNames">> {
  /** Its Origin-Host, or a name in its certificate. A pattern admits many peers, each under its own name. */
  readonly host?: string;
  /** The IP addresses or CIDR ranges that it connects from. Without them it needs a certificate, or loopback. */
  readonly addresses?: readonly string[];
  /** Makes the peer a proxy. It is trusted to forward requests whose Origin-Host matches one of these patterns. */
  readonly proxyFor?: readonly string[];
}

export interface ServerOptions extends Tracing {
  readonly host: string;
  readonly port: number;
  /** In PEM. With `clientCa`, every peer must show a certificate from that CA. */
  readonly tls?: { readonly cert: string; readonly key: string; readonly clientCa?: string };
  /** The first entry that fits decides. A list replaces the defaults for loopback and for certificates. */
  readonly peers?: readonly PeerRule[];
  readonly timeoutMs?: number;
  readonly maxConnections?: number;
}

export interface Peer {
  /** Its Origin-Host; on Nbsp, its certificate's name or its address. */
  readonly name: string;
  readonly rule: PeerRule;
  /** The names that the peer has proved to be its own. They are the default for its `hostnames`. */
  readonly ownNames: readonly string[];
}

export function addressList(ranges: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  const family = (address: string): "ipv6" | "ipv4" => (isIPv6(address) ? "ipv6" : "ipv4");
  for (const range of ranges) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(range) ?? [];
    const width = isIPv6(address) ? 128 : 32;
    if (!isIP(address) || Number(bits) > width) {
      throw new InputError(
        "bad-peer-list",
        `the peer address ${quote(range)} is not an IP address or a CIDR range`,
        {
          hint: "Write it as 192.0.2.7 or 192.0.2.0/24.",
        },
      );
    }
    list.addSubnet(address, Number(bits ?? width), family(address));
  }
  return (address) => isIP(address) !== 0 && list.check(address, family(address));
}

const isLoopback = addressList(["127.0.0.0/8", "::1"]);

export function isLocalHost(host: string): boolean {
  return isLoopback(host) || isLocalhostName(host);
}

/** The DNS names of a certificate, or its common name if it has none. */
function namesIn({ subjectAltName = "", subject = "" }: X509Certificate): string[] {
  const names = (text: string, form: RegExp): string[] => [...text.matchAll(form)].map(([, name]) => name);
  const dns = names(subjectAltName, /(?:^|, )DNS:((?:\*\.)?[\w.-]+)(?=, |$)/g);
  return /(^|, )DNS:/.test(subjectAltName) ? dns : names(subject, /^CN=([\w.-]+)$/gm);
}

/** The names that an entry's `host` grants to a peer. A pattern grants only names that the peer has presented. */
function namesUnder({ host }: PeerRule, shown: readonly string[]): readonly string[] {
  if (host === undefined) return [];
  return host.startsWith("*") ? shown.filter((name) => matchesHostname([host], name)) : [host];
}

function policyOf(rule: PeerRule, ownNames: readonly string[]): NafPolicy {
  const { hostnames, sendImpi = false } = rule;
  if (hostnames) return { ...rule, hostnames, sendImpi };
  const exact = ownNames.filter((name) => !name.startsWith("*"));
  return { ...rule, hostnames: exact, certifiedNames: ownNames, sendImpi };
}

export function notAuthorised(cause: string): RefusedError {
  return new RefusedError("naf-not-authorised", cause, {
    hint: "List this NAF, with the hostnames that it serves, among the peers of the BSF or D-Proxy. For GBA_Digest its entry needs allowDigest: true.",
  });
}

export class Access {
  /** For the server's socket; undefined without TLS. */
  readonly tls: TlsOptions | undefined;
  readonly #rules: readonly { rule: PeerRule; from?: (address: string) => boolean }[] | undefined;

  /** `name` is the interface's, for errors. */
  constructor(name: string, { host, tls, peers, timeoutMs = LIMITS.timeoutMs }: ServerOptions) {
    if (!isLocalHost(host) && !tls?.clientCa && !peers?.length) {
      throw new InputError(
        "unprotected-interface",
        `${name} hands out keys, so it will not listen on ${quote(host)} for anyone who connects`,
        {
          hint: "Give it a list of peers or TLS with a client CA, or bind it to 127.0.0.1. See docs/reference/interfaces.md.",
        },
      );
    }
    if (peers?.some((rule) => rule.host === undefined && !rule.addresses?.length)) {
      throw new InputError("bad-peer-list", `a peer of ${name} has neither a host nor addresses`, {
        hint: "Say how each peer is recognised.",
      });
    }
    this.#rules = peers?.map((rule) => ({ rule, from: rule.addresses && addressList(rule.addresses) }));
    this.tls = tls && {
      ...TLS_PROFILE,
      cert: tls.cert,
      key: tls.key,
      ca: tls.clientCa,
      requestCert: Boolean(tls.clientCa),
      handshakeTimeout: timeoutMs,
    };
    if (this.tls) secureContext(this.tls);
  }

  /** The peer at the other end of `socket`, which gave the name `declared` in its CER. */
  admit(socket: Socket, declared?: string): Peer {
    const address = socket.remoteAddress ?? "";
    const certificate = this.tls?.requestCert ? (socket as TLSSocket).getPeerX509Certificate() : undefined;
    const certified = certificate && namesIn(certificate);
    if (certified && declared !== undefined && !certificateHolds(certified, declared)) {
      throw notAuthorised(
        `the certificate of the peer at ${address} does not hold its Origin-Host, ${quote(declared)}`,
      );
    }
    const name = declared ?? certified?.[0] ?? address;
    const rule = this.#rules
      ? this.#listed(address, declared === undefined ? certified : [declared], certified)
      : defaultRule(address, certified);
    if (!rule) throw notAuthorised(`${quote(name)} at ${address} is not in the list of peers`);
    const shown = certified ?? [];
    const ownNames = this.#rules
      ? namesUnder(rule, declared === undefined ? shown : [declared, ...shown])
      : shown;
    return { name, rule, ownNames };
  }

  /** Cleartext Nbsp carries no name, so there only an entry's addresses can identify a peer. */
  #listed(address: string, names: readonly string[] | undefined, certified: unknown): PeerRule | undefined {
    return this.#rules?.find(({ rule: { host }, from }) => {
      if (!(from ? from(address) : certified || isLoopback(address))) return false;
      return host === undefined || (names ? names.some((name) => matchesHostname([host], name)) : from);
    })?.rule;
  }

  /**
   * The policy for a request that came through `peer`. `originHost` is trusted only from a proxy. Any other peer
   * gets its own policy, whatever it claims.
   */
  policyFor({ name, rule, ownNames }: Peer, originHost = name): NafPolicy {
    if (!rule.proxyFor || originHost.toLowerCase() === name.toLowerCase()) return policyOf(rule, ownNames);
    if (!matchesHostname(rule.proxyFor, originHost)) {
      throw notAuthorised(`the proxy ${quote(name)} may not speak for ${quote(originHost)}`);
    }
    const own = this.#rules?.find(({ rule: { host } }) => host?.toLowerCase() === originHost.toLowerCase());
    return policyOf(own?.rule ?? rule, [originHost]);
  }
}

/**
 * With no list of peers, a peer may use the names in its certificate. If no certificate is required, a peer on
 * loopback may use names under .localhost.
 */
function defaultRule(address: string, certified: readonly string[] | undefined): PeerRule | undefined {
  if (certified) return { sendImpi: isLoopback(address) };
  return isLoopback(address) ? { hostnames: ["*.localhost"], sendImpi: true } : undefined;
}
