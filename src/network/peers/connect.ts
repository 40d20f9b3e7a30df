// From a user's address to a Zn or a Zh. Nothing connects until the first request, and an idle
// connection does not keep the process alive.
import { diameterZh } from "../diameter/zh.js";
import { diameterZn } from "../diameter/zn.js";
import { NbspClient } from "../nbsp/client.js";
import type { Zh } from "../zh.js";
import type { Zn } from "../zn.js";
import { type Closable, type PeerOptions, parseEndpoint } from "./dial.js";
import { BsfRoutes, type BsfTargets } from "./routes.js";

/** Each address is aaa:// or aaas:// for Diameter, or the http:// or https:// root of Nbsp. */
export function connectZn(targets: BsfTargets, options: PeerOptions = {}): Closable<Zn> {
  const routes = new BsfRoutes<Closable<Zn>>(targets, options, (address, own) => {
    const endpoint = parseEndpoint(address);
    return endpoint.protocol === "http" ? new NbspClient(endpoint, own) : diameterZn(address, own);
  });
  return {
    fetchKeys: async (request) => routes.for(request.btid).fetchKeys(request),
    close: () => routes.close(),
  };
}

/** The address is aaa:// or aaas://. */
export function connectZh(address: string, options: PeerOptions = {}): Closable<Zh> {
  return diameterZh(address, options);
}
