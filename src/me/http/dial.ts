// Opening a connection: names, TCP and TLS.
import { hash } from "node:crypto";
import { once } from "node:events";
import { type Socket, connect, isIP } from "node:net";
import type { ConnectionOptions, SecureContext, TLSSocket } from "node:tls";
import { BoundedMap } from "../../core/bounded-map.js";
import { type Clock, systemClock } from "../../core/clock.js";
import type { Field, Party, Trace } from "../../core/trace.js";
import { hostOf, tcpTarget } from "../../wire/resolve.js";
import { cipherSuiteOf, isTls } from "../../wire/tls/session.js";

export interface NetworkOptions {
  /** Of each wait on a server. 10 seconds by default. */
  readonly timeoutMs?: number;
  /** PEM certificates to trust, in place of the system's. */
  readonly ca?: string;
  /** `HOST:PORT:ADDRESS`, as curl takes them. */
  readonly resolve?: readonly string[];
  /** @internal Given each line for an SSLKEYLOGFILE. */
  readonly keyLog?: (line: Uint8Array) => void;
}

/** Opens a connection that is ready for HTTP. `signal` aborts it at the deadline. */
export type Dial = (url: URL, peer: Party, signal: AbortSignal) => Promise<Socket>;

export interface TlsSettings extends ConnectionOptions {
  /** The names of the CAs above `cert`, in DER. The handshake fails with OtherCasListed if the server lists none of them. */
  readonly issuers?: readonly Uint8Array[];
}

function portOf({ port, protocol }: URL): number {
  return port ? Number(port) : protocol === "https:" ? 443 : 80;
}

/** Waits for `event`. The socket is destroyed if that fails or is aborted. */
export async function established<Stream extends Socket>(
  socket: Stream,
  event: string,
  signal: AbortSignal,
): Promise<Stream> {
  // An error on an idle socket is reported by the next request.
  socket.on("error", () => undefined);
  try {
    await once(socket, event, { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

export function openTcp(url: URL, { resolve = [] }: NetworkOptions, signal: AbortSignal): Promise<Socket> {
  return established(
    connect({ ...tcpTarget(hostOf(url), portOf(url), resolve), noDelay: true }),
    "connect",
    signal,
  );
}

/** Parsing the system's CAs takes far longer than a handshake, so each kind of handshake does it once. */
const systemContexts = new BoundedMap<string, SecureContext>(16);

async function systemContext({
  cert,
  key,
  ciphers,
  minVersion,
  maxVersion,
}: ConnectionOptions): Promise<SecureContext> {
  const { createSecureContext } = await import("node:tls");
  const { systemCas } = await import("../../wire/tls/trust.js");
  const settings = { cert, key, ciphers, minVersion, maxVersion };
  const name = hash("sha256", JSON.stringify(settings));
  const context = systemContexts.get(name) ?? createSecureContext({ ...settings, ca: systemCas() });
  systemContexts.set(name, context);
  return context;
}

/** Starts TLS over `tls.socket`. The server's certificate must be trusted and hold the URL's name. */
export async function openTls(
  url: URL,
  options: NetworkOptions,
  { issuers, ...tls }: TlsSettings,
  signal: AbortSignal,
): Promise<TLSSocket> {
  if (issuers) return openBehindCaGate(url, options, tls, issuers, signal);
  const { ca, keyLog } = options;
  const host = hostOf(url);
  const servername = isIP(host) ? undefined : host;
  const settings: ConnectionOptions = { host, servername, ca, minVersion: "TLSv1.2", ...tls };
  let socket: TLSSocket;
  try {
    if (!settings.ca) settings.secureContext ??= await systemContext(settings);
    socket = (await import("node:tls")).connect(settings);
  } catch (error) {
    tls.socket?.destroy();
    throw error;
  }
  if (keyLog) socket.on("keylog", keyLog);
  return established(socket, "secureConnect", signal);
}

async function openBehindCaGate(
  url: URL,
  options: NetworkOptions,
  tls: ConnectionOptions,
  issuers: readonly Uint8Array[],
  signal: AbortSignal,
): Promise<TLSSocket> {
  const socket = tls.socket as Socket;
  const gate = new (await import("./ca-gate.js")).CaGate(socket, issuers);
  const keyLog = (line: Uint8Array): void => {
    gate.keyLog(line);
    options.keyLog?.(line);
  };
  const secure = await openTls(url, { ...options, keyLog }, { ...tls, socket: gate }, signal).catch(
    (error: unknown) => {
      throw gate.refusal ?? error;
    },
  );
  gate.finish();
  if (!gate.refusal) return referringTo(socket, secure);
  secure.destroy();
  throw gate.refusal;
}

/** An idle connection must not keep the process alive, and a gate hides the socket that would. */
export function referringTo(socket: Socket, secure: TLSSocket): TLSSocket {
  return Object.assign(secure, {
    ref: () => (socket.ref(), secure),
    unref: () => (socket.unref(), secure),
  });
}

export function traceHandshake(
  socket: TLSSocket,
  peer: Party,
  trace: Trace | undefined,
  more: readonly Field[] = [],
): void {
  trace?.({
    type: "message",
    from: "ME",
    to: peer,
    name: "TLS handshake",
    fields: [
      { name: "version", value: socket.getProtocol() ?? "" },
      {
        name: "suite",
        value: `${socket.getCipher().standardName} (${cipherSuiteOf(socket).toString(16).padStart(4, "0")})`,
      },
      ...more,
    ],
  });
}

/** Plain TCP for http://, and server-authenticated TLS for https://. `tls` may add a client certificate. */
export function standardDial(options: NetworkOptions & { trace?: Trace }, tls: ConnectionOptions = {}): Dial {
  return async (url, peer, signal) => {
    const socket = await openTcp(url, options, signal);
    if (url.protocol === "http:") return socket;
    const secure = await openTls(url, options, { ...tls, socket }, signal);
    traceHandshake(secure, peer, options.trace);
    return secure;
  };
}

/** TS 33.222 5.3.1.5 and 5.4.1.4 */
export const SESSION_LIFETIME_MS = 24 * 3600 * 1000;
export const REMEMBERED_ORIGINS = 64;

/** `standardDial`, offering each origin its last TLS session. A resumed connection shows no certificate. */
export function resumingDial(
  options: NetworkOptions & { trace?: Trace; clock?: Clock },
  tls: ConnectionOptions = {},
): Dial {
  const { clock = systemClock } = options;
  const sessions = new BoundedMap<string, { session?: Buffer; until: number }>(REMEMBERED_ORIGINS);
  return async (url, peer, signal) => {
    const last = sessions.get(url.origin);
    const session = last && last.until > clock() ? last.session : undefined;
    const socket = await standardDial(options, { ...tls, session })(url, peer, signal).catch(
      (error: unknown) => {
        sessions.delete(url.origin);
        throw error;
      },
    );
    if (!isTls(socket)) return socket;
    const until = last && socket.isSessionReused() ? last.until : clock() + SESSION_LIFETIME_MS;
    const keep = (next?: Buffer): void => void sessions.set(url.origin, { session: next, until });
    // TLS 1.2 has its session ID or ticket by now. In TLS 1.3 the ticket comes after the handshake.
    if (socket.getProtocol() === "TLSv1.2") keep(socket.getSession());
    return socket.on("session", keep);
  };
}
