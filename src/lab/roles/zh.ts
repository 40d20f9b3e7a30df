// The HSS, for a BSF outside this process.
import { serveZh } from "../../network/diameter/zh.js";
import { startInterface } from "./interface.js";
import type { Endpoints, LabContext } from "../context.js";

export function start(lab: LabContext): Promise<Endpoints> {
  const { hostname = lab.nameOf("hss"), ...given } = lab.config.zh;
  return startInterface(lab, "zh", { ...given, hostname }, (options) => serveZh(lab.hss, options));
}
