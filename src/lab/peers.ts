// How a role reaches an HSS or a BSF outside its process. docs/interfaces.md describes the settings.
import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import { connectZh, connectZn } from "../network/peers/connect.js";
import { type Closable, type PeerOptions, parseEndpoint } from "../network/peers/dial.js";
import type { BsfTargets, Target } from "../network/peers/routes.js";
import type { Zh } from "../network/zh.js";
import type { Zn } from "../network/zn.js";
import { readCertificates } from "../io/pem.js";
import { systemCas } from "../wire/tls/trust.js";
import { certificateFiles, checked, filled, hostname, seconds, section } from "./config/fields.js";
import { bsfName, hostPattern, reportingOf } from "./config/interface.js";
import type { LabContext } from "./context.js";

const isText = (value: unknown): value is string => typeof value === "string";

/** An address, alone or with settings. */
const target = z.preprocess(
  (value) => (isText(value) ? { address: value } : value),
  z.strictObject({
    address: checked((text) => (parseEndpoint(text), text)),
    originHost: hostname.optional(),
    originRealm: hostname.optional(),
    destinationRealm: hostname.optional(),
    destinationHost: hostname.optional(),
    ca: filled.optional(),
    certificate: certificateFiles.optional(),
    timeoutSeconds: seconds.pipe(z.number().max(3600)).optional(),
  }),
);

/** One target, or targets by the B-TID's domain. */
export const bsfRoutes = z.preprocess(
  (value) => (isText(value) || (value instanceof Object && "address" in value) ? { "*": value } : value),
  z.record(hostPattern, target),
);

export const peerSettings = section({ hss: target.optional(), bsf: bsfRoutes.optional() });

async function optionsOf(lab: LabContext, given: z.output<typeof target>): Promise<Exclude<Target, string>> {
  const { ca, certificate, timeoutSeconds, ...rest } = given;
  const trusted =
    ca === undefined ? [lab.authority.pem, ...systemCas()] : await readCertificates(lab.path(ca));
  return {
    ...rest,
    ...(timeoutSeconds && { timeoutMs: 1000 * timeoutSeconds }),
    tls: { ca: trusted, ...(certificate && (await lab.certificateFor([], certificate))) },
  };
}

export async function bsfTargets(lab: LabContext, routes: z.output<typeof bsfRoutes>): Promise<BsfTargets> {
  const entries = Object.entries(routes).map(
    async ([domain, given]) => [domain, await optionsOf(lab, given)] as const,
  );
  return Object.fromEntries(await Promise.all(entries));
}

function opened<T>(lab: LabContext, originHost: string, connect: (options: PeerOptions) => Closable<T>): T {
  // Half of a handset's own wait, so that it hears 503 before it gives up.
  const client = connect({
    ...reportingOf(lab),
    originHost,
    clock: lab.network.clock,
    timeoutMs: LIMITS.timeoutMs / 2,
  });
  lab.onClose(() => client.close());
  return client;
}

/** The HSS of the configuration, if it names one outside this process. */
export async function remoteZh(lab: LabContext): Promise<Zh | undefined> {
  const { peers } = lab.config;
  const hss = peers.hss && (await optionsOf(lab, peers.hss));
  return hss && opened<Zh>(lab, bsfName(lab), (options) => connectZh(hss.address, { ...options, ...hss }));
}

/** The BSF of the configuration, if it names one outside this process. */
export async function remoteZn(lab: LabContext): Promise<Zn | undefined> {
  const { peers } = lab.config;
  const targets = peers.bsf && (await bsfTargets(lab, peers.bsf));
  return targets === undefined
    ? undefined
    : opened<Zn>(lab, lab.nameOf("naf"), (options) => connectZn(targets, options));
}
