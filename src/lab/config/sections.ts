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
  address: string;
  originHost?: string;
  originRealm?: string;
  destinationRealm?: string;
  destinationHost?: string;
  ca?: string;
  certificate?: CertificateFiles;
  timeoutSeconds?: number;
}

interface Listener {
  bind?: string;
  port?: number;
}

interface NamedListener extends Listener {
  hostname?: string;
  certificate?: CertificateFiles;
}

interface Profile {
  uss?: readonly {
    id: number;
    type?: number;
    nafGroup?: string;
    uids?: readonly string[];
    flags?: readonly number[];
    keyChoice?: "me" | "uicc" | "either";
  }[];
  lifetimeSeconds?: number;
}

export interface SubscriberProfile extends Profile {
  sim?: boolean;
  keySchedule?: "published" | "split";
}

export interface DigestUser extends Profile {
  impi: string;
  password: string;
  realm?: string;
  algorithm?: "MD5" | "SHA-256";
}

export interface Peer {
  host?: string;
  addresses?: readonly string[];
}

export interface VisitedNaf extends Peer {
  hostnames?: readonly string[];
  proxyFor?: readonly string[];
  sendImpi?: boolean;
  allow2g?: boolean;
  allowDigest?: boolean;
  services?: readonly number[];
}

export interface HomeNaf extends VisitedNaf {
  nafGroup?: string;
  requiredServices?: readonly number[];
}

export interface PeerListener<Client> extends NamedListener {
  tls?: boolean;
  clientCa?: string;
  peers?: readonly Client[];
}

export interface DiameterListener<Client> extends PeerListener<Client> {
  realm?: string;
}

interface KeyUser extends Listener {
  hostnames?: readonly string[];
  modes?: readonly KeyMode[];
  allow2g?: boolean;
  serviceId?: number;
  nafGroup?: string;
  sendImpi?: boolean;
  requiredServices?: readonly number[];
}

interface DigestServer extends KeyUser {
  algorithms?: readonly ("SHA-256" | "MD5")[];
  nonceSeconds?: number;
}

/** One of the lab's NAFs, or its proxy. */
export interface Naf extends DigestServer {
  qops?: readonly ("auth" | "auth-int")[];
  /** 5 bytes, in hex. */
  uaProtocol?: string;
  maxAuthIntBytes?: number;
  maxKeyAgeSeconds?: number;
  tls?: boolean;
  tlsVersion?: TlsVersion;
  certificate?: CertificateFiles;
  certificateByName?: Record<string, CertificateFiles>;
  psk?: boolean;
  clientCertificates?: "required" | "optional";
  clientCa?: string;
}

export interface ProxiedServer {
  url?: string;
  hostnames?: readonly string[];
  path?: string;
  level?: "participant" | "anonymous" | "asserted" | "checked";
  identity?: "uss" | "impi" | "pseudonym" | "btid";
  serviceId?: number;
  requireUss?: boolean;
  requiredFlags?: readonly number[];
  acceptCertificates?: boolean;
  sendFlags?: boolean;
  preserveHost?: boolean;
  removeHeaders?: readonly string[];
  timeoutSeconds?: number;
  ca?: string;
  clientCertificate?: CertificateFiles;
  resolve?: readonly string[];
}

export interface KeyCenter extends NamedListener {
  uaProtocol?: string;
  pskHint?: string;
  labTerminal?: boolean;
  terminals?: readonly { cert?: string; pskFile?: string; terminalIds: "any" | readonly string[] }[];
  blockedTerminals?: readonly string[];
  allow?: readonly { terminalId?: string; iccid?: string; terminalApp?: string; uiccApp?: string }[];
  deny?: KeyCenter["allow"];
  requireUss?: boolean;
  serviceId?: number;
  nafGroup?: string;
  lifetimeSeconds?: number;
  counterLimit?: { masterSas?: number; connectionSas?: number; transactions?: number };
}

export interface Bsf extends NamedListener {
  tlsPort?: number;
  lifetimeSeconds?: number;
  allow2g?: boolean;
  allowDigest?: boolean;
  challengeSeconds?: number;
  maxChallenges?: number;
  maxSessions?: number;
}

export interface PkiPortal extends DigestServer {
  lifetimeSeconds?: number;
  ca?: CertificateFiles;
  wimMakers?: string;
  requireKeyOrigin?: boolean;
  wimCodeKey?: string;
}

export interface XcapOperator extends Listener {
  token: string;
  tls?: boolean;
  certificate?: CertificateFiles;
}

export interface Web extends KeyUser {
  modes?: readonly ("me" | "digest")[];
  certificate?: CertificateFiles;
}
