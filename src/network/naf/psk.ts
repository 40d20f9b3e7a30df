// A NAF's end of PSK-TLS, TS 33.222 5.4 and TS 24.109 5.3.3.
import type { IncomingMessage } from "node:http";
import type { TlsOptions } from "node:tls";
import type { Clock } from "../../core/clock.js";
import { RefusedError } from "../../core/errors.js";
import { isFqdn, makeNafId, splitNafId } from "../../gba/naf-id.js";
import { quote } from "../../core/text.js";
import { formatPskHint, parsePskIdentity, pskUaProtocol } from "../../wire/tls/psk.js";
import type { PskSettings } from "../http/psk-server.js";
import { CLOSE, type Reply } from "../http/reply.js";
import type { Handler } from "../http/server.js";
import { matchesHostname } from "../zn.js";
import { type NafSettings, hostnameOf, served } from "./digest.js";
import type { Identity, NafKeys } from "./keys.js";

type Settings = Pick<NafSettings, "hostnames" | "modes" | "uaProtocol">;

/** 5.4.0 NOTE 1: the name in NAF_Id comes from the ClientHello's SNI. A NAF with only one name does not need SNI. */
function nafName(serverName: string | undefined, hostnames: readonly string[]): string {
  const name = serverName?.toLowerCase() ?? (hostnames.length === 1 ? hostnames[0] : "");
  if (isFqdn(name) && matchesHostname(hostnames, name)) return name;
  throw new RefusedError("wrong-host", `the TLS name ${quote(name)} is not one of ${hostnames.join(", ")}`);
}

/** Steps 2 and 4: the hints, and the key for an identity. */
export function gbaPskSettings(
  keys: NafKeys,
  { hostnames, modes, uaProtocol }: Settings,
  tls: TlsOptions,
  clock: Clock,
): PskSettings<Identity> {
  return {
    tls,
    clock,
    hint: formatPskHint(modes),
    async find({ identity, serverName, suite }) {
      const claim = parsePskIdentity(identity);
      if (!claim) return undefined;
      const nafId = makeNafId(nafName(serverName, hostnames), uaProtocol ?? pskUaProtocol(suite));
      const { key, identity: holder } = await keys.select(claim.btid, nafId, claim.mode);
      return { key, holder, expires: holder.expires };
    },
  };
}

/** Serves the connections that authenticated with a PSK. `otherwise` serves the rest (5.4.0 NOTE 3). */
export function behindPsk(
  holderOf: (socket: object) => Identity | undefined,
  service: (request: IncomingMessage, identity: Identity) => Promise<Reply>,
  otherwise: Handler,
  clock: Clock,
): Handler {
  return async (request) => {
    const identity = holderOf(request.socket);
    if (!identity) return otherwise(request);
    if (identity.expires <= clock()) {
      // TS 24.109 5.3.3.4: close_notify tells of the expiry. The request is not served on the old key.
      const reply = await otherwise(request);
      return { ...reply, headers: [...reply.headers.filter(([name]) => name !== "Connection"), ...CLOSE] };
    }
    const host = hostnameOf(request, [splitNafId(identity.nafId).fqdn]);
    if (typeof host !== "string") return host;
    return served(await service(request, identity), identity.impi ?? identity.btid);
  };
}
