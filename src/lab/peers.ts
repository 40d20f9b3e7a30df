// How a role reaches an HSS or a BSF outside its process.
import { LIMITS } from "../core/limits.js";
import type { NetworkContext } from "../network/context.js";
import type { Closable, PeerOptions, Tracing } from "../network/peers/dial.js";
import type { BsfTargets, Target } from "../network/peers/routes.js";
import type { Authority, KeyAndCertificate } from "../network/pki/authority.js";
import type { Zh } from "../network/zh.js";
import type { Zn } from "../network/zn.js";
import { readCertificates } from "../io/pem.js";
import { systemCas } from "../wire/tls/trust.js";
import type { BsfRoutesConfig, TargetConfig } from "./config/peers.js";
import type { LabConfig } from "./config/schema.js";

/** The part of a LabContext that connecting to a peer needs. */
interface PeerContext {
  readonly config: LabConfig;
  readonly network: NetworkContext;
  readonly authority: Authority;
  readonly bsfName: string;
  readonly tracing: Tracing;
  nameOf(label: string): string;
  path(given: string): string;
  certificateFor(names: readonly string[], files?: KeyAndCertificate): Promise<KeyAndCertificate>;
  onClose(closer: () => Promise<void> | void): void;
}

async function optionsOf(lab: PeerContext, given: TargetConfig): Promise<Exclude<Target, string>> {
  const { ca, certificate, timeoutSeconds, ...rest } = given;
  const trusted =
    ca === undefined ? [lab.authority.pem, ...systemCas()] : await readCertificates(lab.path(ca));
  return {
    ...rest,
    ...(timeoutSeconds && { timeoutMs: 1000 * timeoutSeconds }),
    tls: { ca: trusted, ...(certificate && (await lab.certificateFor([], certificate))) },
  };
}

export async function bsfTargets(lab: PeerContext, routes: BsfRoutesConfig): Promise<BsfTargets> {
  const entries = Object.entries(routes).map(
    async ([domain, given]) => [domain, await optionsOf(lab, given)] as const,
  );
  return Object.fromEntries(await Promise.all(entries));
}

function openClient<T>(
  lab: PeerContext,
  originHost: string,
  connect: (options: PeerOptions) => Closable<T>,
): T {
  // Half of a handset's timeout, so that the handset gets a 503 before it gives up.
  const client = connect({
    ...lab.tracing,
    originHost,
    clock: lab.network.clock,
    timeoutMs: LIMITS.timeoutMs / 2,
  });
  lab.onClose(() => client.close());
  return client;
}

/** The HSS of the configuration, if it names one outside this process. */
export async function remoteZh(lab: PeerContext): Promise<Zh | undefined> {
  const { peers } = lab.config;
  if (!peers.hss) return undefined;
  const hss = await optionsOf(lab, peers.hss);
  const { connectZh } = await import("../network/peers/connect.js");
  return openClient<Zh>(lab, lab.bsfName, (options) => connectZh(hss.address, { ...options, ...hss }));
}

/** The BSF of the configuration, if it names one outside this process. */
export async function remoteZn(lab: PeerContext): Promise<Zn | undefined> {
  const { peers } = lab.config;
  if (!peers.bsf) return undefined;
  const targets = await bsfTargets(lab, peers.bsf);
  const { connectZn } = await import("../network/peers/connect.js");
  return openClient<Zn>(lab, lab.nameOf("naf"), (options) => connectZn(targets, options));
}
