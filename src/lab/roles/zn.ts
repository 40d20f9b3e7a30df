// The BSF's Diameter side, for NAFs outside this process.
import { serveZn } from "../../network/diameter/zn.js";
import { section } from "../config/fields.js";
import { bsfInterface, bsfName, diameterFields, nafPeers, startInterface } from "../config/interface.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({ ...diameterFields, peers: nafPeers });

export function start(lab: LabContext): Promise<Endpoints> {
  // With the B-TIDs' domain as its realm, a relay finds this BSF with no routing rule.
  const { realm = bsfName(lab) } = lab.config.zn;
  return startInterface(lab, "zn", { ...bsfInterface(lab, "zn"), realm }, (options) =>
    serveZn(lab.znProvider, options),
  );
}
