// Keeps a client certificate from a server that lists only other CAs: TS 33.222 annex B.
import type { Socket } from "node:net";
import { equal, fromHex, fromUtf8 } from "../../core/bytes.js";
import { listedCas } from "../../wire/tls/ca-list.js";
import { HandshakeGate } from "../../wire/tls/gate.js";
import { Recording } from "../../wire/tls/recording.js";

/** The handshake was given up before the certificate was sent. */
export class OtherCasListed extends Error {
  constructor(readonly listed: readonly Uint8Array[]) {
    super("the server does not list the CA of the client's certificate");
  }
}

export const isListed = (issuers: readonly Uint8Array[], listed: readonly Uint8Array[]): boolean =>
  listed.length === 0 || issuers.some((issuer) => listed.some((name) => equal(name, issuer)));

/** What the server has sent, until the handshake is over. */
interface Seen {
  recording?: Recording;
  suite: number;
  secret?: Uint8Array;
}

/**
 * Node neither shows the server's list nor lets a client change its certificate in mid-handshake. So this gate reads
 * the list itself, and drops what TLS writes in answer to one that does not fit.
 */
export class CaGate extends HandshakeGate {
  readonly #seen: Seen;
  refusal: OtherCasListed | undefined;

  constructor(
    socket: Socket,
    private readonly issuers: readonly Uint8Array[],
  ) {
    const seen: Seen = { recording: new Recording(), suite: 0 };
    super(socket, {
      saw: (direction, bytes) => void (direction === "in" && seen.recording?.add(bytes)),
      received(message) {
        if (message.type === "server-hello") seen.suite = message.suite;
        return Promise.resolve();
      },
    });
    this.#seen = seen;
  }

  /** Takes each line of the connection's key log. */
  keyLog(line: Uint8Array): void {
    const [label, , secret] = fromUtf8(line).trim().split(" ");
    if (label === "SERVER_HANDSHAKE_TRAFFIC_SECRET") this.#seen.secret = fromHex(secret);
  }

  /** Call it when TLS reports the handshake as done, which may be before its last messages are written. */
  finish(): void {
    this.#check();
    this.#seen.recording = undefined;
  }

  #check(): void {
    const { recording, suite, secret } = this.#seen;
    if (!recording || this.refusal) return;
    const listed = listedCas(recording, secret && { suite, secret });
    if (!isListed(this.issuers, listed)) this.refusal = new OtherCasListed(listed);
  }

  override _writev(chunks: { chunk: Buffer }[], callback: (error?: Error | null) => void): void {
    this.#check();
    if (!this.refusal) return super._writev(chunks, callback);
    this.destroy(this.refusal);
    callback();
  }
}
