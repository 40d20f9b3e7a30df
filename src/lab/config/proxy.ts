import * as z from "zod";
import { SERVICE } from "../../gba/guss.js";
import { LIMITS } from "../../core/limits.js";
import { IDENTITY_SOURCES, LEVELS } from "../../network/proxy/assertion.js";
import { parseResolve } from "../../wire/resolve.js";
import {
  certificateFiles,
  checked,
  filled,
  flag,
  hexBytes,
  hostname,
  integer,
  listenerFields,
  seconds,
  section,
} from "./fields.js";
import { checkTlsFields, digestFields, keyFields, tlsFields } from "./naf-fields.js";

const serverUrl = z
  .string()
  .refine((text) => /^https?:\/\/[^/?#@]+\/?$/i.test(text) && URL.canParse(text), {
    error: "expected http://HOST:PORT or https://HOST:PORT, with no path: paths are passed on unchanged",
  })
  .transform((text) => new URL(text));

const path = z
  .string()
  .regex(/^(?=\/)(\/[\w.~-]*[\w~-])*\/?$/, "expected a path of letters, digits and ._~-, such as /xcap")
  .transform((text) => text.replace(/(?<=.)\/$/, ""));

const server = section({
  /** Without a URL, the lab's built-in server answers by echoing the request's headers. */
  url: serverUrl.optional(),
  hostnames: z.array(hostname).min(1).optional(),
  path: path.default("/"),
  level: z.enum(LEVELS).default("checked"),
  identity: z.enum(IDENTITY_SOURCES).default("uss"),
  serviceId: integer(0).optional(),
  requireUss: flag.default(true),
  /** Whether a client certificate stands for the USS. */
  acceptCertificates: flag.optional(),
  requiredFlags: z.array(integer(0)).default([]),
  sendFlags: flag.default(false),
  preserveHost: flag.default(true),
  removeHeaders: z.array(z.string()).default([]),
  timeoutSeconds: integer(1, 86_400).default(LIMITS.timeoutMs / 1000),
  ca: filled.optional(),
  clientCertificate: certificateFiles.optional(),
  resolve: z.array(checked((text) => (parseResolve(text), text))).optional(),
}).superRefine(
  (
    { level, identity, requireUss, requiredFlags, sendFlags, url, ca, clientCertificate, acceptCertificates },
    context,
  ) => {
    // A setting that looks like a safeguard must not be ignored in silence.
    const mistake = (name: string, message: string): void =>
      context.addIssue({ code: "custom", path: [name], message });
    const asserts = level === "asserted" || level === "checked";
    if (level === "participant" && requiredFlags.length > 0)
      mistake("requiredFlags", "the level participant reads no USS");
    if (!asserts && sendFlags) mistake("sendFlags", `the level ${level} asserts nothing`);
    if (!asserts && identity !== "uss") mistake("identity", `the level ${level} asserts nothing`);
    if (asserts && !requireUss && identity === "uss")
      mistake("requireUss", "with no USS, the identity must be impi, pseudonym or btid");
    if (acceptCertificates && (requiredFlags.length > 0 || identity === "btid"))
      mistake("acceptCertificates", "a certificate has no flags and no B-TID");
    if (url?.protocol !== "https:" && (ca ?? clientCertificate))
      mistake("url", "ca and clientCertificate need an https:// URL");
  },
);

export const proxySettings = section({
  ...listenerFields,
  ...keyFields,
  ...digestFields,
  maxKeyAgeSeconds: seconds.optional(),
  serviceId: integer(0).default(SERVICE.proxy),
  tls: flag.default(true),
  ...tlsFields,
  pseudonymKey: hexBytes(32).optional(),
  servers: z
    .record(z.string(), server)
    .refine((servers) => Object.keys(servers).length > 0, { error: "expected at least one server" })
    .prefault({ headers: { acceptCertificates: true } }),
}).superRefine((given, context) => {
  // A certificate may stay in the settings while TLS is off.
  checkTlsFields({ ...given, certificate: undefined }, context);
  if (!given.clientCertificates) return;
  for (const [name, { level, acceptCertificates }] of Object.entries(given.servers)) {
    if (level === "participant" || acceptCertificates !== undefined) continue;
    context.addIssue({
      code: "custom",
      path: ["servers", name, "acceptCertificates"],
      message: "a certificate brings no USS, so say true to let its holder in, or false to ask for GBA",
    });
  }
});
