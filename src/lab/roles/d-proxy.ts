// The visited network's proxy, between its NAFs and each subscriber's home BSF.
import { InputError } from "../../core/errors.js";
import { serveDProxy } from "../../network/diameter/d-proxy.js";
import { section } from "../config/fields.js";
import { diameterFields, startInterface, visitedNafPeers } from "../config/interface.js";
import type { Endpoints, LabContext } from "../context.js";
import { bsfRoutes, bsfTargets } from "../peers.js";

export const settings = section({ ...diameterFields, peers: visitedNafPeers, routes: bsfRoutes.optional() });

/** Under the wait of a NAF, which then hears that the home BSF is the one that is down. */
const TIMEOUT_MS = 4000;

/** With no routes, the home BSF is this lab's own. */
export async function start(lab: LabContext, { zn }: Partial<Endpoints>): Promise<Endpoints> {
  const { hostname = lab.nameOf("d-proxy"), routes: own, ...given } = lab.config.dProxy;
  const configured = own ?? (zn === undefined ? undefined : { "*": { address: zn } });
  if (!configured) {
    throw new InputError("bad-config", "the D-Proxy has no BSF to forward to", {
      hint: "Set dProxy.routes in the configuration, or run the role zn with it.",
    });
  }
  const routes = await bsfTargets(lab, configured);
  return startInterface(lab, "dProxy", { ...given, hostname }, (options) =>
    serveDProxy({ ...options, routes, timeoutMs: TIMEOUT_MS }),
  );
}
