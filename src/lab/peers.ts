import type { Zh } from "../network/zh.js";
import type { Zn } from "../network/zn.js";
import { section } from "./config/fields.js";
import type { LabContext } from "./context.js";

export const peerSettings = section({});

/** The HSS of the configuration, if it names one outside this process. */
export function remoteZh(lab: LabContext): Promise<Zh | undefined> {
  return Promise.resolve(void lab);
}

/** The BSF of the configuration, if it names one outside this process. */
export function remoteZn(lab: LabContext): Promise<Zn | undefined> {
  return Promise.resolve(void lab);
}
