// The lab's configuration. Nothing in this folder imports a role, so it can be checked before any role is loaded.
import * as z from "zod";
import { checkStoreLocation } from "../../network/store/open.js";
import { bsfSettings } from "./bsf.js";
import { checked, filled, hostname, integer, listenerFields, section } from "./fields.js";
import { hssSettings } from "./hss.js";
import { dProxySettings, nbspSettings, zhSettings, znSettings } from "./interface.js";
import { keyCenterSettings } from "./key-center.js";
import { nafsSettings } from "./nafs.js";
import { peerSettings } from "./peers.js";
import { pkiPortalSettings } from "./pki-portal.js";
import { proxySettings } from "./proxy.js";
import { webSettings } from "./web.js";
import { xcapSettings } from "./xcap.js";

export const labSchema = z.strictObject({
  /** The suffix of each server's default host name. */
  domain: hostname.default("lab.localhost"),
  bind: filled.default("127.0.0.1"),
  port: integer(0, 65500).optional(),
  dir: filled.optional(),
  store: filled.pipe(checked(checkStoreLocation)).optional(),
  subscribers: filled.optional(),
  maxConnections: integer(1).optional(),
  hss: hssSettings,
  peers: peerSettings,
  // One section for each role.
  zh: zhSettings,
  bsf: bsfSettings,
  zn: znSettings,
  nbsp: nbspSettings,
  dProxy: dProxySettings,
  nafs: nafsSettings,
  xcap: xcapSettings,
  proxy: proxySettings,
  web: webSettings,
  keyCenter: keyCenterSettings,
  pkiPortal: pkiPortalSettings,
  admin: section({ ...listenerFields, hostname: hostname.optional() }),
});

export type LabConfig = z.output<typeof labSchema>;
