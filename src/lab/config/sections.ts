// The types of the parts of LabSettings.
import type { KeyMode } from "../../gba/naf-id.js";
import type { TlsVersion } from "../../wire/tls/session.js";

/** The paths of a certificate and of its private key, in PEM. */
export interface CertificateFiles {
  cert: string;
  key: string;
}

/** An HSS or a BSF outside the lab. */
export interface RemoteServer {
  /**
   * `aaa://HOST[:3868]`, `aaas://HOST[:5868]` for TLS, or the `http://` or `https://` root of Nbsp. 5868 is
   * freeDiameter's default; RFC 6733 prints 5658.
   */
  address: string;
  /**
   * This node's name: `bsf.`, `naf.` or `d-proxy.` and the lab's domain by default. Many stacks allow each name one
   * connection, so give each process its own.
   */
  originHost?: string;
  /** By default `originHost` without its first label. */
  originRealm?: string;
  /**
   * By default the realm in the CEA of an HSS, or of a BSF whose realm holds the B-TID's domain. Otherwise, and
   * through a relay, it is the domain of the IMPI or the B-TID.
   */
  destinationRealm?: string;
  /** Not sent by default. Our servers answer 3002 if it is neither their `hostname` nor their `realm`. */
  destinationHost?: string;
  /**
   * A PEM file, in place of the lab's CA and the system's. The peer's certificate must also hold the host of
   * `address`.
   */
  ca?: string;
  /** For TLS client authentication. */
  certificate?: CertificateFiles;
  /** For connecting, and for each request: 5 by default, and 4 for the D-Proxy. */
  timeoutSeconds?: number;
}

interface Listener {
  /** By default the lab's. */
  bind?: string;
  /** By default it follows from the lab's first port. */
  port?: number;
}

interface NamedListener extends Listener {
  /**
   * Its name, in certificates and as Origin-Host. The BSF's is the realm and the domain of B-TIDs. The Key Center's
   * is part of its NAF_ID.
   */
  hostname?: string;
  /** In place of one from the lab's CA. It turns TLS on. */
  certificate?: CertificateFiles;
}

interface Profile {
  /**
   * The security settings, in place of the default: one for each of the services 0 (NAFs), 1 (PKI portal, flags 1 and
   * 2), 2 (proxy) and 6 (local keys), with the identity `sip:IMPI`. `type` is the `id` by default. `keyChoice`
   * overrules a NAF that would take either key.
   */
  uss?: readonly {
    id: number;
    type?: number;
    nafGroup?: string;
    uids?: readonly string[];
    flags?: readonly number[];
    keyChoice?: "me" | "uicc" | "either";
  }[];
  /** Of this subscriber's Ks. */
  lifetimeSeconds?: number;
}

export interface SubscriberProfile extends Profile {
  /** Hands out GSM triplets, for 2G GBA. */
  sim?: boolean;
  /** `split` for a card that was made with that schedule. */
  keySchedule?: "published" | "split";
}

export interface DigestUser extends Profile {
  /** A user of GBA_Digest. An IMPI that also has a card gets only AKA. */
  impi: string;
  password: string;
  realm?: string;
  algorithm?: "MD5" | "SHA-256";
}

export interface Peer {
  /**
   * The Origin-Host of its CER, or on Nbsp a name in its certificate. Cleartext Nbsp carries no name, so there
   * `addresses` alone decide.
   */
  host?: string;
  /** IP addresses or CIDR ranges. Without them, the peer must be on loopback or have a certificate. */
  addresses?: readonly string[];
}

export interface VisitedNaf extends Peer {
  /** The names that it may put in a NAF_Id: by default only its own. */
  hostnames?: readonly string[];
  /** Makes the peer a proxy for the Origin-Hosts that fit these patterns. */
  proxyFor?: readonly string[];
  /** Whether it is told the IMPI: not by default. */
  sendImpi?: boolean;
  /** Whether it gets keys of 2G GBA (TS 33.220 I.2.1), as it does by default. */
  allow2g?: boolean;
  /** Whether it accepts keys of GBA_Digest (TS 33.220 M.6.4): not by default. */
  allowDigest?: boolean;
  /**
   * The services whose USS it may have: all by default. The BSF leaves the others out, and the D-Proxy refuses the
   * request.
   */
  services?: readonly number[];
}

export interface HomeNaf extends VisitedNaf {
  /** Selects the USS of this NAF group. */
  nafGroup?: string;
  /** A subscriber with no USS for one of these is refused. */
  requiredServices?: readonly number[];
}

export interface PeerListener<Client> extends NamedListener {
  /** TLS from the first byte. */
  tls?: boolean;
  /**
   * Every peer must show a certificate from this CA, and on Diameter it must hold the peer's Origin-Host. It turns
   * TLS on.
   */
  clientCa?: string;
  /** Who may connect. The first entry that fits decides. */
  peers?: readonly Client[];
}

export interface DiameterListener<Client> extends PeerListener<Client> {
  /** By default the lab's domain, and on Zn the B-TIDs' domain. A request for another realm is served too. */
  realm?: string;
}

interface KeyUser extends Listener {
  /** Each has its own realm and keys. */
  hostnames?: readonly string[];
  /** The keys that it accepts, in order of preference. A NAF's default is `me` and `uicc`. */
  modes?: readonly KeyMode[];
  /** Accepts keys from 2G GBA: not by default. */
  allow2g?: boolean;
  /** The service whose USS it asks for: by default 0 for a NAF, 1 for the portal and 2 for the proxy. */
  serviceId?: number;
  nafGroup?: string;
  /**
   * This, `nafGroup` and `requiredServices` are the policy of the lab's own BSF for this server. It sends the IMPI by
   * default.
   */
  sendImpi?: boolean;
  requiredServices?: readonly number[];
}

interface DigestServer extends KeyUser {
  /** What Digest offers: both by default. */
  algorithms?: readonly ("SHA-256" | "MD5")[];
  /** 300 by default. */
  nonceSeconds?: number;
}

/** One of the lab's NAFs, or its proxy. */
export interface Naf extends DigestServer {
  /** What Digest offers: both by default. */
  qops?: readonly ("auth" | "auth-int")[];
  /** The last 5 bytes of NAF_Id, in hex. By default they follow from the connection. */
  uaProtocol?: string;
  /** The largest body under `auth-int`: 16 MiB by default. */
  maxAuthIntBytes?: number;
  /** Asks for a new bootstrap when the UE's is older. */
  maxKeyAgeSeconds?: number;
  /** Each of the settings below implies it. */
  tls?: boolean;
  tlsVersion?: TlsVersion;
  certificate?: CertificateFiles;
  /** Certificates for single host names, chosen by SNI. */
  certificateByName?: Record<string, CertificateFiles>;
  /** Accepts PSK-TLS. */
  psk?: boolean;
  /**
   * With `optional`, a client with no valid certificate is asked for Digest. With `required`, its handshake is ended.
   */
  clientCertificates?: "required" | "optional";
  /** A PEM file of the CAs that sign client certificates: the lab's by default. */
  clientCa?: string;
}

export interface ProxiedServer {
  /** `http://` or `https://`, with no path. By default it is a server that answers with the headers that it got. */
  url?: string;
  hostnames?: readonly string[];
  /**
   * With `hostnames`, the requests that it takes. The longest path wins, by whole segments, and is passed on
   * unchanged.
   */
  path?: string;
  /**
   * TS 33.222 6.5.2. `participant` admits any valid key, and `anonymous` subscribers with the server's USS.
   * `asserted` also sends their identities. `checked`, the default, checks X-3GPP-Intended-Identity, and asserts that
   * one.
   */
  level?: "participant" | "anonymous" | "asserted" | "checked";
  /**
   * What is asserted: those in the USS by default. A pseudonym is the first 16 bytes of HMAC-SHA-256 over the
   * server's name, a zero byte and the IMPI, or else the USS's first identity. Only a server that is told the IMPI or
   * the USS's identities also gets X-Forwarded-For.
   */
  identity?: "uss" | "impi" | "pseudonym" | "btid";
  /** The service whose USS counts: the proxy's by default. */
  serviceId?: number;
  /** With `false`, a subscriber without that USS gets in too. */
  requireUss?: boolean;
  /** Flags that the USS must have. */
  requiredFlags?: readonly number[];
  /**
   * A certificate has no B-TID and so no USS, so each server above `participant` must say whether one will do. With
   * `true`, its URIs or its common name stand for the identities, which does not go with `requiredFlags` or
   * `identity: btid`. With `false`, the UE is asked for Digest as well.
   */
  acceptCertificates?: boolean;
  /** Sends the USS's flags in X-3GPP-Authorization-Flags. */
  sendFlags?: boolean;
  /** With `false`, Host is that of `url`. */
  preserveHost?: boolean;
  /** More headers that the server trusts, and so a UE must not send. */
  removeHeaders?: readonly string[];
  /** The longest silence of the server: 10 by default. Waiting on a slow UE does not count. */
  timeoutSeconds?: number;
  /** A PEM file, in place of the system's CAs. */
  ca?: string;
  clientCertificate?: CertificateFiles;
  /** HOST:PORT:ADDRESS entries, as curl takes them. */
  resolve?: readonly string[];
}

export interface KeyCenter extends NamedListener {
  /** The end of its NAF_ID: `0000000000` by default. */
  uaProtocol?: string;
  /** The PSK identity hint: its host name by default. TLS 1.3 has none. */
  pskHint?: string;
  /** Makes and trusts a ready-made terminal, which may use any Terminal_ID, as it does by default. */
  labTerminal?: boolean;
  /** Each has a certificate, a pre-shared key or both, and the Terminal_IDs that it may use. */
  terminals?: readonly { cert?: string; pskFile?: string; terminalIds: "any" | readonly string[] }[];
  /** Terminal_IDs. An IMEI also stands for its forms with a check digit and as an IMEISV. */
  blockedTerminals?: readonly string[];
  /** A rule matches when all its values do, and `deny` wins. By default all is allowed. */
  allow?: readonly { terminalId?: string; iccid?: string; terminalApp?: string; uiccApp?: string }[];
  deny?: KeyCenter["allow"];
  /**
   * Refuses a subscriber with no USS for the service, as it does by default. A USS that demands the ME's key is
   * always refused.
   */
  requireUss?: boolean;
  /** The service whose USS it asks for: 6 by default. */
  serviceId?: number;
  nafGroup?: string;
  /** 86400 by default, cut to what is left of the life of Ks. */
  lifetimeSeconds?: number;
  /** 256, 256 and 65536 by default. Zero allows none. */
  counterLimit?: { masterSas?: number; connectionSas?: number; transactions?: number };
}

export interface Bsf extends NamedListener {
  tlsPort?: number;
  /** Of Ks: 3600 by default. */
  lifetimeSeconds?: number;
  /** This and `allowDigest` open 2G GBA and GBA_Digest, over HTTPS only. A NAF must allow them too. */
  allow2g?: boolean;
  allowDigest?: boolean;
  /** How long a challenge waits for its answer: 60 by default. */
  challengeSeconds?: number;
  /** 50,000 by default. At the cap, the oldest unanswered one is dropped. */
  maxChallenges?: number;
  /**
   * 10,000,000 by default. At the cap, a bootstrap gets 503. Both caps count what one process has stored since it
   * started.
   */
  maxSessions?: number;
}

export interface PkiPortal extends DigestServer {
  /** Of a certificate: a day by default, or less if the CA expires sooner. */
  lifetimeSeconds?: number;
  /**
   * In place of the lab's CA. The key is RSA, P-256, P-384 or P-521, with no passphrase. `cert` holds the CA's
   * certificate, and then those above it.
   */
  ca?: CertificateFiles;
  /** A PEM file of the makers whose proofs of key origin count. */
  wimMakers?: string;
  /** A request without a proof gets 403. */
  requireKeyOrigin?: boolean;
  /** The key of WIM authentication codes: 16 or 32 bytes of hex. */
  wimCodeKey?: string;
}

export interface XcapOperator extends Listener {
  /** At least 16 characters. An identity that no subscriber has, or that several share, gets 404. */
  token: string;
  tls?: boolean;
  certificate?: CertificateFiles;
}

export interface Web extends KeyUser {
  modes?: readonly ("me" | "digest")[];
  certificate?: CertificateFiles;
}
