import { z } from "zod";
import { checkStoreLocation } from "../../network/store/open.js";
import { peerSettings } from "../peers.js";
import { ROLES } from "../roles/index.js";
import { checked, filled, hostname, integer } from "./fields.js";
import { hssSettings } from "./hss.js";

type RoleSections = { [Name in keyof typeof ROLES]: (typeof ROLES)[Name]["settings"] };

const roleSections = Object.fromEntries(
  Object.entries(ROLES).map(([name, role]) => [name, role.settings]),
) as RoleSections;

export const labSchema = z.strictObject({
  /** Each server's default name ends in it. */
  domain: hostname.default("lab.localhost"),
  bind: filled.default("127.0.0.1"),
  port: integer(0, 65500).optional(),
  dir: filled.optional(),
  store: filled.pipe(checked(checkStoreLocation)).optional(),
  subscribers: filled.optional(),
  maxConnections: integer(1).optional(),
  hss: hssSettings,
  peers: peerSettings,
  ...roleSections,
});

export type LabConfig = z.output<typeof labSchema>;
