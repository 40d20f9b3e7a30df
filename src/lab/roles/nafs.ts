import { z } from "zod";
import { DigestNaf } from "../../network/naf/digest.js";
import { sampleService } from "../../network/naf/sample-service.js";
import { certificateFiles, flag, listenerFields } from "../config/fields.js";
import { digestFields, keyFields } from "../config/naf.js";
import type { Endpoints, LabContext } from "../context.js";

const naf = z.strictObject({
  ...listenerFields,
  ...keyFields,
  ...digestFields,
  tls: flag.optional(),
  certificate: certificateFiles.optional(),
});

/** By name, which is also the NAF's field in the ready line. `naf` and `nafTls` are always there. */
export const settings = z
  .preprocess(
    (given) =>
      typeof given === "object" && !Array.isArray(given) ? { naf: {}, nafTls: {}, ...given } : given,
    z.record(
      z.string().regex(/^naf\w*$/),
      z.preprocess((value) => value || {}, naf),
      {
        error: (issue) => (issue.code === "invalid_key" ? 'a NAF\'s name begins with "naf"' : undefined),
      },
    ),
  )
  .prefault({});

export async function start(lab: LabContext): Promise<Endpoints> {
  const endpoints: Record<string, string> = {};
  for (const [name, given] of Object.entries(lab.config.nafs)) {
    const { hostnames = [lab.nameOf("naf")], tls: secure = name === "nafTls", bind, port } = given;
    const digest = new DigestNaf({ ...given, hostnames }, await lab.zn({ ...given, hostnames }), lab.network);
    const listener = lab.serve("NAF", "ua", digest.protect(sampleService(lab.network.store)));
    const tls = secure ? await lab.certificateFor(hostnames, given.certificate) : undefined;
    endpoints[name] = await lab.listenHttp(name, listener, { hostname: hostnames[0], bind, port, tls });
  }
  return endpoints;
}
