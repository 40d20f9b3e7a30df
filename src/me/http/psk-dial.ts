// Opening a TLS connection with a pre-shared key.
import { type ConnectionOptions, type TLSSocket, checkServerIdentity } from "node:tls";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { Party, Trace } from "../../core/trace.js";
import { HandshakeGate } from "../../wire/tls/gate.js";
import type { HandshakeMessage } from "../../wire/tls/handshake.js";
import { PSK_CIPHERS, isPskSuite } from "../../wire/tls/psk.js";
import { cipherSuiteOf } from "../../wire/tls/session.js";
import { type NetworkOptions, openTcp, openTls, referringTo, traceHandshake } from "./dial.js";
import { timedOut } from "./failures.js";

export interface Psk {
  readonly identity: string;
  readonly key: Uint8Array;
}

/** Called with no argument before TLS 1.3 is offered, and with the server's choices if it picks a PSK suite of TLS 1.2. */
export type PskSource = (choice: { suite?: number; hint?: string }) => Promise<Psk> | Psk;

/** False when the server went on with its certificate, which has then been verified. */
export function usedPsk(socket: TLSSocket): boolean {
  // Only a PSK's session is ever offered, so "reused" means that, or the PSK of TLS 1.3.
  return socket.isSessionReused() || isPskSuite(cipherSuiteOf(socket));
}

/** A deadline for the waits on the server. It is paused while a key is fetched, since that has its own deadline. */
class Patience {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  #timer: NodeJS.Timeout | undefined;

  constructor(readonly timeoutMs: number) {}

  start(): void {
    this.#timer = setTimeout(() => this.#controller.abort(), this.timeoutMs).unref();
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}

/** A Dial that offers a PSK beside the usual suites. `tls` may set the version, or add a client certificate. */
export function pskDial(
  options: NetworkOptions & { trace?: Trace },
  source: PskSource,
  tls: ConnectionOptions = {},
): (url: URL, peer: Party) => Promise<TLSSocket> {
  return async (url, peer) => {
    if (url.protocol !== "https:") {
      throw new InputError("bad-url", `a PSK needs an https:// URL, and ${url.origin} is not one`);
    }
    let psk = tls.maxVersion === "TLSv1.2" ? undefined : await source({});
    let suite: number | undefined;
    let hint: string | undefined;
    const patience = new Patience(options.timeoutMs ?? LIMITS.timeoutMs);
    const received = async (message: HandshakeMessage): Promise<void> => {
      if (message.type === "server-hello" && isPskSuite(message.suite))
        [suite, psk] = [message.suite, undefined];
      if (message.type === "server-key-exchange") hint = message.pskText || undefined;
      if (message.type !== "server-hello-done" || suite === undefined || psk) return;
      patience.stop();
      psk = await source({ suite, hint });
      patience.start();
    };

    patience.start();
    try {
      const socket = await openTcp(url, options, patience.signal);
      const handshake: ConnectionOptions = {
        ciphers: PSK_CIPHERS,
        ...tls,
        socket: new HandshakeGate(socket, { received }),
        pskCallback: () => (psk ? { identity: psk.identity, psk: psk.key } : null),
        // Under a PSK suite there is no certificate. Under any other, Node has checked its chain.
        checkServerIdentity: (host, cert) =>
          suite !== undefined && !cert.raw ? undefined : checkServerIdentity(host, cert),
      };
      const secure = await openTls(url, options, handshake, patience.signal);
      const hinted = hint === undefined ? [] : [{ name: "PSK hint", value: hint }];
      const used = psk && usedPsk(secure) ? [...hinted, { name: "PSK identity", value: psk.identity }] : [];
      const resumed =
        suite !== undefined && secure.isSessionReused() ? [{ name: "PSK session", value: "resumed" }] : [];
      traceHandshake(secure, peer, options.trace, [...used, ...resumed]);
      return referringTo(socket, secure);
    } catch (error) {
      if (!patience.signal.aborted) throw error;
      throw timedOut({ url, peer, step: "the connection's handshake" }, patience.timeoutMs);
    } finally {
      patience.stop();
    }
  };
}
