import type { GbaUser, NafMiddleware, NafMiddlewareOptions } from "./types.js";

export type { GbaUser, NafMiddleware, NafMiddlewareOptions };

/**
 * Puts a service behind GBA, with HTTP Digest and `qop=auth`. It reads no body and does not offer `auth-int`.
 *
 * @example
 * const naf = await nafMiddleware({ zn: "aaa://bsf.example.net:3868", hostnames: ["xcap.example.net"] });
 * http.createServer((request, response) => naf(request, response, () => response.end(request.gba.impi)));
 */
export async function nafMiddleware(options: NafMiddlewareOptions): Promise<NafMiddleware> {
  return (await import("./middleware.js")).createMiddleware(options);
}
