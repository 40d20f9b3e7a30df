// The NAF middleware, behind checks of its arguments.
import {
  allOptional,
  boolean,
  bytes,
  callback,
  listOf,
  number,
  options,
  shape,
  text,
  wrongType,
} from "../core/checks.js";
import type * as naf from "../network/naf/types.js";
import { checkedAsync, pem, unchecked } from "../core/checked.js";

// Express's Request extends this class, so it gains the field too.
declare module "node:http" {
  interface IncomingMessage {
    /** Who sent the request, once `nafMiddleware` has let it in. */
    gba?: naf.GbaUser;
  }
}

/** `createServer(naf)` would otherwise fail only after a user has signed in. */
function withCheckedNext(inner: naf.NafMiddleware): naf.NafMiddleware {
  const middleware = (...[request, response, next]: Parameters<naf.NafMiddleware>): void => {
    if (typeof next === "function") return inner(request, response, next);
    throw wrongType(
      "nafMiddleware: next",
      "a function",
      next,
      "Call it as naf(request, response, () => { ... }).",
    );
  };
  const close = (): Promise<void> => inner.close();
  return Object.assign(middleware, { close, [Symbol.asyncDispose]: close });
}

async function openMiddleware(given: naf.NafMiddlewareOptions): Promise<naf.NafMiddleware> {
  const { createMiddleware } = await import("../network/naf/middleware.js");
  const { explainFailedDigest } = await import("../diagnose/failed-digest.js");
  return withCheckedNext(createMiddleware(given, explainFailedDigest));
}

/**
 * Puts a service behind GBA, with HTTP Digest and `qop=auth`. It reads no body and does not offer `auth-int`.
 *
 * @example
 * const naf = await nafMiddleware({ zn: "aaa://bsf.example.net:3868", hostnames: ["xcap.example.net"] });
 * http.createServer((request, response) => naf(request, response, () => response.end(request.gba?.impi)));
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
