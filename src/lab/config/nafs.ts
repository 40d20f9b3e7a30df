import * as z from "zod";
import { TLS_VERSIONS } from "../../wire/tls/session.js";
import { certificateFiles, filled, flag, hostname, listenerFields } from "./fields.js";
import { digestFields, keyFields } from "./naf-fields.js";

const tlsFields = {
  tlsVersion: z.enum(TLS_VERSIONS).optional(),
  certificate: certificateFiles.optional(),
  /** For names that `certificate` does not hold, chosen by SNI. */
  certificateByName: z.record(hostname, certificateFiles).optional(),
  psk: flag.optional(),
  clientCertificates: z.enum(["required", "optional"]).optional(),
  clientCa: filled.optional(),
};

const naf = z
  .strictObject({ ...listenerFields, ...keyFields, ...digestFields, tls: flag.optional(), ...tlsFields })
  .transform((given, context) => {
    const needsTls = (Object.keys(tlsFields) as (keyof typeof tlsFields)[]).find((field) => given[field]);
    if (needsTls && given.tls === false)
      context.addIssue({ code: "custom", path: ["tls"], message: `${needsTls} needs TLS` });
    if (given.clientCa !== undefined && !given.clientCertificates)
      context.addIssue({ code: "custom", path: ["clientCa"], message: "it goes with clientCertificates" });
    return { ...given, tls: given.tls ?? needsTls !== undefined };
  });

export type NafConfig = z.output<typeof naf>;

/** The NAFs that are always there. A configuration may change each, and add others. */
const STANDARD_NAFS = {
  naf: {},
  nafTls: { tls: true },
  nafPsk: { psk: true },
  nafCert: { clientCertificates: "optional" },
};

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** An empty YAML value arrives as "". Anything but a mapping is left for the schema to refuse. */
function withDefaults(defaults: Record<string, unknown>, given: unknown): unknown {
  return !given || isMapping(given) ? { ...defaults, ...(given as object) } : given;
}

function withStandardNafs(given: unknown): unknown {
  const nafs = withDefaults(STANDARD_NAFS, given);
  if (!isMapping(nafs)) return nafs;
  const standard = new Map(Object.entries(STANDARD_NAFS));
  return Object.fromEntries(
    Object.entries(nafs).map(([name, own]) => [name, withDefaults(standard.get(name) ?? {}, own)]),
  );
}

/** By name, which is also the NAF's field in the ready line. */
export const nafsSettings = z
  .preprocess(
    withStandardNafs,
    z.record(z.string().regex(/^naf\w*$/), naf, {
      error: (issue) => (issue.code === "invalid_key" ? 'a NAF\'s name begins with "naf"' : undefined),
    }),
  )
  .prefault({});
