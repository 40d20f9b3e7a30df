import * as z from "zod";
import { NAF_DEFAULTS } from "../../network/naf/digest.js";
import { filled, flag, hexBytes, hostname, integer, seconds } from "./fields.js";

const oneOrMore = <Choice extends string>(
  defaults: readonly Choice[],
  ...choices: [Choice, ...Choice[]]
): z.ZodType<Choice[], unknown> =>
  z
    .array(z.enum(choices))
    .min(1)
    .default([...defaults]);

/** Which keys a NAF takes, and what the lab's own BSF tells it. */
export const keyFields = {
  hostnames: z.array(hostname).min(1).optional(),
  modes: oneOrMore(NAF_DEFAULTS.modes, "me", "uicc", "digest"),
  allow2g: flag.default(NAF_DEFAULTS.allow2g),
  serviceId: integer(0).default(NAF_DEFAULTS.serviceId),
  nafGroup: filled.optional(),
  sendImpi: flag.default(true),
  requiredServices: z.array(integer(0)).optional(),
};

/** How a NAF runs Digest. */
export const digestFields = {
  qops: oneOrMore(NAF_DEFAULTS.qops, "auth", "auth-int"),
  algorithms: oneOrMore(NAF_DEFAULTS.algorithms, "SHA-256", "MD5"),
  uaProtocol: hexBytes(5).optional(),
  nonceSeconds: seconds.default(NAF_DEFAULTS.nonceSeconds),
  maxAuthIntBytes: integer(0).default(NAF_DEFAULTS.maxAuthIntBytes),
};
