import type { RoleName } from "../types.js";

/**
 * The lab's roles, in the order in which they start. A role is loaded only if it runs. Each exports `start`, which
 * resolves to its fields of the ready line. Its settings are the section of the same name in ../config/schema.ts.
 */
export const ROLES = {
  zh: () => import("./zh.js"),
  bsf: () => import("./bsf.js"),
  zn: () => import("./zn.js"),
  nbsp: () => import("./nbsp.js"),
  dProxy: () => import("./d-proxy.js"),
  nafs: () => import("./nafs.js"),
  proxy: () => import("./proxy.js"),
  web: () => import("./web.js"),
  keyCenter: () => import("./key-center.js"),
  pkiPortal: () => import("./pki-portal.js"),
  admin: () => import("./admin.js"),
} satisfies Record<RoleName, unknown>;
