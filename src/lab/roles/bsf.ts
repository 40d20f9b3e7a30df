import { UbServer } from "../../network/bsf/ub.js";
import type { Endpoints, LabContext } from "../context.js";

export async function start(lab: LabContext): Promise<Endpoints> {
  const { bind, port, tlsPort, certificate, hostname = lab.bsfName, ...policy } = lab.config.bsf;
  const ub = new UbServer({ ...policy, hostname }, await lab.zh(), lab.bsfRecords, lab.network);
  const listener = lab.serve("BSF", "ub", (request) => ub.handle(request));
  const tls = await lab.certificateFor([hostname], certificate);
  return {
    bsf: await lab.listenHttp("bsf", listener, { hostname, bind, port }),
    bsfTls: await lab.listenHttp("bsfTls", listener, { hostname, bind, port: tlsPort, tls }),
  };
}
