// Block chaining, which carries one BER-TLV object each way in odd AUTHENTICATE and MANAGE SECURE CHANNEL
// (TS 102 221 11.1.16 and 11.1.20). This is the terminal's side.
import { EMPTY, concat, copy } from "../core/bytes.js";
import type { CardLink } from "./card-link.js";
import { RefusedError } from "../core/errors.js";
import { LIMITS, overLimit, sizeText } from "../core/limits.js";
import { type Command, INS, LE_ALL } from "./command.js";
import { exchange } from "./exchange.js";
import { malformed } from "./malformed.js";
import type { Response } from "./response.js";
import { SW, isOk } from "./status.js";

export const BLOCK = {
  firstData: 0x80,
  nextData: 0x00,
  resendData: 0x40,
  firstResponse: 0xa0,
  nextResponse: 0x20,
  resendResponse: 0x60,
} as const;

/** The tag of the object that is chained. */
export const CHAINED_TAG = 0x73;
const BLOCK_BYTES = 255;

/** The block's code is P1 of AUTHENTICATE, but P2 of MANAGE SECURE CHANNEL, whose low five bits are RFU. */
export function blockOf({ ins, p1, p2 }: Command): number {
  return ins === INS.manageSecureChannel ? p2 & 0xe0 : p1;
}

function block(command: Command, code: number, data: Uint8Array, le?: number): Command {
  return { ...command, [command.ins === INS.manageSecureChannel ? "p2" : "p1"]: code, data, le };
}

/** `data` in parts that fit a short APDU. No data is one empty part. */
export function toBlocks(data: Uint8Array): Uint8Array[] {
  const count = Math.max(1, Math.ceil(data.length / BLOCK_BYTES));
  return Array.from({ length: count }, (_, i) => copy(data, i * BLOCK_BYTES, (i + 1) * BLOCK_BYTES));
}

/** 63F2 and 62F2 are 63F1 and 62F1 with a proactive command pending. */
const says = (sw: number, wanted: number): boolean => sw === wanted || sw === wanted + 1;

/**
 * Sends a command's data in blocks, and fetches the whole response. A refusal is returned as its status word.
 *
 * @example
 * const { data, sw } = await exchangeChained(card, encodeLocalKeyRequest({ type: "check" }));
 */
export async function exchangeChained(
  link: Pick<CardLink, "atr" | "transmit">,
  command: Command,
): Promise<Response> {
  const blocks = toBlocks(command.data);
  for (const [i, data] of blocks.entries()) {
    const response = await exchange(link, block(command, i === 0 ? BLOCK.firstData : BLOCK.nextData, data));
    if (i === blocks.length - 1) {
      if (response.sw !== SW.responseReady) return response;
    } else if (!says(response.sw, SW.moreExpected)) {
      if (isOk(response.sw)) throw malformed("the card's response", "it came before the last block was sent");
      return response;
    }
  }
  return fetchChained(link, command);
}

/** Fetches the blocks of a response. */
export async function fetchChained(
  link: Pick<CardLink, "atr" | "transmit">,
  command: Command,
): Promise<Response> {
  let whole = EMPTY;
  for (let round = 0; round < LIMITS.getResponseRounds && whole.length <= LIMITS.chainedDataBytes; round++) {
    const code = round === 0 ? BLOCK.firstResponse : BLOCK.nextResponse;
    const { data, sw } = await exchange(link, block(command, code, EMPTY, LE_ALL));
    whole = concat(whole, data);
    if (!says(sw, SW.moreResponse)) return { data: whole, sw };
  }
  const limit = `${sizeText(LIMITS.chainedDataBytes)} in ${LIMITS.getResponseRounds} blocks`;
  throw overLimit(RefusedError, "the card's chained response", limit);
}
