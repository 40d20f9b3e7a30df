// One side's bytes of a TLS handshake, kept for questions that Node does not answer.
import { createHmac } from "node:crypto";
import { EMPTY, concat, utf8 } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { Framer, RECORD } from "./handshake.js";

/** A record, or a handshake message. */
export interface Unit {
  readonly type: number;
  readonly body: Uint8Array;
}

export const MESSAGE = { clientHello: 1, serverHello: 2, certificateRequest: 13 };

export const messagesIn = (fragments: readonly Uint8Array[]): Unit[] => [
  ...new Framer(4, 3).push(Buffer.concat(fragments)),
];

/** A handshake message with its header, as a transcript hashes it. */
export const withHeader = ({ type, body }: Unit): Uint8Array =>
  concat([type, body.length >> 16, (body.length >> 8) & 0xff, body.length & 0xff], body);

/** RFC 8446 7.1, for at most one block of the hash. */
export function expandLabel(
  hash: string,
  secret: Uint8Array,
  label: string,
  length: number,
  context: Uint8Array = EMPTY,
): Buffer {
  const name = utf8(`tls13 ${label}`);
  const info = concat([0, length, name.length], name, [context.length], context);
  return createHmac(hash, secret)
    .update(concat(info, [1]))
    .digest()
    .subarray(0, length);
}

export class Recording {
  readonly #chunks: Uint8Array[] = [];
  #room: number = LIMITS.protocolBodyBytes;

  add(chunk: Uint8Array): void {
    if (this.#room > 0) this.#chunks.push(chunk);
    this.#room -= chunk.length;
  }

  /** The handshake messages that were sent in the clear, and the records after them. */
  read(): { messages: Unit[]; encrypted: Unit[] } {
    const records = [...new Framer(5, 2).push(Buffer.concat(this.#chunks))];
    const end = records.findIndex(({ type }) => type !== RECORD.handshake);
    const clear = end === -1 ? records : records.slice(0, end);
    return {
      messages: messagesIn(clear.map(({ body }) => body)),
      encrypted: records.slice(clear.length).filter(({ type }) => type !== RECORD.changeCipherSpec),
    };
  }
}
