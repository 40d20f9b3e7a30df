// The headers that cross the proxy, in each direction.
import type { IncomingMessage } from "node:http";
import { RefusedError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { HeaderLines } from "../../core/trace.js";
import { endToEnd, foldedName, moveOrigin } from "../../wire/forwarding.js";
import { headerLines } from "../../wire/http.js";
import { isTls } from "../../wire/tls/session.js";

/** Headers that a server would trust as set by the proxy. The names are in folded form. */
const NOT_FROM_THE_UE = [
  // TS 24.109 7.2
  /^authorization$/,
  // Identities: those of annex G, and those of SIP, OMA XDM and other proxies.
  /^(x-3gpp|x-xcap|p)-asserted-identity$|^x-3gpp-(intended-identity|authorization-flags)$|^(x-)?remote-user$/,
  // Headers that could override the client, host or path that was checked.
  /^forwarded$|^x-(forwarded|original|rewrite)-|^x-(real-ip|host)$/,
  // The proxy frames the request itself, and has already answered an Expect.
  /^(host|content-length|expect)$/,
];

export interface HeaderPolicy {
  readonly url: URL;
  readonly preserveHost: boolean;
  /** More headers that the server trusts. */
  readonly removeHeaders: readonly string[];
}

const schemeOf = ({ socket }: IncomingMessage): string => (isTls(socket) ? "https" : "http");

/** RFC 9110 7.6.2: Max-Forwards counts for OPTIONS, and for TRACE, which is never passed on. At 0 the proxy answers. */
export function forwardsLeft({ method, headers }: IncomingMessage): number | undefined {
  const given = headers["max-forwards"]?.toString();
  if (method !== "OPTIONS" || given === undefined) return undefined;
  if (/^\d+$/.test(given)) return Math.min(Number(given), 2 ** 31);
  throw new RefusedError("bad-request", `Max-Forwards is ${quote(given)}, not a number`);
}

export function headersForServer(request: IncomingMessage, policy: HeaderPolicy): HeaderLines {
  const { host = "" } = request.headers;
  const removed = policy.removeHeaders.map(foldedName);
  const left = forwardsLeft(request);
  if (left) removed.push("max-forwards");
  const passes = (name: string): boolean =>
    !removed.includes(name) && !NOT_FROM_THE_UE.some((pattern) => pattern.test(name));
  return [
    ["Host", policy.preserveHost ? host : policy.url.host],
    ...endToEnd(headerLines(request.rawHeaders)).filter(([name]) => passes(foldedName(name))),
    ...(left ? [["Max-Forwards", String(left - 1)] as const] : []),
    ["Via", `${request.httpVersion} simstrap`],
    ["X-Forwarded-Host", host],
    ["X-Forwarded-Proto", schemeOf(request)],
  ];
}

/** All but the framing. Only the proxy authenticates to the UE, or challenges it. */
export function headersForUe(
  lines: HeaderLines,
  request: IncomingMessage,
  { url }: HeaderPolicy,
): HeaderLines {
  const origin = `${schemeOf(request)}://${request.headers.host}`;
  // A server that is given the UE's Host builds its own URLs from that, with the scheme that it sees.
  const ownOrigins = [url.origin, `${url.protocol}//${request.headers.host}`];
  const outward = (value: string): string =>
    ownOrigins.reduce((text, own) => moveOrigin(text, own, origin), value);
  return endToEnd(lines)
    .filter(([name]) => !/^(authentication-info|www-authenticate|content-length|alt-svc)$/i.test(name))
    .map(([name, value]) => [name, /^(content-)?location$/i.test(name) ? outward(value) : value]);
}
