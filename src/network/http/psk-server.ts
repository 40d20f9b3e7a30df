// HTTPS with both pre-shared keys and a certificate. A client that uses no PSK connects unauthenticated.
import { constants, getDiffieHellman } from "node:crypto";
import type { RequestListener, Server } from "node:http";
import type { Socket } from "node:net";
import type { TLSSocket, TlsOptions } from "node:tls";
import { BoundedMap } from "../../core/bounded-map.js";
import { base64, concat, fromHex, hex } from "../../core/bytes.js";
import type { Clock } from "../../core/clock.js";
import { RefusedError, codeOf, messageOf } from "../../core/errors.js";
import { HandshakeGate, type HandshakeWatcher } from "../../wire/tls/gate.js";
import { ALERT, type HandshakeMessage } from "../../wire/tls/handshake.js";
import { PSK_CIPHERS, isPskSuite } from "../../wire/tls/psk.js";
import { type KeyTest, keyTestFor } from "../../wire/tls/psk-proof.js";
import { Recording } from "../../wire/tls/recording.js";
import { type Connection, trackConnection } from "./connections.js";
import type { Outcome } from "./reply.js";
import { MAX_TLS_SESSIONS, createTlsServer } from "./server.js";

export interface PskOffer {
  readonly identity: string;
  readonly serverName?: string;
  /** In TLS 1.2 only. */
  readonly suite?: number;
}

export interface PskGrant<Holder> {
  readonly key: Uint8Array;
  readonly holder: Holder;
  /** No session is resumed after this time. */
  readonly expires?: number;
}

export interface PskSettings<Holder> {
  /** The server's certificate, and whatever else TLS needs. */
  readonly tls: TlsOptions;
  readonly hint?: string;
  readonly clock: Clock;
  /**
   * The key for an identity that is claimed, and not yet proved. With undefined, TLS 1.2 fails and TLS 1.3 goes on
   * with the certificate. A rejection ends the handshake.
   */
  find(offer: PskOffer): Promise<PskGrant<Holder> | undefined> | PskGrant<Holder> | undefined;
  /** Called for each handshake that failed because of its PSK. */
  onFailure?(outcome: Outcome): void;
  /** Finds the mistake behind a wrong key, for `onFailure`. `usedKey` is missing where the suite allows no test. */
  explain?(holder: Holder, usedKey: KeyTest | undefined): Promise<string>;
}

export interface PskServer<Holder> {
  readonly server: Server;
  /** The holder of the PSK that authenticated this connection, or the session that it resumed. */
  holderOf(socket: object): Holder | undefined;
}

/** TS 33.222 5.4.1.4 */
const SESSION_SECONDS = 24 * 3600;
/** Each identity may cost a request to the BSF. A UE offers at most two for each GBA mode. */
const MAX_IDENTITIES = 6;

/** TS 24.109 5.3.3.4: handshake_failure tells a UE to bootstrap again, so the other refusals differ from it. */
function alertFor(error: unknown): number {
  if (!(error instanceof RefusedError)) return ALERT.internalError;
  if (error.code === "wrong-host") return ALERT.unrecognizedName;
  return error.code === "unknown-btid" ? ALERT.handshakeFailure : ALERT.accessDenied;
}

/** Group 14 of RFC 3526. For a PSK suite OpenSSL would pick 1024 bits, which clients refuse. */
function dhParameters(): string {
  const der = concat(fromHex("308201080282010100"), getDiffieHellman("modp14").getPrime(), fromHex("020102"));
  return `-----BEGIN DH PARAMETERS-----\n${base64(der).replace(/.{64}/g, "$&\n")}\n-----END DH PARAMETERS-----\n`;
}

/** One connection's handshake. It has at most one key to give to TLS. */
class Handshake<Holder> implements HandshakeWatcher {
  readonly gate: HandshakeGate;
  hello: Extract<HandshakeMessage, { type: "server-hello" }> | undefined;
  identity: string | undefined;
  grant: PskGrant<Holder> | undefined;
  /** OpenSSL was given the key. It may still complete the handshake without it. */
  taken = false;
  /** Kept until the handshake has succeeded. */
  recordings: Record<"in" | "out", Recording> | undefined;
  readonly #connection: Connection;
  #serverName: string | undefined;
  // A peer that repeats a message gets no second look-up.
  #greeted = false;
  #exchanged = false;

  constructor(
    socket: Socket,
    private readonly settings: PskSettings<Holder>,
  ) {
    if (settings.explain) this.recordings = { in: new Recording(), out: new Recording() };
    this.gate = new HandshakeGate(socket, this);
    this.#connection = trackConnection(socket, this.gate);
  }

  fail(outcome: Outcome): void {
    this.#connection.reported = true;
    this.settings.onFailure?.({ ...outcome, peer: this.#connection.peer });
  }

  /** Reports a handshake that OpenSSL ended. */
  async failed(reason: string): Promise<void> {
    const { taken, identity: subject, grant, recordings } = this;
    this.#connection.reported = true;
    if (taken && grant && recordings) {
      const cause = await this.settings
        .explain?.(grant.holder, keyTestFor(recordings.in, recordings.out))
        .catch(() => undefined);
      if (cause !== undefined) reason += `: ${cause}`;
    }
    this.fail({ result: taken ? "wrong-psk" : "unknown-psk", subject, reason });
  }

  saw(direction: "in" | "out", bytes: Uint8Array): void {
    this.recordings?.[direction].add(bytes);
  }

  sent(message: HandshakeMessage): void {
    if (message.type !== "server-hello") return;
    this.hello = message;
    if (!message.tls13) this.grant = undefined;
  }

  async received(message: HandshakeMessage): Promise<void> {
    const { hello } = this;
    if (message.type === "client-hello" && !this.#greeted) {
      this.#greeted = true;
      this.#serverName = message.serverName;
      if (this.settings.tls.maxVersion !== "TLSv1.2") await this.#choose(message.pskIdentities);
    } else if (
      message.type === "client-key-exchange" &&
      hello &&
      isPskSuite(hello.suite) &&
      !this.#exchanged
    ) {
      this.#exchanged = true;
      await this.#choose([message.pskText], hello.suite);
    }
  }

  keyFor(identity: string): Uint8Array | null {
    if (!this.grant || identity !== this.identity) return null;
    this.taken = true;
    return this.grant.key;
  }

  async #choose(identities: readonly string[], suite?: number): Promise<void> {
    let refused: { identity: string; error: unknown } | undefined;
    for (const identity of identities.slice(0, MAX_IDENTITIES)) {
      try {
        this.grant = await this.settings.find({ identity, serverName: this.#serverName, suite });
        this.identity = identity;
        if (this.grant) return;
      } catch (error) {
        refused ??= { identity, error };
      }
    }
    if (!refused) return;
    const { identity: subject, error } = refused;
    this.fail({ result: codeOf(error) ?? "internal", subject, reason: messageOf(error) });
    await this.gate.refuse(alertFor(error));
  }
}

interface Session<Holder> {
  readonly data: Buffer | undefined;
  readonly holder: Holder | undefined;
  readonly expires: number;
}

export function createPskServer<Holder>(
  listener: RequestListener,
  settings: PskSettings<Holder>,
): PskServer<Holder> {
  const { clock } = settings;
  const handshakes = new WeakMap<object, Handshake<Holder>>();
  const holders = new WeakMap<object, Holder | undefined>();
  const sessions = new BoundedMap<string, Session<Holder>>(MAX_TLS_SESSIONS);
  const unclaimed = new BoundedMap<string, Buffer>(64);
  const handshakeOf = (socket: TLSSocket): Handshake<Holder> | undefined => {
    const handshake = handshakes.get(socket) ?? handshakes.get(HandshakeGate.under(socket));
    if (handshake) handshakes.set(socket, handshake);
    return handshake;
  };

  const server = createTlsServer(listener, {
    ciphers: `${PSK_CIPHERS}:TLS_AES_256_GCM_SHA384`,
    ...settings.tls,
    dhparam: dhParameters(),
    // A session ticket would not identify the PSK's holder, nor expire with the key. So TLS 1.2 resumes by session
    // ID, and TLS 1.3 does not resume: its PSK handshake is already as short as a resumed one.
    secureOptions: constants.SSL_OP_NO_TICKET | constants.SSL_OP_NO_RENEGOTIATION,
    sessionTimeout: SESSION_SECONDS,
    pskIdentityHint: settings.hint,
    pskCallback: (socket, identity) => handshakeOf(socket)?.keyFor(identity) ?? null,
  });

  const [startTls] = server.listeners("connection");
  server.removeAllListeners("connection").on("connection", (socket: Socket) => {
    // The HandshakeGate decides when the socket ends.
    socket.allowHalfOpen = true;
    const handshake = new Handshake(socket, settings);
    handshakes.set(handshake.gate, handshake);
    startTls.call(server, handshake.gate);
  });

  // Node emits a new session just before the event for its connection, and does not link the two.
  server.on("newSession", (id: Buffer, data: Buffer, done: () => void) => {
    unclaimed.set(hex(id), data);
    done();
  });

  server.on("resumeSession", (id: Buffer, resume: (error: null, data?: Buffer) => void) => {
    const session = sessions.get(hex(id));
    resume(null, session && session.expires > clock() ? session.data : undefined);
  });

  server.prependListener("secureConnection", (socket: TLSSocket) => {
    const handshake = handshakeOf(socket);
    if (!handshake) return;
    const { gate, hello, grant, taken } = handshake;
    gate.allowHalfOpen = true;
    handshake.recordings = undefined;
    if (!hello) return;
    const offered = taken ? grant : undefined;
    // Under a suite whose hash does not fit, TLS 1.3 takes the key and then goes on without it.
    if (hello.tls13) return void holders.set(socket, socket.isSessionReused() ? offered?.holder : undefined);
    const id = hex(hello.sessionId);
    if (!socket.isSessionReused()) {
      const expires = Math.min(offered?.expires ?? Infinity, clock() + SESSION_SECONDS * 1000);
      sessions.set(id, { data: unclaimed.get(id), holder: offered?.holder, expires });
    }
    holders.set(socket, sessions.get(id)?.holder);
  });

  server.prependListener("tlsClientError", (error: Error & { reason?: string }, socket: TLSSocket) => {
    const reason = `the handshake failed: ${error.reason ?? error.message}`;
    // Only a wrong key breaks the binder of TLS 1.3, or the Finished of TLS 1.2. Other failures have no key to explain.
    const handshake = handshakes.get(socket);
    if (handshake && !/binder|bad record mac|decrypt|cipher operation/i.test(reason))
      handshake.recordings = undefined;
    handshake?.failed(reason).catch(() => socket.destroy());
  });

  return { server, holderOf: (socket) => holders.get(socket) };
}
