// The BSF's service-based side, for NAFs outside this process.
import { serveNbsp } from "../../network/nbsp/server.js";
import { section } from "../config/fields.js";
import { bsfName, interfaceFields, nafPeers, startInterface } from "../config/interface.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({ ...interfaceFields, peers: nafPeers });

export function start(lab: LabContext): Promise<Endpoints> {
  // Nbsp gives the same keys as Zn, so by default it is no more open.
  const { zn, nbsp } = lab.config;
  const {
    hostname = bsfName(lab),
    peers = zn.peers,
    clientCa = nbsp.peers ? undefined : zn.clientCa,
    ...given
  } = nbsp;
  return startInterface(lab, "nbsp", { ...given, hostname, peers, clientCa }, (options) =>
    serveNbsp(lab.znProvider, options),
  );
}
