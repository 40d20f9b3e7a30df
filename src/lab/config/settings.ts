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
  /** The suffix of each server's default host name. */
  domain?: string;
  bind?: string;
  port?: number;
  dir?: string;
  store?: string;
  subscribers?: string;
  maxConnections?: number;
  /** `profiles` is by IMSI. */
  hss?: { profiles?: Record<string, SubscriberProfile>; digestUsers?: readonly DigestUser[] };
  /** `bsf` is one address, or addresses by the B-TID's domain. */
  peers?: {
    hss?: string | RemoteServer;
    bsf?: string | RemoteServer | Record<string, string | RemoteServer>;
  };
  zh?: DiameterListener<Peer>;
  bsf?: Bsf;
  zn?: DiameterListener<HomeNaf>;
  nbsp?: PeerListener<HomeNaf>;
  dProxy?: DiameterListener<VisitedNaf> & {
    routes?: string | RemoteServer | Record<string, string | RemoteServer>;
  };
  /** A name other than those of the four standard NAFs adds a NAF. */
  nafs?: { [Name in "naf" | "nafTls" | "nafPsk" | "nafCert"]?: Naf } & Record<`naf${string}`, Naf>;
  xcap?: { operator?: XcapOperator };
  proxy?: Naf & { pseudonymKey?: string; servers?: Record<string, ProxiedServer> };
  web?: Web;
  keyCenter?: KeyCenter;
  pkiPortal?: PkiPortal;
  admin?: { bind?: string; port?: number; hostname?: string };
}
