// The BSF's Diameter side, for NAFs outside this process.
import { serveZn } from "../../network/diameter/zn.js";
import { bsfInterface, startInterface } from "./interface.js";
import type { Endpoints, LabContext } from "../context.js";

export function start(lab: LabContext): Promise<Endpoints> {
  // With the B-TIDs' domain as its realm, a relay finds this BSF with no routing rule.
  const { realm = lab.bsfName } = lab.config.zn;
  return startInterface(lab, "zn", { ...bsfInterface(lab, "zn"), realm }, (options) =>
    serveZn(lab.znProvider, options),
  );
}
