import type { RequestListener, Server } from "node:http";
import type { Server as TlsServer, TLSSocket, TlsOptions } from "node:tls";
import { connectionOf } from "../../network/http/connections.js";
import { type PskServer, createPskServer } from "../../network/http/psk-server.js";
import type { Outcome } from "../../network/http/reply.js";
import { type Handler, createServer } from "../../network/http/server.js";
import { behindCertificate, needsCertificate } from "../../network/naf/certificates.js";
import { DigestNaf } from "../../network/naf/digest.js";
import type { Identity } from "../../network/naf/keys.js";
import { behindPsk, gbaPskSettings } from "../../network/naf/psk.js";
import { sampleService } from "../../network/naf/sample-service.js";
import { readCertificates } from "../../io/pem.js";
import { onlyVersion } from "../../wire/tls/session.js";
import type { NafConfig } from "../config/nafs.js";
import type { Endpoints, LabContext } from "../context.js";
import { xcapUsers } from "../xcap-users.js";

async function tlsOptions(lab: LabContext, given: NafConfig, hostnames: string[]): Promise<TlsOptions> {
  const { clientCertificates, clientCa, tlsVersion, certificate } = given;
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

async function nafServer(lab: LabContext, given: NafConfig, hostnames: string[]): Promise<Server> {
  const { clock, store, trace } = lab.network;
  const naf = { ...given, hostnames };
  const digest = new DigestNaf(naf, await lab.zn(naf), lab.network);
  const serve = (handler: Handler): RequestListener => lab.serve("NAF", "ua", handler);
  const report = (outcome: Outcome): void =>
    trace?.({ type: "outcome", party: "NAF", operation: "tls", ...outcome });

  const findUser = xcapUsers(lab, given);
  let handler = digest.protect(sampleService(store, "digest", findUser));
  if (!given.tls) return createServer(serve(handler));
  if (given.clientCertificates) {
    const otherwise = given.clientCertificates === "required" ? needsCertificate : handler;
    handler = behindCertificate(hostnames, sampleService(store, "certificate", findUser), otherwise, clock);
  }
  const tls = await tlsOptions(lab, given, hostnames);
  let server: Server;
  if (given.psk) {
    const keyed = behindPsk(
      (socket) => psk.holderOf(socket),
      sampleService(store, "psk", findUser),
      handler,
      clock,
    );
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

/** The call server's route has a listener of its own, so that it can be kept off the handsets' network. */
async function startOperatorRoute(lab: LabContext): Promise<Endpoints> {
  const given = lab.config.xcap.operator;
  if (!given) return {};
  const hostname = lab.nameOf("xcap");
  const { operatorRoute } = await import("../../network/xcap/operator.js");
  const route = operatorRoute(given.token, lab.network.store, xcapUsers(lab, lab.config.nafs.naf));
  const tls =
    (given.tls ?? given.certificate) ? await lab.certificateFor([hostname], given.certificate) : undefined;
  const listener = lab.serve("Server", "xcap-operator", route);
  return { xcapOperator: await lab.listenHttp("xcapOperator", listener, { ...given, hostname, tls }) };
}

export async function start(lab: LabContext): Promise<Endpoints> {
  const endpoints: Record<string, string> = {};
  for (const [name, given] of Object.entries(lab.config.nafs)) {
    const { hostnames = [lab.nameOf("naf")] } = given;
    const port = await lab.listen(name, await nafServer(lab, given, hostnames), given);
    endpoints[name] = `${given.tls ? "https" : "http"}://${hostnames[0]}:${port}/`;
  }
  return { ...endpoints, ...(await startOperatorRoute(lab)) };
}
