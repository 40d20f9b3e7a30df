import type { IncomingMessage, ServerResponse } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { systemClock } from "../../core/clock.js";
import { InputError } from "../../core/errors.js";
import { KEY_MODES, checkFqdn } from "../../gba/naf-id.js";
import { systemRandom } from "../../core/random.js";
import type { NetworkContext } from "../context.js";
import { failureReply, sendReply } from "../http/reply.js";
import { badHostReply } from "../http/server.js";
import { connectZn } from "../peers/connect.js";
import { MemoryStore } from "../store/memory.js";
import { DigestNaf, NAF_DEFAULTS, type NafSettings } from "./digest.js";
import type { GbaUser, NafMiddleware, NafMiddlewareOptions } from "./types.js";

const isFilledList = (value: unknown): boolean => Array.isArray(value) && value.length > 0;

function settingsFrom(options: NafMiddlewareOptions): NafSettings {
  const { hostnames, modes = NAF_DEFAULTS.modes, serviceId = NAF_DEFAULTS.serviceId, uaProtocol } = options;
  const bad = (cause: string): InputError => new InputError("bad-option", `nafMiddleware: ${cause}`);
  if (typeof options.zn !== "string") throw bad("zn must be the BSF's address");
  if (!isFilledList(hostnames)) throw bad("hostnames must list the service's names");
  if (!isFilledList(modes) || !modes.every((mode) => Object.hasOwn(KEY_MODES, mode)))
    throw bad("modes must list some of me, uicc and digest");
  if (!Number.isInteger(serviceId) || serviceId < 0) throw bad("serviceId must be a whole number");
  if (uaProtocol && uaProtocol.length !== 5) throw bad("uaProtocol must have 5 bytes");
  return {
    ...NAF_DEFAULTS,
    hostnames: hostnames.map(checkFqdn),
    modes,
    serviceId,
    allow2g: options.allow2g === true,
    uaProtocol,
    // auth-int covers both bodies, and those belong to the service.
    qops: ["auth"],
  };
}

export function createMiddleware(
  options: NafMiddlewareOptions,
  explain: NetworkContext["explain"],
): NafMiddleware {
  const settings = settingsFrom(options);
  const { originHost = settings.hostnames[0], tls, timeoutMs, onRefusal } = options;
  const zn = connectZn(options.zn, { originHost, tls, timeoutMs });
  const naf = new DigestNaf(settings, zn, {
    store: new MemoryStore(),
    clock: systemClock,
    random: systemRandom,
    explain,
  });

  async function admit(
    request: IncomingMessage & { gba?: GbaUser },
    response: ServerResponse,
    next: () => void,
  ): Promise<void> {
    // A failure never goes to `next`: without Express, that would let the request in.
    const grant = badHostReply(request) ?? (await naf.authenticate(request).catch(failureReply));
    if ("status" in grant) {
      if (!response.headersSent) sendReply(response, grant);
      const { result: code = "", reason, findCause } = grant.outcome ?? {};
      if (reason === undefined || !onRefusal) return;
      const cause =
        findCause &&
        (await nextTurn()
          .then(findCause)
          .catch(() => undefined));
      onRefusal({ code, message: cause === undefined ? reason : `${reason}: ${cause}` });
      return;
    }
    // Another middleware, such as a timeout, may have answered while the BSF was asked.
    if (response.headersSent) return;
    const { btid, impi, keyMode, expires, uss } = grant.identity;
    const [uids, flags] = [[...(uss?.uids ?? [])], [...(uss?.flags ?? [])]];
    request.gba = { btid, impi, keyMode, expires: new Date(expires), uids, flags };
    response.setHeader("Authentication-Info", grant.proof());
    next();
  }

  const close = (): Promise<void> => zn.close();
  const middleware = (request: IncomingMessage, response: ServerResponse, next: () => void): void =>
    void admit(request, response, next);
  return Object.assign(middleware, { close, [Symbol.asyncDispose]: close });
}
