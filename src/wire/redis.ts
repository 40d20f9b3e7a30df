// Redis URLs and errors can hold a password or a key, and no message of ours may.
import { messageOf } from "../core/errors.js";
import { printable } from "../core/text.js";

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

/** Without the arguments of the command that failed. */
export function redisErrorText(error: unknown): string {
  return printable(messageOf(error).replace(/, with args beginning.*/s, ""));
}
