// The UE's end of PSK-TLS, TS 33.222 5.4 and TS 24.109 5.3.3.
import type { ConnectionOptions, TLSSocket } from "node:tls";
import { BoundedMap } from "../../core/bounded-map.js";
import { hex } from "../../core/bytes.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { KEY_MODES, makeNafId } from "../../gba/naf-id.js";
import { printable, quote } from "../../core/text.js";
import type { Party } from "../../core/trace.js";
import { formatPskIdentity, parsePskHint, pskUaProtocol } from "../../wire/tls/psk.js";
import type { MeContext } from "../context.js";
import {
  type Dial,
  type NetworkOptions,
  REMEMBERED_ORIGINS,
  SESSION_LIFETIME_MS,
  resumingDial,
} from "../http/dial.js";
import { isClosedConnection, networkFailure } from "../http/failures.js";
import { type PskSource, pskDial, usedPsk } from "../http/psk-dial.js";
import type { UaRequest } from "./digest-client.js";
import { type KeySource, wrongKeyMode } from "./key-source.js";

interface KeyName {
  readonly btid: string;
  readonly nafId: Uint8Array;
}

interface Resumable extends KeyName {
  readonly session: Buffer | undefined;
  readonly until: number;
}

interface Failure {
  readonly reason: string;
  readonly offered?: KeyName;
  readonly newKeyMayHelp: boolean;
}

/** After a failure, this long goes by before a NAF is offered a PSK again, since each failure costs a bootstrap. */
const FALLBACK_MS = 60_000;

/** Step 3. A server that gives no hint at all is offered the key, as it would be in TLS 1.3. */
function checkHint(hint: string | undefined, { keyMode }: KeySource, peer: Party): void {
  if (hint === undefined) return;
  const modes = parsePskHint(hint);
  if (modes.length === 0) throw new RefusedError("no-gba-hint", `its hint ${quote(hint)} is not GBA's`);
  if (!modes.includes(keyMode)) throw wrongKeyMode(peer, hint, keyMode);
}

function isHandshakeFailure(error: unknown): error is Error & { reason?: string } {
  return /^(ERR_SSL_|EPROTO$|no-gba-hint$)/.test(codeOf(error) ?? "") || isClosedConnection(error);
}

/** Opens connections with a GBA key as the PSK, and falls back to those of 5.3, where Digest takes over. */
export function gbaPskDial(
  keys: KeySource,
  { naf, uaProtocol }: Pick<UaRequest, "naf" | "uaProtocol">,
  options: NetworkOptions & MeContext,
  tls: ConnectionOptions,
): Dial {
  const { warn, clock, timeoutMs = LIMITS.timeoutMs } = options;
  const failedAt = new Map<string, number>();
  const sessions = new BoundedMap<string, Resumable>(REMEMBERED_ORIGINS);

  /** 5.4.1.4: a session ends with its key, so the ME must still hold that one. Each session is offered only once. */
  async function takeSession({ origin }: URL): Promise<Resumable | undefined> {
    const last = sessions.get(origin);
    sessions.delete(origin);
    return last && last.until > clock() && (await keys.uaKey(last.nafId)).btid === last.btid
      ? last
      : undefined;
  }

  async function attempt(url: URL, peer: Party, refusedBtid?: string): Promise<TLSSocket | Failure> {
    const last = await takeSession(url);
    let offered: KeyName | undefined;
    const source: PskSource = async ({ suite, hint }) => {
      offered = undefined;
      checkHint(hint, keys, peer);
      const nafId = makeNafId(naf ?? url.hostname, uaProtocol ?? pskUaProtocol(suite));
      const { btid, key } = await keys.uaKey(nafId, refusedBtid);
      offered = { btid, nafId };
      return { identity: formatPskIdentity(keys.keyMode, btid), key };
    };
    try {
      const socket = await pskDial(options, source, { ...tls, session: last?.session })(url, peer);
      // In TLS 1.3 each handshake has the PSK itself, and is as short as a resumed one.
      if (socket.getProtocol() !== "TLSv1.2" || !usedPsk(socket)) return socket;
      const fresh = offered && {
        ...offered,
        session: socket.getSession(),
        until: clock() + SESSION_LIFETIME_MS,
      };
      const kept = socket.isSessionReused() ? last : fresh;
      if (kept) sessions.set(url.origin, kept);
      return socket;
    } catch (error) {
      if (!isHandshakeFailure(error)) throw error;
      const aboutTheKey = !/ACCESS_DENIED|INTERNAL_ERROR|UNRECOGNIZED_NAME|VERSION/.test(codeOf(error) ?? "");
      return { reason: printable(error.reason ?? error.message), offered, newKeyMayHelp: aboutTheKey };
    }
  }

  const certificateDial = resumingDial(options, tls);
  const withoutPsk = (url: URL, peer: Party): ReturnType<Dial> =>
    certificateDial(url, peer, AbortSignal.timeout(timeoutMs));

  /** NOTE 2 of 5.4.0 */
  async function fallBack(url: URL, peer: Party, { reason, offered }: Failure): ReturnType<Dial> {
    const failed = `PSK-TLS with the ${peer} at ${url.host} failed (${reason})`;
    const socket = await withoutPsk(url, peer).catch((cause: unknown) => {
      const { message } = networkFailure({ url, peer, step: "the connection's handshake" }, cause);
      const hint =
        offered &&
        `Check that it asks the same BSF, takes ${KEY_MODES[keys.keyMode].prefix}, and uses the same NAF_Id: ours was ${hex(offered.nafId)}.`;
      throw new RefusedError("psk-refused", `${failed}. Without a PSK, ${message}`, { hint, cause });
    });
    warn(`${failed}, so the ME goes on without a PSK`);
    failedAt.set(url.origin, clock());
    return socket;
  }

  return async (url, peer) => {
    if (clock() < (failedAt.get(url.origin) ?? -Infinity) + FALLBACK_MS) return withoutPsk(url, peer);
    let result = await attempt(url, peer);
    // TS 24.109 5.3.3.4: a failed handshake says that the key has expired.
    if ("reason" in result && result.offered && result.newKeyMayHelp)
      result = await attempt(url, peer, result.offered.btid);
    if ("reason" in result) return fallBack(url, peer, result);
    if (!usedPsk(result)) warn(`the ${peer} at ${url.host} did not take the PSK, and sent its certificate`);
    return result;
  };
}
