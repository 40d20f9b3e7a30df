// The plain-text start of a TLS handshake (RFC 5246 7.4, RFC 8446 4), as far as choosing a PSK needs it.
// OpenSSL validates every message too, so a message that cannot be parsed here simply gets no key.
import { EMPTY, fromUtf8, toUint } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";

export type HandshakeMessage =
  | {
      readonly type: "client-hello";
      readonly serverName?: string;
      /** The PSK identities of TLS 1.3, including session tickets. */
      readonly pskIdentities: readonly string[];
    }
  | {
      readonly type: "server-hello";
      readonly tls13: boolean;
      readonly sessionId: Uint8Array;
      readonly suite: number;
    }
  /** Under a PSK suite, `pskText` is the server's hint or the client's identity (RFC 4279 2). */
  | { readonly type: "server-key-exchange" | "client-key-exchange"; readonly pskText: string }
  | { readonly type: "server-hello-done" };

export const ALERT = { handshakeFailure: 40, accessDenied: 49, internalError: 80, unrecognizedName: 112 };

export const RECORD = { changeCipherSpec: 20, alert: 21, handshake: 22, applicationData: 23 };
export const EXTENSION = {
  serverName: 0,
  extendedMasterSecret: 23,
  preSharedKey: 41,
  supportedVersions: 43,
  certificateAuthorities: 47,
};

export function fatalAlert(description: number): Uint8Array {
  return Uint8Array.of(RECORD.alert, 3, 3, 0, 2, 2, description);
}

/** Reading past the end gives empty values. */
export class Cursor {
  #at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.#at >= this.bytes.length;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.#at, (this.#at += length));
  }

  uint(length: number): number {
    return toUint(this.take(length));
  }

  vector(lengthBytes: number): Uint8Array {
    return this.take(this.uint(lengthBytes));
  }
}

export function extensions(hello: Cursor): Map<number, Cursor> {
  const found = new Map<number, Cursor>();
  for (const list = new Cursor(hello.vector(2)); !list.done;)
    found.set(list.uint(2), new Cursor(list.vector(2)));
  return found;
}

export function clientExtensions(body: Cursor): Map<number, Cursor> {
  // The version and the random; then the session ID, the suites and the compression methods.
  body.take(34);
  for (const lengthBytes of [1, 2, 1]) body.vector(lengthBytes);
  return extensions(body);
}

export function readServerHello(body: Cursor): {
  sessionId: Uint8Array;
  suite: number;
  found: Map<number, Cursor>;
} {
  body.take(34);
  const [sessionId, suite] = [body.vector(1), body.uint(2)];
  body.take(1);
  return { sessionId, suite, found: extensions(body) };
}

function clientHello(body: Cursor): HandshakeMessage {
  const found = clientExtensions(body);
  const names = found.get(EXTENSION.serverName);
  // The list's length, and its first name's type.
  names?.take(3);
  const pskIdentities: string[] = [];
  for (const list = new Cursor(found.get(EXTENSION.preSharedKey)?.vector(2) ?? EMPTY); !list.done;) {
    pskIdentities.push(fromUtf8(list.vector(2)));
    list.take(4);
  }
  return { type: "client-hello", serverName: names && fromUtf8(names.vector(2)), pskIdentities };
}

function serverHello(body: Cursor): HandshakeMessage {
  const { sessionId, suite, found } = readServerHello(body);
  return { type: "server-hello", sessionId, suite, tls13: found.has(EXTENSION.supportedVersions) };
}

const DECODERS: Readonly<Partial<Record<number, (body: Cursor) => HandshakeMessage>>> = {
  1: clientHello,
  2: serverHello,
  12: (body) => ({ type: "server-key-exchange", pskText: fromUtf8(body.vector(2)) }),
  14: () => ({ type: "server-hello-done" }),
  16: (body) => ({ type: "client-key-exchange", pskText: fromUtf8(body.vector(2)) }),
};

/** Cuts a stream into units whose header ends with the length of their body. */
export class Framer {
  #parts: Uint8Array[] = [];
  #length = 0;
  #wanted: number;

  constructor(
    private readonly headerBytes: number,
    private readonly lengthBytes: number,
  ) {
    this.#wanted = headerBytes;
  }

  *push(chunk: Uint8Array): Iterable<{ type: number; body: Uint8Array }> {
    this.#parts.push(chunk);
    this.#length += chunk.length;
    // Chunks are joined only once a whole unit has arrived. That keeps the work linear if a peer sends single
    // bytes.
    if (this.#length < this.#wanted) return;
    const { headerBytes, lengthBytes } = this;
    let rest: Uint8Array = Buffer.concat(this.#parts);
    for (;;) {
      const stated = rest.subarray(headerBytes - lengthBytes, headerBytes);
      this.#wanted = headerBytes + (rest.length < headerBytes ? 0 : toUint(stated));
      if (rest.length < this.#wanted) break;
      yield { type: rest[0], body: rest.subarray(headerBytes, this.#wanted) };
      rest = rest.subarray(this.#wanted);
    }
    [this.#parts, this.#length] = [[rest], rest.length];
  }
}

/** Reads one direction of a connection, up to its first record of another type: encryption starts there. */
export class HandshakeReader {
  readonly #records = new Framer(5, 2);
  readonly #messages = new Framer(4, 3);
  #room: number = LIMITS.protocolBodyBytes;

  /** The messages that `chunk` completes. */
  push(chunk: Uint8Array): HandshakeMessage[] {
    if (this.#room <= 0) return [];
    const allowed = chunk.subarray(0, this.#room);
    this.#room -= allowed.length;
    const messages: HandshakeMessage[] = [];
    for (const record of this.#records.push(allowed)) {
      if (record.type !== RECORD.handshake) {
        this.#room = 0;
        break;
      }
      for (const { type, body } of this.#messages.push(record.body)) {
        const message = DECODERS[type]?.(new Cursor(body));
        if (message) messages.push(message);
      }
    }
    return messages;
  }
}
