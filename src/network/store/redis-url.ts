// Redis URLs and errors can hold a password or a key, which must stay out of our messages.
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { messageOf } from "../../core/errors.js";
import { printable } from "../../core/text.js";
import { systemCas } from "../../wire/tls/trust.js";

export const REDIS_URL_FORM = "redis://[USER:PASSWORD@]HOST[:PORT][/DB]";
export const REDIS_URL_HINT = "Percent-encode any of / ? # % in the password.";

/** Undefined if it is malformed, since the parser's own error would quote it. */
export function redisUrl(location: string): URL | undefined {
  try {
    const url = new URL(location);
    decodeURIComponent(url.username + url.password);
    return /^rediss?:$/.test(url.protocol) && url.hostname && /^\/?\d*$/.test(url.pathname) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The URL with `password`, unless it has its own. Given beside a URL that has a user, ioredis would ignore it. */
export function withRedisPassword(url: URL, password: string | undefined): URL {
  if (!password || url.password || url.searchParams.has("password")) return url;
  return Object.assign(new URL(url), { password: encodeURIComponent(password) });
}

/**
 * ioredis sends no SNI by default, and a hosted Redis often needs it. An IP address is not allowed as SNI (RFC 6066
 * 3).
 */
export function redisTlsOptions({ protocol, hostname }: URL): { tls?: ConnectionOptions } {
  if (protocol !== "rediss:") return {};
  const isAddress = hostname.startsWith("[") || isIP(hostname) !== 0;
  return { tls: { ca: systemCas(), servername: isAddress ? undefined : hostname.replace(/\.$/, "") } };
}

/** Without the arguments of the command that failed. */
export function redisErrorText(error: unknown): string {
  return printable(messageOf(error).replace(/, with args beginning.*/s, ""));
}
