// The listener of a NAF or of the proxy: plain, or TLS with what its settings add to the server's certificate.
import type { RequestListener, Server } from "node:http";
import type { Server as TlsServer, TLSSocket, TlsOptions } from "node:tls";
import type { Party } from "../core/trace.js";
import { explainFailedPsk } from "../diagnose/failed-psk.js";
import { readCertificates } from "../io/pem.js";
import { connectionOf } from "../network/http/connections.js";
import { type PskServer, createPskServer } from "../network/http/psk-server.js";
import type { Outcome } from "../network/http/reply.js";
import { createServer } from "../network/http/server.js";
import type { Identity, NafKeys } from "../network/naf/keys.js";
import { gbaPskSettings } from "../network/naf/psk.js";
import { onlyVersion } from "../wire/tls/session.js";
import type { tlsFields } from "./config/naf-fields.js";
import type { NafConfig } from "./config/nafs.js";
import type { LabContext } from "./context.js";

type Settings = Pick<NafConfig, keyof typeof tlsFields | "tls" | "modes" | "uaProtocol"> & {
  readonly hostnames: string[];
};

async function tlsOptions(lab: LabContext, given: Settings): Promise<TlsOptions> {
  const { clientCertificates, clientCa, tlsVersion, certificate, hostnames } = given;
  const own = { ...(await lab.certificateFor(hostnames, certificate)), ...onlyVersion(tlsVersion) };
  if (!clientCertificates) return own;
  const ca = clientCa === undefined ? lab.authority.pem : await readCertificates(lab.path(clientCa));
  return { ...own, ca, requestCert: true, rejectUnauthorized: clientCertificates === "required" };
}

/** A client whose certificate TLS turns down sends no request, so only the log can tell why. */
function reportCertificates(server: TlsServer, report: (outcome: Outcome) => void): void {
  const check = (socket: TLSSocket): void => {
    const { authorizationError } = socket;
    // Node also gives this error for a client that sent no certificate.
    if (!authorizationError || String(authorizationError) === "UNABLE_TO_GET_ISSUER_CERT") return;
    const connection = connectionOf(socket);
    if (connection) connection.reported = true;
    report({
      result: "bad-certificate",
      peer: connection?.peer,
      reason: `the client's certificate: ${String(authorizationError)}`,
    });
  };
  server.on("secureConnection", check).on("tlsClientError", (_, socket) => check(socket));
}

/** `listenerFor` is given the way to find who proved a connection with a PSK, which comes from `keys`. */
export async function uaListener(
  lab: LabContext,
  party: Party,
  given: Settings,
  keys: NafKeys,
  listenerFor: (pskHolderOf: (socket: object) => Identity | undefined) => RequestListener,
): Promise<Server> {
  let psk: PskServer<Identity> | undefined;
  const listener = listenerFor((socket) => psk?.holderOf(socket));
  if (!given.tls) return createServer(listener);
  const { clock, trace } = lab.network;
  const report = (outcome: Outcome): void =>
    trace?.({ type: "outcome", party, operation: "tls", ...outcome });
  const tls = await tlsOptions(lab, given);
  if (given.psk) {
    psk = createPskServer(listener, {
      ...gbaPskSettings(keys, given, tls, clock),
      onFailure: report,
      explain: (holder, usedKey) => explainFailedPsk(holder, usedKey, keys, lab.network),
    });
  }
  const server = psk?.server ?? createServer(listener, tls);
  const secure = server as unknown as TlsServer;
  if (given.clientCertificates) reportCertificates(secure, report);
  for (const [name, files] of Object.entries(given.certificateByName ?? {}))
    secure.addContext(name, { ...tls, ...(await lab.certificateFor([name], files)) });
  return server;
}
