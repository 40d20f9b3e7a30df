// TLS handshakes whose failure is a result for the case, and does not end the run.
import type { ConnectionOptions, TLSSocket } from "node:tls";
import { SimstrapError, codeOf, messageOf } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { printable } from "../../core/text.js";
import { type Dial, openTcp, openTls, traceHandshake } from "../../me/http/dial.js";
import { isClosedConnection, networkFailure, timedOut } from "../../me/http/failures.js";
import { type Psk, type PskSource, pskDial } from "../../me/http/psk-dial.js";
import type { UaKey } from "../../me/ua/key-source.js";
import { PSK_CIPHERS, formatPskIdentity, pskUaProtocol } from "../../wire/tls/psk.js";
import { type TlsVersion, onlyVersion } from "../../wire/tls/session.js";
import { needOf } from "../case.js";
import { checkedOnce } from "../probing.js";
import type { TestedNaf } from "./tested-naf.js";

export const HTTPS = needOf<TestedNaf>(
  "HTTPS",
  ({ choices }) => choices.url.protocol === "https:",
  "the URL is not https://",
);

/** OpenSSL's reason for the failed handshake. Any other error is rethrown. */
export function handshakeFailure(naf: TestedNaf, error: unknown): string {
  const cause = error instanceof SimstrapError ? error.cause : error;
  if (!/^(ERR_SSL_|EPROTO$)/.test(codeOf(cause) ?? "") && !isClosedConnection(cause))
    throw networkFailure({ url: naf.choices.url, peer: "NAF", step: "the connection's handshake" }, error);
  const reason = printable((cause as { reason?: string }).reason ?? messageOf(cause));
  naf.handset.context.trace?.({ type: "note", party: "ME", level: "info", text: `TLS failed: ${reason}` });
  return reason;
}

interface Agreement {
  /** The version and the suite, in words. */
  readonly agreed: string;
  readonly session: Buffer | undefined;
  readonly resumed: boolean;
}

/** One handshake with no request after it. A string tells why it failed. */
export async function handshake(naf: TestedNaf, tls: ConnectionOptions): Promise<Agreement | string> {
  const { url } = naf.choices;
  const { options } = naf.handset;
  const { timeoutMs = LIMITS.timeoutMs } = options;
  const signal = AbortSignal.timeout(timeoutMs);
  let secure: TLSSocket;
  try {
    secure = await openTls(url, options, { ...tls, socket: await openTcp(url, options, signal) }, signal);
  } catch (error) {
    if (signal.aborted) throw timedOut({ url, peer: "NAF", step: "the connection's handshake" }, timeoutMs);
    return handshakeFailure(naf, error);
  }
  traceHandshake(secure, "NAF", options.trace);
  const agreed = `${secure.getProtocol()} with ${secure.getCipher().standardName}`;
  const agreement = { agreed, session: secure.getSession(), resumed: secure.isSessionReused() };
  // A server drops the session of a connection that ends without close_notify.
  await new Promise<void>((resolve) => secure.once("close", resolve).end(resolve));
  secure.destroy();
  return agreement;
}

/** In TLS 1.2 it offers PSK suites alone, since a NAF that is offered others may prefer them. */
function dialWith(naf: TestedNaf, version: TlsVersion, source: PskSource): Dial {
  const suites = PSK_CIPHERS.split(":").filter((name) => version === "1.3" || name.includes("PSK"));
  return pskDial(naf.handset.options, source, { ...onlyVersion(version), ciphers: suites.join(":") });
}

export function gbaDial(
  naf: TestedNaf,
  version: TlsVersion,
  change = (own: UaKey): Pick<UaKey, "btid" | "key"> => own,
): Dial {
  return dialWith(naf, version, async ({ suite }): Promise<Psk> => {
    const { btid, key } = change(await naf.keyFor(pskUaProtocol(suite)));
    return { identity: formatPskIdentity("me", btid), key };
  });
}

/** The hint of a NAF that picks a PSK suite of TLS 1.2: empty if it sends none, undefined if it picks none. */
export async function pskHint(naf: TestedNaf): Promise<string | undefined> {
  let heard: string | undefined;
  const listen: PskSource = ({ hint = "" }) => {
    heard = hint;
    throw new Error("the hint was all that was wanted");
  };
  try {
    (await dialWith(naf, "1.2", listen)(naf.choices.url, "NAF", new AbortController().signal)).destroy();
  } catch (error) {
    if (heard === undefined) handshakeFailure(naf, error);
  }
  return heard;
}

export const PSK_SUITES = checkedOnce<TestedNaf>({
  name: "PSK-TLS 1.2",
  missing: async (naf) =>
    (await HTTPS.missing(naf)) ??
    ((await pskHint(naf)) === undefined ? "the NAF takes no PSK suite of TLS 1.2" : undefined),
});

/** TS 33.222 5.3 is optional in a NAF, which may have 5.4 alone. */
export const CERTIFICATE = checkedOnce<TestedNaf>({
  name: "a certificate",
  missing: async (naf) =>
    (await PSK_SUITES.missing(naf)) === undefined && typeof (await handshake(naf, {})) === "string"
      ? "the NAF has PSK-TLS alone"
      : undefined,
});
