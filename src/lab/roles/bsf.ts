import { UbServer } from "../../network/bsf/ub.js";
import {
  certificateFiles,
  flag,
  hostname,
  integer,
  listenerFields,
  seconds,
  section,
} from "../config/fields.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({
  ...listenerFields,
  tlsPort: listenerFields.port,
  hostname: hostname.optional(),
  certificate: certificateFiles.optional(),
  lifetimeSeconds: seconds.default(3600),
  allow2g: flag.default(false),
  allowDigest: flag.default(false),
  challengeSeconds: seconds.default(60),
  maxChallenges: integer(1).default(50_000),
  maxSessions: integer(1).default(10_000_000),
});

export async function start(lab: LabContext): Promise<Endpoints> {
  const { bind, port, tlsPort, certificate, hostname = lab.nameOf("bsf"), ...policy } = lab.config.bsf;
  const ub = new UbServer({ ...policy, hostname }, await lab.zh(), lab.bsfRecords, lab.network);
  const listener = lab.serve("BSF", "ub", (request) => ub.handle(request));
  const tls = await lab.certificateFor([hostname], certificate);
  return {
    bsf: await lab.listenHttp("bsf", listener, { hostname, bind, port }),
    bsfTls: await lab.listenHttp("bsfTls", listener, { hostname, bind, port: tlsPort, tls }),
  };
}
