// The BSF's service-based side, for NAFs outside this process.
import { serveNbsp } from "../../network/nbsp/server.js";
import { section } from "../config/fields.js";
import { bsfInterface, interfaceFields, nafPeers, startInterface } from "../config/interface.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({ ...interfaceFields, peers: nafPeers });

export function start(lab: LabContext): Promise<Endpoints> {
  return startInterface(lab, "nbsp", bsfInterface(lab, "nbsp"), (options) =>
    serveNbsp(lab.znProvider, options),
  );
}
