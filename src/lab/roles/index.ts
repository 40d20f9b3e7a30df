import * as admin from "./admin.js";
import * as bsf from "./bsf.js";
import * as dProxy from "./d-proxy.js";
import * as keyCenter from "./key-center.js";
import * as nafs from "./nafs.js";
import * as nbsp from "./nbsp.js";
import * as pkiPortal from "./pki-portal.js";
import * as proxy from "./proxy.js";
import * as web from "./web.js";
import * as zh from "./zh.js";
import * as zn from "./zn.js";

/**
 * The lab's roles, in the order in which they start. Each exports `start`, which resolves to its fields of the
 * ready line. Its settings are the section of the same name in ../config/schema.ts.
 */
export const ROLES = { zh, bsf, zn, nbsp, dProxy, nafs, proxy, web, keyCenter, pkiPortal, admin };

export type RoleName = keyof typeof ROLES;
