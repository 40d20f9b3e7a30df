import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import type { TLSSocket } from "node:tls";
import { type HandshakeMessage, HandshakeReader, fatalAlert } from "./handshake.js";

export interface HandshakeWatcher {
  /** The message is passed on to TLS only when this has resolved. A rejection ends the connection. */
  received(message: HandshakeMessage): Promise<void>;
  sent?(message: HandshakeMessage): void;
  /** Sees the bytes of both directions as they come. */
  saw?(direction: "in" | "out", bytes: Uint8Array): void;
}

type Callback = (error?: Error | null) => void;

/**
 * Stands between a socket and TLS. Node asks for a PSK synchronously and does not tell the suite, while a GBA
 * key depends on the suite and may have to be fetched. So the gate holds a message back until the key is there.
 */
export class HandshakeGate extends Duplex {
  readonly #incoming = new HandshakeReader();
  readonly #outgoing = new HandshakeReader();
  #held: Promise<void> | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly watcher: HandshakeWatcher,
  ) {
    super({ allowHalfOpen: false });
    socket.on("data", (chunk: Buffer) => this.#receive(chunk));
    socket.on("end", () => void Promise.resolve(this.#held).then(() => this.push(null)));
    socket.on("error", (error) => this.destroy(error));
    socket.on("close", () => socket.readableEnded || this.destroy());
  }

  /** The gate under a TLS socket. Node has no public way from one to the other. */
  static under(secure: TLSSocket): HandshakeGate {
    return (secure as unknown as { _handle: { _parentWrap: { stream: HandshakeGate } } })._handle._parentWrap
      .stream;
  }

  /** Ends the handshake with an alert. Call it from `received`, before encryption has started. */
  async refuse(alert: number): Promise<void> {
    await new Promise<void>((resolve) => this.socket.end(fatalAlert(alert), resolve));
    this.destroy();
  }

  #receive(chunk: Buffer): void {
    this.watcher.saw?.("in", chunk);
    const messages = this.#incoming.push(chunk);
    if (messages.length === 0) return void (this.push(chunk) || this.socket.pause());
    this.socket.pause();
    this.#held = this.#release(messages, chunk).catch((error: Error) => void this.destroy(error));
  }

  async #release(messages: readonly HandshakeMessage[], chunk: Buffer): Promise<void> {
    for (const message of messages) if (!this.destroyed) await this.watcher.received(message);
    this.#held = undefined;
    if (!this.destroyed && this.push(chunk)) this.socket.resume();
  }

  override _read(): void {
    if (!this.#held) this.socket.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], callback: Callback): void {
    const bytes = chunks.length === 1 ? chunks[0].chunk : Buffer.concat(chunks.map(({ chunk }) => chunk));
    this.watcher.saw?.("out", bytes);
    for (const message of this.#outgoing.push(bytes)) this.watcher.sent?.(message);
    // A failed write to a peer that has gone, such as of close_notify, is not an error.
    if (this.socket.writable) this.socket.write(bytes, callback);
    else callback();
  }

  override _final(callback: Callback): void {
    this.socket.end(() => callback());
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.socket.destroy();
    callback(error);
  }
}
