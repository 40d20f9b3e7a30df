import * as z from "zod";
import { NAF_DEFAULTS } from "../../network/naf/digest.js";
import { TLS_VERSIONS } from "../../wire/tls/session.js";
import { certificateFiles, filled, flag, hexBytes, hostname, integer, seconds } from "./fields.js";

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

/** What a NAF or the proxy does in TLS. */
export const tlsFields = {
  tlsVersion: z.enum(TLS_VERSIONS).optional(),
  certificate: certificateFiles.optional(),
  /** For names that `certificate` does not hold, chosen by SNI. */
  certificateByName: z.record(hostname, certificateFiles).optional(),
  psk: flag.optional(),
  clientCertificates: z.enum(["required", "optional"]).optional(),
  clientCa: filled.optional(),
};

/** Whether any of them is set. It reports those that contradict each other. */
export function checkTlsFields(
  given: Partial<Record<keyof typeof tlsFields | "tls", unknown>>,
  context: z.RefinementCtx,
): boolean {
  const needsTls = (Object.keys(tlsFields) as (keyof typeof tlsFields)[]).find((field) => given[field]);
  if (needsTls && given.tls === false)
    context.addIssue({ code: "custom", path: ["tls"], message: `${needsTls} needs TLS` });
  if (given.clientCa !== undefined && !given.clientCertificates)
    context.addIssue({ code: "custom", path: ["clientCa"], message: "it goes with clientCertificates" });
  return needsTls !== undefined;
}
