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
import * as naf from "../network/naf/public.js";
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

export const nafMiddleware = checkedAsync(naf.nafMiddleware, {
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
