// Messages and their framing, RFC 6733 3.
import { LIMITS, sizeText } from "../../core/limits.js";
import { type Avp, DiameterFault, decodeAvps, encodeAvps } from "./avp.js";
import { RESULT } from "./dictionary.js";

export const FLAG = { request: 0x80, proxiable: 0x40, error: 0x20, reserved: 0x0f } as const;

const VERSION = 1;
const HEADER_BYTES = 20;

export interface Message {
  readonly flags: number;
  readonly command: number;
  readonly application: number;
  readonly hopByHop: number;
  readonly endToEnd: number;
  readonly avps: readonly Avp[];
}

/** What could be read of a message, and what stopped the reading. */
export interface Received {
  readonly message: Message;
  readonly fault?: DiameterFault;
  /** The fault is in the header, so the start of the next message cannot be found. */
  readonly fatal?: boolean;
}

export function encodeMessage(message: Message): Uint8Array {
  const bytes = encodeAvps(message.avps, HEADER_BYTES);
  bytes[0] = VERSION;
  bytes.writeUIntBE(bytes.length, 1, 3);
  bytes[4] = message.flags;
  bytes.writeUIntBE(message.command, 5, 3);
  bytes.writeUInt32BE(message.application, 8);
  bytes.writeUInt32BE(message.hopByHop, 12);
  bytes.writeUInt32BE(message.endToEnd, 16);
  return bytes;
}

function withHeader(bytes: Buffer, avps: readonly Avp[]): Message {
  return {
    flags: bytes[4],
    command: bytes.readUIntBE(5, 3),
    application: bytes.readUInt32BE(8),
    hopByHop: bytes.readUInt32BE(12),
    endToEnd: bytes.readUInt32BE(16),
    avps,
  };
}

function headerFault(version: number, length: number): DiameterFault | undefined {
  if (version !== VERSION)
    return new DiameterFault(RESULT.UNSUPPORTED_VERSION, `has version ${version}, not 1`);
  if (length > LIMITS.diameterMessageBytes) {
    const fault = `is over the limit of ${sizeText(LIMITS.diameterMessageBytes)}`;
    return new DiameterFault(RESULT.INVALID_MESSAGE_LENGTH, fault);
  }
  if (length >= HEADER_BYTES && length % 4 === 0) return undefined;
  return new DiameterFault(RESULT.INVALID_MESSAGE_LENGTH, `has the impossible length ${length}`);
}

function decodeMessage(bytes: Buffer): Received {
  const avps: Avp[] = [];
  const message = withHeader(bytes, avps);
  try {
    decodeAvps(bytes.subarray(HEADER_BYTES), avps);
    return { message };
  } catch (error) {
    if (error instanceof DiameterFault) return { message, fault: error };
    throw error;
  }
}

/** Turns a stream's chunks into messages. After a fatal fault it drops the rest. */
export class MessageReader {
  #chunks: Uint8Array[] = [];
  #held = 0;
  #wanted = HEADER_BYTES;
  #broken = false;

  push(chunk: Uint8Array): Received[] {
    if (this.#broken) return [];
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    if (this.#held < this.#wanted) return [];
    const received: Received[] = [];
    let bytes = Buffer.concat(this.#chunks);
    while (bytes.length >= HEADER_BYTES) {
      const length = bytes.readUIntBE(1, 3);
      const fault = headerFault(bytes[0], length);
      if (fault) {
        this.#broken = true;
        return [...received, { message: withHeader(bytes, []), fault, fatal: true }];
      }
      if (bytes.length < length) break;
      received.push(decodeMessage(bytes.subarray(0, length)));
      bytes = bytes.subarray(length);
    }
    this.#chunks = [bytes];
    this.#held = bytes.length;
    this.#wanted = bytes.length < HEADER_BYTES ? HEADER_BYTES : bytes.readUIntBE(1, 3);
    return received;
  }
}
