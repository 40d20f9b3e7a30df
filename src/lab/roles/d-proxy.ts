// The visited network's proxy, between its NAFs and each subscriber's home BSF.
import { InputError } from "../../core/errors.js";
import { serveDProxy } from "../../network/diameter/d-proxy.js";
import { bsfInterface, protectedLike, startInterface } from "./interface.js";
import type { Endpoints, LabContext } from "../context.js";
import { bsfTargets } from "../peers.js";

/** Under the wait of a NAF, which then hears that the home BSF is the one that is down. */
const TIMEOUT_MS = 4000;

/** With no routes, the home BSF is this lab's own, and the D-Proxy is a third way to its keys. */
export async function start(lab: LabContext, { zn }: Partial<Endpoints>): Promise<Endpoints> {
  const { hostname = lab.nameOf("d-proxy"), routes: own, ...given } = lab.config.dProxy;
  const configured = own ?? (zn === undefined ? undefined : { "*": { address: zn } });
  if (!configured) {
    throw new InputError("bad-config", "the D-Proxy has no BSF to forward to", {
      hint: "Set dProxy.routes in the configuration, or run the role zn with it.",
    });
  }
  const routes = await bsfTargets(lab, configured);
  const named = { ...given, hostname };
  // Zn's list and client CA already judge the D-Proxy, which is one of its peers.
  const { bind, tls, certificate } = bsfInterface(lab, "zn");
  const home = { bind, tls: tls ?? certificate !== undefined };
  const guarded = own ? named : protectedLike(lab, ["dProxy", named], ["zn", home]);
  return startInterface(lab, "dProxy", guarded, (options) =>
    serveDProxy({ ...options, routes, timeoutMs: TIMEOUT_MS }),
  );
}
