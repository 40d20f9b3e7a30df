import { z } from "zod";
import { NafKeys } from "../../network/naf/keys.js";
import { webSite } from "../../network/web/site.js";
import { serverEndPoint } from "../../wire/tls/channel-bindings.js";
import { certificateFiles, listenerFields, section } from "../config/fields.js";
import { keyFields } from "../config/naf.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({
  ...listenerFields,
  ...keyFields,
  /** A browser never has Ks_int_NAF. */
  modes: z
    .array(z.enum(["me", "digest"]))
    .min(1)
    .default(["me"]),
  certificate: certificateFiles.optional(),
});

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
