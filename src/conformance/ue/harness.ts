// A lab that runs the client against one scenario at a time, and records what the client sent.
import { mkdtempSync, rmSync } from "node:fs";
import type { IncomingHttpHeaders } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EMPTY, fromUint, hex } from "../../core/bytes.js";
import { impiFromImsi } from "../../gba/identities.js";
import type { Subscriber } from "../../gba/subscriber.js";
import type { Trace } from "../../core/trace.js";
import { FOREIGN_NAF } from "../../lab/faults/catalogue.js";
import { editVector, withRes } from "../../lab/faults/vectors.js";
import { type AroundHttp, type Wrapper, withoutCredentials, wrap } from "../../lab/faults/wrapper.js";
import { startLab } from "../../lab/start.js";
import type { Lab } from "../../lab/types.js";
import { type Reply, refusal } from "../../network/http/reply.js";
import { createCardFile } from "../../readers/card-file.js";
import { type Parameters, parseAuthorization } from "../../wire/digest/header.js";
import { decodeBootstrappingInfo } from "../../wire/xml/bootstrapping-info.js";
import type { Client, ClientExit } from "./client.js";

export interface UeTarget {
  readonly client: Client;
  readonly subscriber: Subscriber;
  /** The client's own card, as --card names it. By default each run gets a new card file. */
  readonly card?: string;
  /** The name of both servers, for a client that cannot resolve names under .localhost. */
  readonly host?: string;
  /** The first port. */
  readonly port?: number;
  /** The NAF is reached through TLS in every scenario. */
  readonly https?: boolean;
}

export interface Exchange {
  readonly method: string;
  readonly headers: IncomingHttpHeaders;
  /** The parameters of the request's Authorization header. */
  readonly auth: Parameters;
  readonly reply: Reply;
}

export interface Scenario {
  readonly faults?: readonly Wrapper[];
  /** `misnamed` has a certificate from the right CA for another name. */
  readonly naf?: "tls" | "misnamed";
}

export interface ClientRun extends ClientExit {
  readonly ub: readonly Exchange[];
  readonly ua: readonly Exchange[];
  /** The B-TIDs that the BSF issued, in order. */
  readonly btids: readonly string[];
}

/** A client that is stuck in a loop is refused after this many requests in one run. */
const MAX_REQUESTS = 60;

/** Keeps zero bytes out of RES, since one case tests those. A final 01 is avoided too: GBA_U flips it to 00. */
const PLAIN_RES = editVector((original) =>
  withRes(original, (xres) => !xres.includes(0) && xres.at(-1) !== 1),
);

export class UeHarness {
  readonly impi: string;
  readonly #folder = mkdtempSync(join(tmpdir(), "simstrap-ue-"));
  #lab: Lab | undefined;
  #faults: readonly Wrapper[] = [];
  #seen = { ub: [] as Exchange[], ua: [] as Exchange[], btids: [] as string[] };

  constructor(
    readonly target: UeTarget,
    private readonly trace: Trace,
  ) {
    const { impi, imsi, mncLength } = target.subscriber;
    this.impi = impi ?? impiFromImsi(imsi, mncLength);
  }

  get endpoints(): Lab["endpoints"] {
    return this.#lab?.endpoints ?? {};
  }

  async start(): Promise<void> {
    const { subscriber, host, port } = this.target;
    // MD5 alone, which every release of Digest has.
    const naf = { hostnames: host && [host], algorithms: ["MD5"] };
    const nafs = { naf, nafTls: naf, nafMisnamed: { hostnames: [FOREIGN_NAF], tls: true } };
    const recorder: Wrapper = {
      ub: this.#watch("ub"),
      ua: this.#watch("ua"),
      zh: (request, next, lab) =>
        wrap(
          next,
          [...this.#faults, PLAIN_RES].map(({ zh }) => zh),
          lab,
        )(request),
    };
    this.#lab = await startLab({
      config: { bsf: { hostname: host }, nafs },
      only: ["bsf", "nafs"],
      store: "memory",
      subscriberList: [subscriber],
      wrappers: [recorder],
      port,
      trace: this.trace,
    });
  }

  /** Runs the client once, with no state but its card's. */
  async runClient({
    faults = [],
    naf = this.target.https ? "tls" : undefined,
  }: Scenario = {}): Promise<ClientRun> {
    const { client, subscriber } = this.target;
    const { bsf, ca: cacert, nafTls, nafMisnamed, naf: plain } = this.endpoints;
    const url = new URL(naf ? nafTls : plain);
    if (naf === "misnamed") url.port = new URL(nafMisnamed).port;
    const home = mkdtempSync(join(this.#folder, "run-"));
    const card = this.target.card ?? (await createCardFile(join(home, "card.json"), subscriber)).path;
    const { imsi, credentials, sqn } = subscriber;
    const keys = { k: hex(credentials.k), opc: hex(credentials.opc ?? EMPTY), sqn: hex(fromUint(sqn, 6)) };
    this.#faults = faults;
    const seen = (this.#seen = { ub: [], ua: [], btids: [] });
    const exit = await client({
      url: `${url.href}whoami`,
      bsf,
      cacert,
      card,
      home,
      imsi,
      impi: this.impi,
      ...keys,
    });
    this.trace({ type: "note", party: "ME", level: "info", text: `the client ${exit.how}` });
    return { ...exit, ...seen };
  }

  async close(): Promise<void> {
    await this.#lab?.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #watch(point: "ub" | "ua"): AroundHttp {
    return async (request, next, lab) => {
      const seen = this.#seen;
      if (seen[point].length >= MAX_REQUESTS) return refusal(429, { result: "too-many-requests" });
      const { method = "", headers } = request;
      const sent = { method, headers: { ...headers }, auth: parseAuthorization(headers.authorization) ?? {} };
      // Keys from earlier runs are treated as expired, so that a client that caches keys still bootstraps.
      const expired = point === "ua" && !seen.btids.includes(sent.auth.username ?? "");
      const layers = this.#faults.map((fault) => fault[point]);
      const reply = await wrap(next, layers, lab)(expired ? withoutCredentials(request) : request);
      if (point === "ub" && reply.status === 200) seen.btids.push(decodeBootstrappingInfo(reply.body).btid);
      seen[point].push({ ...sent, reply });
      return reply;
    };
  }
}
