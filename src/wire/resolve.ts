// Name resolution that comes before DNS: --resolve, and names under .localhost.
import { type LookupFunction, type TcpNetConnectOpts, isIP } from "node:net";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { option } from "../core/option-names.js";
import { quote } from "../core/text.js";

export function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

export function parseResolve(entry: string): { host: string; port: number; address: string } {
  const [, host, port, address = ""] = /^([^:]+):(\d{1,5}):\[?([^\]]+)\]?$/.exec(entry) ?? [];
  if (isIP(address)) return { host: host.toLowerCase(), port: Number(port), address };
  throw new InputError("bad-usage", `${option("resolve")} takes HOST:PORT:ADDRESS, not ${quote(entry)}`, {
    hint: "For example: bsf.example:80:127.0.0.1",
  });
}

/** RFC 6761 6.3: these are loopback, with no lookup. */
export function isLocalhostName(host: string): boolean {
  return /(^|\.)localhost\.?$/i.test(host);
}

const LOOPBACK = [
  { address: "127.0.0.1", family: 4 },
  { address: "::1", family: 6 },
];
const loopback: LookupFunction = (_host, _options, found) => setImmediate(found, null, LOOPBACK);

/** The options of `net.connect` for a host. Each entry of `resolve` is HOST:PORT:ADDRESS, as curl takes it. */
export function tcpTarget(host: string, port: number, resolve: readonly string[] = []): TcpNetConnectOpts {
  const entry = resolve
    .map(parseResolve)
    .find((given) => given.port === port && [host, "*"].includes(given.host));
  if (entry) return { host: entry.address, port };
  const local = isLocalhostName(host);
  // Node gives up on an address after 250 ms, which a slow link or a busy machine can take. Loopback refuses at once.
  const autoSelectFamilyAttemptTimeout = local ? LIMITS.timeoutMs : LIMITS.timeoutMs / 4;
  return {
    host,
    port,
    lookup: local ? loopback : undefined,
    autoSelectFamily: true,
    autoSelectFamilyAttemptTimeout,
  };
}
