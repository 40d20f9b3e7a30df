import type { RequestListener, Server } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import type { TlsOptions } from "node:tls";
import type { Party } from "../core/trace.js";
import { BsfRecords } from "../network/bsf/records.js";
import { ZnServer } from "../network/bsf/zn.js";
import type { NetworkContext } from "../network/context.js";
import type { Directory } from "../network/hss/directory.js";
import { Hss, type HssOptions } from "../network/hss/hss.js";
import { reportFailures } from "../network/http/failures.js";
import { type Listening, listen } from "../network/http/listen.js";
import { type Handler, type Reporting, createServer, serve } from "../network/http/server.js";
import type { Tracing } from "../network/peers/dial.js";
import type { Authority, KeyAndCertificate } from "../network/pki/authority.js";
import type { Zh } from "../network/zh.js";
import type { NafPolicy, Zn, ZnProvider } from "../network/zn.js";
import { readKeyPair } from "../io/pem.js";
import type { LabConfig } from "./config/schema.js";
import type { Endpoints } from "./endpoints.js";
import type { History } from "./events/history.js";
import type { Metrics } from "./events/metrics.js";
import { type FaultContext, type Wrapper, wrap } from "./faults/wrapper.js";
import type { LabFolder } from "./folder.js";
import { tracedZh, tracedZn } from "./in-process.js";
import { remoteZh, remoteZn } from "./peers.js";

export type { Endpoints };

export interface Address {
  readonly bind?: string;
  readonly port?: number;
}

/** Each listener's port, counted from the first. It stays the same whichever roles run. */
const PORT_ORDER = [
  "bsf",
  "naf",
  "nafTls",
  "nafPsk",
  "proxy",
  "keyCenter",
  "pkiPortal",
  "zn",
  "zh",
  "nbsp",
  "bsfTls",
  "admin",
  "nafCert",
  "dProxy",
  "web",
];

/** Who answers on each listener whose failures are logged. Every other one whose name begins with "naf" is a NAF. */
const PARTIES: Readonly<Record<string, Party | undefined>> = {
  bsf: "BSF",
  bsfTls: "BSF",
  proxy: "Proxy",
  web: "NAF",
  keyCenter: "Key Center",
  pkiPortal: "PKI portal",
  xcapOperator: "Server",
};

export interface LabParts {
  readonly config: LabConfig;
  /** Relative paths in the configuration are resolved against this folder. */
  readonly configFolder: string;
  readonly folder: LabFolder;
  readonly firstPort: number;
  readonly network: NetworkContext;
  readonly hssOptions: HssOptions;
  readonly authority: Authority;
  readonly metrics: Metrics;
  readonly history: History;
  /** Whether the trace takes whole messages, and not only outcomes. */
  readonly tracesMessages: boolean;
  readonly faults: readonly Wrapper[];
}

/** What the roles of one lab share. */
export class LabContext {
  readonly config: LabConfig;
  readonly folder: LabFolder;
  readonly network: NetworkContext;
  readonly authority: Authority;
  readonly metrics: Metrics;
  readonly history: History;
  /** Where each HTTP listener is bound, by name. */
  readonly bound = new Map<string, AddressInfo>();
  readonly directory: Directory;
  readonly tracesMessages: boolean;
  /** This process's own HSS and BSF. A role that is a client of them calls `zh()` or `zn()`, which may be remote. */
  readonly hss: Zh;
  readonly bsfRecords: BsfRecords;
  readonly znProvider: ZnProvider;
  readonly #parts: LabParts;
  readonly #faultContext: FaultContext;
  readonly #listeners: Listening[] = [];
  readonly #closers: (() => Promise<void> | void)[] = [];
  #remoteZn: Promise<Zn | undefined> | undefined;

  constructor(parts: LabParts) {
    this.#parts = parts;
    this.config = parts.config;
    this.folder = parts.folder;
    this.network = parts.network;
    this.authority = parts.authority;
    this.metrics = parts.metrics;
    this.history = parts.history;
    this.tracesMessages = parts.tracesMessages;
    this.directory = parts.hssOptions.directory;
    this.hss = new Hss(parts.hssOptions, parts.network);
    this.bsfRecords = new BsfRecords(parts.config.bsf, parts.network);
    this.#faultContext = { directory: this.directory, random: parts.network.random };
    const znServer = new ZnServer(this.bsfRecords);
    const layers = parts.faults.map(({ zn }) => zn);
    this.znProvider = {
      znFor: (policy) => {
        const zn = znServer.znFor(policy);
        return { fetchKeys: wrap((request) => zn.fetchKeys(request), layers, this.#faultContext) };
      },
    };
  }

  nameOf(label: string): string {
    return `${label}.${this.config.domain}`;
  }

  /** The BSF's name, which is also the domain of its B-TIDs. */
  get bsfName(): string {
    return this.config.bsf.hostname ?? this.nameOf("bsf");
  }

  /** What the clients and servers of Zh, Zn and Nbsp report, and to whom. */
  get tracing(): Tracing {
    return { trace: this.network.trace, outcomesOnly: !this.tracesMessages };
  }

  /** A path from the configuration. */
  path(given: string): string {
    return resolve(this.#parts.configFolder, given);
  }

  async zh(): Promise<Zh> {
    const remote = await remoteZh(this);
    const layers = this.#parts.faults.map(({ zh }) => zh);
    const fetchVector = wrap(
      (request) => (remote ?? this.hss).fetchVector(request),
      layers,
      this.#faultContext,
    );
    return this.tracesMessages && !remote ? tracedZh({ fetchVector }, this.network.trace) : { fetchVector };
  }

  /** `policy` limits the NAF only when the BSF is this lab's own. A remote BSF has its own policy. */
  async zn(policy: NafPolicy, party: Party = "NAF"): Promise<Zn> {
    const remote = await (this.#remoteZn ??= remoteZn(this));
    const local = this.znProvider.znFor(policy);
    return remote ?? (this.tracesMessages ? tracedZn(local, party, this.network.trace) : local);
  }

  /** The operator's certificate if the configuration names one, or else a new one from the lab's CA. */
  certificateFor(names: readonly string[], files?: KeyAndCertificate): Promise<KeyAndCertificate> {
    if (!files) return this.authority.issueForTls(names, "serverAuth");
    return readKeyPair({ cert: this.path(files.cert), key: this.path(files.key) });
  }

  reporting(party: Party, operation: string): Reporting {
    return { party, operation, trace: this.network.trace, messages: this.tracesMessages };
  }

  serve(party: Party, operation: string, handler: Handler): RequestListener {
    const point = operation === "ub" || operation === "ua" ? operation : undefined;
    const layers = this.#parts.faults.map((fault) => point && fault[point]);
    return serve(wrap(handler, layers, this.#faultContext), this.reporting(party, operation));
  }

  /** The address of the named listener, unless its section sets one. A name not in PORT_ORDER gets a free port. */
  addressOf(name: string, { bind = this.config.bind, port }: Address = {}): { host: string; port: number } {
    const { firstPort } = this.#parts;
    const place = PORT_ORDER.indexOf(name);
    return { host: bind, port: port ?? (firstPort === 0 || place === -1 ? 0 : firstPort + place) };
  }

  /** Resolves to the port. The server stops with the lab. */
  async listen(name: string, server: Server, address?: Address): Promise<number> {
    const party = name.startsWith("naf") ? "NAF" : PARTIES[name];
    if (party) reportFailures(server, { party, trace: this.network.trace });
    const listening = await listen(server, {
      ...this.addressOf(name, address),
      maxConnections: this.config.maxConnections,
    });
    this.#listeners.push(listening);
    this.bound.set(name, server.address() as AddressInfo);
    return listening.port;
  }

  /** Resolves to the base URL. */
  async listenHttp(
    name: string,
    listener: RequestListener,
    options: Address & { hostname: string; tls?: TlsOptions },
  ): Promise<string> {
    const port = await this.listen(name, createServer(listener, options.tls), options);
    return `${options.tls ? "https" : "http"}://${options.hostname}:${port}/`;
  }

  /** Closers run after the listeners have stopped, the last one first. */
  onClose(closer: () => Promise<void> | void): void {
    this.#closers.push(closer);
  }

  async close(): Promise<void> {
    await Promise.all(this.#listeners.splice(0).map((listening) => listening.close()));
    for (const closer of this.#closers.splice(0).reverse()) await closer();
  }
}
