// The lab and the NAF middleware, behind checks of their arguments.
import {
  allOptional,
  boolean,
  bytes,
  callback,
  listOf,
  number,
  object,
  options,
  shape,
  text,
} from "../core/checks.js";
import * as lab from "../lab/public.js";
import type * as naf from "../network/naf/types.js";
import { checkedAsync, pem, unchecked } from "../core/checked.js";

export const startLab = checkedAsync(lab.startLab, {
  options: options<lab.LabOptions>({
    config: (value, name) => (typeof value === "string" ? value : object(value, name)),
    dir: text,
    subscribers: text,
    port: number,
    store: text,
    only: listOf(text),
    faults: listOf(text),
    wrappers: unchecked,
    subscriberList: unchecked,
    readOptions: unchecked,
    defaults: unchecked,
    log: unchecked,
    trace: unchecked,
    clock: unchecked,
  }),
});

async function openMiddleware(given: naf.NafMiddlewareOptions): Promise<naf.NafMiddleware> {
  const { createMiddleware } = await import("../network/naf/middleware.js");
  const { explainFailedDigest } = await import("../diagnose/failed-digest.js");
  return createMiddleware(given, explainFailedDigest);
}

/**
 * Puts a service behind GBA, with HTTP Digest and `qop=auth`. It reads no body and does not offer `auth-int`.
 *
 * @example
 * const naf = await nafMiddleware({ zn: "aaa://bsf.example.net:3868", hostnames: ["xcap.example.net"] });
 * http.createServer((request, response) => naf(request, response, () => response.end(request.gba.impi)));
 */
export const nafMiddleware = checkedAsync(openMiddleware, {
  options: shape<naf.NafMiddlewareOptions>({
    zn: unchecked,
    // The middleware refuses anything but a list.
    hostnames: (value, name) => (Array.isArray(value) ? listOf(text)(value, name) : value),
    ...allOptional({
      modes: unchecked,
      allow2g: boolean,
      serviceId: unchecked,
      uaProtocol: bytes,
      originHost: text,
      tls: options({ ca: pem, cert: pem, key: pem }),
      timeoutMs: number,
      onRefusal: callback,
    }),
  }),
});
