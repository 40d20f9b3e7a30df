// The HSS, for a BSF outside this process.
import { serveZh } from "../../network/diameter/zh.js";
import { section } from "../config/fields.js";
import { bsfPeers, diameterFields, startInterface } from "../config/interface.js";
import type { Endpoints, LabContext } from "../context.js";

export const settings = section({ ...diameterFields, peers: bsfPeers });

export function start(lab: LabContext): Promise<Endpoints> {
  const { hostname = lab.nameOf("hss"), ...given } = lab.config.zh;
  return startInterface(lab, "zh", { ...given, hostname }, (options) => serveZh(lab.hss, options));
}
