import type { Server } from "node:http";
import { behindCertificate, needsCertificate } from "../../network/naf/certificates.js";
import { DigestNaf } from "../../network/naf/digest.js";
import { behindPsk } from "../../network/naf/psk.js";
import { sampleService } from "../../network/naf/sample-service.js";
import type { NafConfig } from "../config/nafs.js";
import type { Endpoints, LabContext } from "../context.js";
import { uaListener } from "../ua-listener.js";
import { xcapUsers } from "../xcap-users.js";

async function nafServer(lab: LabContext, given: NafConfig, hostnames: string[]): Promise<Server> {
  const { clock, store } = lab.network;
  const naf = { ...given, hostnames };
  const digest = new DigestNaf(naf, await lab.zn(naf), lab.network);
  const findUser = xcapUsers(lab, given);
  let handler = digest.protect(sampleService(store, "digest", findUser));
  if (given.clientCertificates) {
    const otherwise = given.clientCertificates === "required" ? needsCertificate : handler;
    handler = behindCertificate(hostnames, sampleService(store, "certificate", findUser), otherwise, clock);
  }
  return uaListener(lab, "NAF", naf, digest.keys, (holderOf) =>
    lab.serve(
      "NAF",
      "ua",
      given.psk ? behindPsk(holderOf, sampleService(store, "psk", findUser), handler, clock) : handler,
    ),
  );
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
