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
  section,
} from "./fields.js";
import { digestFields, keyFields } from "./naf-fields.js";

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
  requiredFlags: z.array(integer(0)).default([]),
  sendFlags: flag.default(false),
  preserveHost: flag.default(true),
  removeHeaders: z.array(z.string()).default([]),
  timeoutSeconds: integer(1, 86_400).default(LIMITS.timeoutMs / 1000),
  ca: filled.optional(),
  clientCertificate: certificateFiles.optional(),
  resolve: z.array(checked((text) => (parseResolve(text), text))).optional(),
}).superRefine(
  ({ level, identity, requireUss, requiredFlags, sendFlags, url, ca, clientCertificate }, context) => {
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
    if (url?.protocol !== "https:" && (ca ?? clientCertificate))
      mistake("url", "ca and clientCertificate need an https:// URL");
  },
);

export const proxySettings = section({
  ...listenerFields,
  ...keyFields,
  ...digestFields,
  serviceId: integer(0).default(SERVICE.proxy),
  tls: flag.default(true),
  certificate: certificateFiles.optional(),
  pseudonymKey: hexBytes(32).optional(),
  servers: z
    .record(z.string(), server)
    .refine((servers) => Object.keys(servers).length > 0, { error: "expected at least one server" })
    .prefault({ headers: {} }),
});
