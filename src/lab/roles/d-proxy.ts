// The visited network's proxy, between its NAFs and each subscriber's home BSF.
import { InputError } from "../../core/errors.js";
import { serveDProxy } from "../../network/diameter/d-proxy.js";
import { bsfInterface, inheritProtection, startInterface } from "./interface.js";
import type { Endpoints, LabContext } from "../context.js";
import { bsfTargets } from "../peers.js";

/** Shorter than a NAF's timeout, so that the NAF learns that the home BSF is down, and not the D-Proxy. */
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
  // The D-Proxy is a client of Zn, so it does not inherit Zn's list of peers or its client CA.
  const { bind, tls, certificate } = bsfInterface(lab, "zn");
  const home = { bind, tls: tls ?? certificate !== undefined };
  const guarded = own ? named : inheritProtection(lab, ["dProxy", named], ["zn", home]);
  return startInterface(lab, "dProxy", guarded, (options) =>
    serveDProxy({ ...options, routes, timeoutMs: TIMEOUT_MS }),
  );
}
