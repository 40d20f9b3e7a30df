import * as z from "zod";
import { flag, listenerFields, seconds } from "./fields.js";
import { checkTlsFields, digestFields, keyFields, tlsFields } from "./naf-fields.js";

const naf = z
  .strictObject({
    ...listenerFields,
    ...keyFields,
    ...digestFields,
    maxKeyAgeSeconds: seconds.optional(),
    tls: flag.optional(),
    ...tlsFields,
  })
  .transform((given, context) => {
    const needsTls = checkTlsFields(given, context);
    return { ...given, tls: given.tls ?? needsTls };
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
