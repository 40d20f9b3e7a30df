// The lab's configuration as a program writes it. A test holds these types to the schema, name by name.
import type {
  Bsf,
  DiameterListener,
  DigestUser,
  HomeNaf,
  KeyCenter,
  Naf,
  Peer,
  PeerListener,
  PkiPortal,
  ProxiedServer,
  RemoteServer,
  SubscriberProfile,
  VisitedNaf,
  Web,
  XcapOperator,
} from "./sections.js";

/** The same settings as the lab's YAML file has. The types of its parts are exported under `LabSection`. */
export interface LabSettings {
  /** The end of each server's default host name: `lab.localhost` by default. */
  domain?: string;
  /**
   * The address to listen on: `127.0.0.1` by default. It applies to Zh, Zn, Nbsp and the D-Proxy only once they have
   * `peers` or `clientCa`.
   */
  bind?: string;
  /** The first port. 0 picks free ones. */
  port?: number;
  /** The folder that keeps the CA, the store and the test card. */
  dir?: string;
  /** `memory`, a Redis URL, or an LMDB folder. By default it is LMDB, in `dir`. */
  store?: string;
  /** A subscriber file. */
  subscribers?: string;
  /** For each listener: 4096 by default. At the cap, the quietest connection is closed. */
  maxConnections?: number;
  /** `profiles` is by IMSI. */
  hss?: { profiles?: Record<string, SubscriberProfile>; digestUsers?: readonly DigestUser[] };
  /**
   * Servers outside the lab. `bsf` is one address, or addresses by a pattern of the B-TID's domain. The most exact
   * pattern wins, and a B-TID that fits none counts as unknown.
   */
  peers?: {
    hss?: string | RemoteServer;
    bsf?: string | RemoteServer | Record<string, string | RemoteServer>;
  };
  zh?: DiameterListener<Peer>;
  bsf?: Bsf;
  zn?: DiameterListener<HomeNaf>;
  nbsp?: PeerListener<HomeNaf>;
  /** `routes` has the form of `peers.bsf`. With none, it forwards to the lab's own Zn. */
  dProxy?: DiameterListener<VisitedNaf> & {
    routes?: string | RemoteServer | Record<string, string | RemoteServer>;
  };
  /** A name other than those of the four standard NAFs adds a NAF. */
  nafs?: { [Name in "naf" | "nafTls" | "nafPsk" | "nafCert"]?: Naf } & Record<`naf${string}`, Naf>;
  xcap?: { operator?: XcapOperator };
  /**
   * `pseudonymKey` is 32 bytes of hex, which replicas must share. By default it is the file `pseudonym-key` in the
   * lab's folder. `tls: false` serves plain HTTP.
   */
  proxy?: Naf & { pseudonymKey?: string; servers?: Record<string, ProxiedServer> };
  web?: Web;
  keyCenter?: KeyCenter;
  pkiPortal?: PkiPortal;
  admin?: { bind?: string; port?: number; hostname?: string };
}
