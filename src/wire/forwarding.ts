// What any intermediary does to the messages that it passes on.
import type { HeaderLines } from "../core/trace.js";
import { headerValue } from "./http.js";

const HOP_BY_HOP =
  /^(connection|keep-alive|proxy(-.*)?|te|trailer|transfer-encoding|upgrade|http2-settings)$/;

/** CGI, PHP, WSGI and Rack read `X_A`, `X.A` and `X-A` as one header, so a filter must too. */
export function foldedName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "-");
}

/** RFC 9110 7.6.1: drops the headers of one connection, and those that its Connection header lists. */
export function endToEnd(lines: HeaderLines): HeaderLines {
  const listed = (headerValue(lines, "connection") ?? "").split(",").map((name) => foldedName(name.trim()));
  return lines.filter(([name]) => !HOP_BY_HOP.test(foldedName(name)) && !listed.includes(foldedName(name)));
}

/** An absolute URL at the origin `from`, moved to the origin `to`. Any other text stays as it is. */
export function moveOrigin(text: string, from: string, to: string): string {
  const [start] = /^https?:\/\/[^/?#\\]*/i.exec(text) ?? [""];
  return URL.canParse(start) && new URL(start).origin === from ? to + text.slice(start.length) : text;
}

/** RFC 9112 6.3: such a response may state the length of a body, but has none. */
export function isBodiless(method: string | undefined, status: number): boolean {
  return method === "HEAD" || status === 204 || status === 304;
}
