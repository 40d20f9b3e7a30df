import type { RequestListener, Server } from "node:http";
import type { Server as TlsServer, TLSSocket, TlsOptions } from "node:tls";
import { z } from "zod";
import { type PskServer, createPskServer } from "../../network/http/psk-server.js";
import type { Outcome } from "../../network/http/reply.js";
import { type Handler, createServer } from "../../network/http/server.js";
import { behindCertificate, needsCertificate } from "../../network/naf/certificates.js";
import { DigestNaf } from "../../network/naf/digest.js";
import type { Identity } from "../../network/naf/keys.js";
import { behindPsk, gbaPskSettings } from "../../network/naf/psk.js";
import { sampleService } from "../../network/naf/sample-service.js";
import { readCertificates } from "../../io/pem.js";
import { TLS_VERSIONS, onlyVersion } from "../../wire/tls/session.js";
import { certificateFiles, filled, flag, hostname, listenerFields } from "../config/fields.js";
import { digestFields, keyFields } from "../config/naf.js";
import type { Endpoints, LabContext } from "../context.js";

const tlsFields = {
  tlsVersion: z.enum(TLS_VERSIONS).optional(),
  certificate: certificateFiles.optional(),
  /** For names that `certificate` does not hold, chosen by SNI. */
  certificateByName: z.record(hostname, certificateFiles).optional(),
  psk: flag.optional(),
  clientCertificates: z.enum(["required", "optional"]).optional(),
  clientCa: filled.optional(),
};

const naf = z
  .strictObject({ ...listenerFields, ...keyFields, ...digestFields, tls: flag.optional(), ...tlsFields })
  .transform((given, context) => {
    const needsTls = (Object.keys(tlsFields) as (keyof typeof tlsFields)[]).find((field) => given[field]);
    if (needsTls && given.tls === false)
      context.addIssue({ code: "custom", path: ["tls"], message: `${needsTls} needs TLS` });
    if (given.clientCa !== undefined && !given.clientCertificates)
      context.addIssue({ code: "custom", path: ["clientCa"], message: "it goes with clientCertificates" });
    return { ...given, tls: given.tls ?? needsTls !== undefined };
  });

type NafConfig = z.output<typeof naf>;

/** The NAFs that are always there. A configuration may change each, and add others. */
const STANDARD_NAFS = {
  naf: {},
  nafTls: { tls: true },
  nafPsk: { psk: true },
  nafCert: { clientCertificates: "optional" },
};

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** An empty YAML value arrives as "". Anything but a mapping is left for the schema to refuse. */
function over(defaults: Record<string, unknown>, given: unknown): unknown {
  return !given || isMapping(given) ? { ...defaults, ...(given as object) } : given;
}

function withStandardNafs(given: unknown): unknown {
  const nafs = over(STANDARD_NAFS, given);
  if (!isMapping(nafs)) return nafs;
  const standard = new Map(Object.entries(STANDARD_NAFS));
  return Object.fromEntries(
    Object.entries(nafs).map(([name, own]) => [name, over(standard.get(name) ?? {}, own)]),
  );
}

/** By name, which is also the NAF's field in the ready line. */
export const settings = z
  .preprocess(
    withStandardNafs,
    z.record(z.string().regex(/^naf\w*$/), naf, {
      error: (issue) => (issue.code === "invalid_key" ? 'a NAF\'s name begins with "naf"' : undefined),
    }),
  )
  .prefault({});

async function tlsOptions(lab: LabContext, given: NafConfig, hostnames: string[]): Promise<TlsOptions> {
  const { clientCertificates, clientCa, tlsVersion, certificate } = given;
  const own = { ...(await lab.certificateFor(hostnames, certificate)), ...onlyVersion(tlsVersion) };
  if (!clientCertificates) return own;
  const ca = clientCa === undefined ? lab.authority.pem : await readCertificates(lab.path(clientCa));
  return { ...own, ca, requestCert: true, rejectUnauthorized: clientCertificates === "required" };
}

/** A client whose certificate TLS turns down sends no request, so only the log can tell why. */
function reportCertificates(server: TlsServer, report: (outcome: Outcome) => void): void {
  const check = ({ authorizationError }: TLSSocket): void => {
    // That is also what Node says of a client that has no certificate.
    if (!authorizationError || String(authorizationError) === "UNABLE_TO_GET_ISSUER_CERT") return;
    report({ result: "bad-certificate", reason: `the client's certificate: ${String(authorizationError)}` });
  };
  server.on("secureConnection", check).on("tlsClientError", (_, socket) => check(socket));
}

async function nafServer(lab: LabContext, given: NafConfig, hostnames: string[]): Promise<Server> {
  const { clock, store, trace } = lab.network;
  const naf = { ...given, hostnames };
  const digest = new DigestNaf(naf, await lab.zn(naf), lab.network);
  const serve = (handler: Handler): RequestListener => lab.serve("NAF", "ua", handler);
  const report = (outcome: Outcome): void =>
    trace?.({ type: "outcome", party: "NAF", operation: "tls", ...outcome });

  let handler = digest.protect(sampleService(store, "digest"));
  if (!given.tls) return createServer(serve(handler));
  if (given.clientCertificates) {
    const otherwise = given.clientCertificates === "required" ? needsCertificate : handler;
    handler = behindCertificate(hostnames, sampleService(store, "certificate"), otherwise, clock);
  }
  const tls = await tlsOptions(lab, given, hostnames);
  let server: Server;
  if (given.psk) {
    const keyed = behindPsk((socket) => psk.holderOf(socket), sampleService(store, "psk"), handler, clock);
    const psk: PskServer<Identity> = createPskServer(serve(keyed), {
      ...gbaPskSettings(digest.keys, naf, tls, clock),
      onFailure: report,
    });
    server = psk.server;
  } else server = createServer(serve(handler), tls);

  const secure = server as unknown as TlsServer;
  if (given.clientCertificates) reportCertificates(secure, report);
  for (const [name, files] of Object.entries(given.certificateByName ?? {}))
    secure.addContext(name, { ...tls, ...(await lab.certificateFor([name], files)) });
  return server;
}

export async function start(lab: LabContext): Promise<Endpoints> {
  const endpoints: Record<string, string> = {};
  for (const [name, given] of Object.entries(lab.config.nafs)) {
    const { hostnames = [lab.nameOf("naf")] } = given;
    const port = await lab.listen(name, await nafServer(lab, given, hostnames), given);
    endpoints[name] = `${given.tls ? "https" : "http"}://${hostnames[0]}:${port}/`;
  }
  return endpoints;
}
