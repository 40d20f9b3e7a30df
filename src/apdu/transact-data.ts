// TRANSACT DATA, TS 102 221 11.1.21: its blocks, its status words, and the terminal's side of a transaction.
import { EMPTY, concat, copy } from "../core/bytes.js";
import { InputError, RefusedError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import type { CardLink } from "./card-link.js";
import { INS, makeCommand } from "./command.js";
import { exchange } from "./exchange.js";
import { malformed } from "./malformed.js";
import type { Response } from "./response.js";
import { SW, isOk } from "./status.js";
import { encodeTlv, tlvHeader } from "./tlv.js";

/** Table 11.30: P1, below the session number in its top two bits. */
export const TRANSACT = { fetch: 0x00, retransmit: 0x01, abort: 0x02, data: 0x04 } as const;

/** With its tag and two bytes of length, a container of this size fills the 255 bytes of a short APDU. */
export const MAX_CONTAINER_BYTES = 252;
const CONTAINER_TAG = 0x80;
/** P2 counts the blocks after the first. */
const MAX_BLOCKS = 256;
const MAX_ATTEMPTS = 3;

/** Table 11.33: what SW2 of 92xx says. */
interface TransferStatus {
  readonly session: number;
  /** A block of the response waits to be fetched. */
  readonly pending: boolean;
  /** The card wants the previous block again. */
  readonly resend: boolean;
}

/** The bit of SW2 that says that a proactive command waits. */
export const PROACTIVE_PENDING = 0x08;

export function encodeTransferStatus(session: number, pending: boolean): number {
  return SW.dataTransfer | (session << 1) | Number(pending);
}

function decodeTransferStatus(sw: number): TransferStatus | undefined {
  if ((sw & 0xff00) !== SW.dataTransfer) return undefined;
  return { session: (sw >> 1) & 3, pending: !!(sw & 0x01), resend: !!(sw & 0x10) };
}

/** 11.1.20.5.2: the container size is the length of each block's value, so zeros fill the last one. */
export function toContainers(message: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(message.length / size) }, (_, i) => {
    const part = copy(message, i * size, (i + 1) * size);
    return encodeTlv(CONTAINER_TAG, part, new Uint8Array(size - part.length));
  });
}

/** The value of a block. Undefined unless the block is one object with the tag 80, as table 11.32 codes it. */
export function containerOf(block: Uint8Array): Uint8Array | undefined {
  const header = block[0] === CONTAINER_TAG && block[1] !== 0x80 && block[1] <= 0x81 && tlvHeader(block);
  return header && header.end === block.length && header.end > header.start
    ? copy(block, header.start)
    : undefined;
}

/** What Start Secure Channel has settled. */
export interface TransferSession {
  readonly number: number;
  readonly containerSize: number;
}

type Send = (action: number, blocksLeft?: number, data?: Uint8Array) => Promise<Response>;

async function sendBlock(send: Send, block: Uint8Array, blocksLeft: number): Promise<number> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { sw } = await send(TRANSACT.data, blocksLeft, block);
    if (!decodeTransferStatus(sw)?.resend) return sw;
  }
  throw overLimit(RefusedError, "the sending of one block of TRANSACT DATA", `${MAX_ATTEMPTS} attempts`);
}

async function fetchBlock(send: Send, containerSize: number): Promise<Response> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { data, sw } = await send(attempt === 0 ? TRANSACT.fetch : TRANSACT.retransmit);
    if (!decodeTransferStatus(sw) && !isOk(sw)) return { data: EMPTY, sw };
    const value = containerOf(data);
    if (value && value.length <= containerSize) return { data: value, sw };
  }
  throw malformed("a block of TRANSACT DATA", `it is not one object 80 of at most ${containerSize} bytes`);
}

async function transfer(send: Send, session: TransferSession, blocks: Uint8Array[]): Promise<Response> {
  const isPending = (sw: number): boolean => {
    const status = decodeTransferStatus(sw);
    return status !== undefined && status.pending && status.session === session.number;
  };
  let data = EMPTY;
  for (const [i, block] of blocks.entries()) {
    let sw = await sendBlock(send, block, blocks.length - 1 - i);
    // A card may begin its response before it has all of the command.
    while (isPending(sw)) {
      const part = await fetchBlock(send, session.containerSize);
      [data, sw] = [concat(data, part.data), part.sw];
      if (data.length > LIMITS.chainedDataBytes + session.containerSize)
        throw overLimit(RefusedError, "the card's secured response", sizeText(LIMITS.chainedDataBytes));
    }
    if (!decodeTransferStatus(sw) && !isOk(sw)) return { data: EMPTY, sw };
  }
  return { data, sw: SW.ok };
}

/**
 * Sends a message in blocks, and fetches the card's. It resolves to that message with 9000, or to the status word of
 * a refusal. A transaction that cannot be finished is aborted, so that the next one can begin.
 */
export async function transact(
  link: Pick<CardLink, "atr" | "transmit">,
  session: TransferSession,
  message: Uint8Array,
): Promise<Response> {
  const size = session.containerSize;
  const most = Math.min(MAX_BLOCKS, Math.floor(LIMITS.chainedDataBytes / size)) * size;
  if (message.length > most) throw overLimit(InputError, "the secured APDU", sizeText(most));
  const blocks = toContainers(message, size);
  const send: Send = (action, blocksLeft = 0, data = EMPTY) => {
    const le = action === TRANSACT.fetch || action === TRANSACT.retransmit ? blocks[0].length : undefined;
    return exchange(
      link,
      makeCommand(INS.transactData, (session.number << 6) | action, blocksLeft, data, le),
    );
  };
  try {
    return await transfer(send, session, blocks);
  } catch (error) {
    if (error instanceof RefusedError) await send(TRANSACT.abort);
    throw error;
  }
}
