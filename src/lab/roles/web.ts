import { NafKeys } from "../../network/naf/keys.js";
import { webSite } from "../../network/web/site.js";
import { serverEndPoint } from "../../wire/tls/channel-bindings.js";
import type { Endpoints, LabContext } from "../context.js";

export async function start(lab: LabContext): Promise<Endpoints> {
  const { web } = lab.config;
  const { hostnames = [lab.nameOf("web")], bind, port } = web;
  const tls = await lab.certificateFor(hostnames, web.certificate);
  const keys = new NafKeys(await lab.zn({ ...web, hostnames }), web, lab.network.clock);
  const site = webSite({ hostnames, keys, serverEndPoint: serverEndPoint(tls.cert) }, lab.network);
  return {
    web: await lab.listenHttp("web", lab.serve("NAF", "web", site), {
      hostname: hostnames[0],
      bind,
      port,
      tls,
    }),
  };
}
