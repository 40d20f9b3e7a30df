// The terminal's side of T=0, TS 102 221 7.3.1.
import { EMPTY, concat } from "../core/bytes.js";
import type { CardLink } from "./card-link.js";
import { RefusedError } from "../core/errors.js";
import { LIMITS, overLimit } from "../core/limits.js";
import { atrProtocols } from "./atr.js";
import {
  type Command,
  INS,
  LE_ALL,
  channelOf,
  classOnChannel,
  encodeCommand,
  parseCommand,
} from "./command.js";
import { type Response, decodeResponse } from "./response.js";

/** The class of TS 51.011, which a 2G SIM wants on GET RESPONSE too. */
export const GSM_CLASS = 0xa0;

type Link = Pick<CardLink, "atr" | "transmit">;

/** T=0 has one length byte, so a command with data cannot carry Le. */
function forProtocol(link: Link, command: Command): Command {
  const { cla, ins, p1, p2, data, le } = command;
  const atr = le !== undefined && data.length > 0 ? link.atr : undefined;
  return atr && !atrProtocols(atr).includes(1) ? { cla, ins, p1, p2, data, le: undefined } : command;
}

function getResponse(cla: number, le: number): Command {
  const sameChannel = cla === GSM_CLASS ? cla : classOnChannel(0, channelOf(cla));
  return { cla: sameChannel, ins: INS.getResponse, p1: 0, p2: 0, data: EMPTY, le };
}

/**
 * Sends a command and returns its whole response: it follows 61xx and 9Fxx with GET RESPONSE, and repeats the
 * command after 6Cxx. Every other status word is returned as it came. Bytes that are no APDU are sent unchanged.
 *
 * @example
 * const { data, sw } = await exchange(card, Buffer.from("00a40004023f00", "hex"));
 */
export async function exchange(link: Link, command: Command | Uint8Array): Promise<Response> {
  const given = command instanceof Uint8Array ? parseCommand(command) : command;
  if (!given) return decodeResponse(await link.transmit(command as Uint8Array));
  let sent = forProtocol(link, given);
  let bytes = command instanceof Uint8Array && sent === given ? command : encodeCommand(sent);
  let received = EMPTY;
  let corrected = false;
  for (let round = 0; round <= LIMITS.getResponseRounds; round++) {
    const { data, sw } = decodeResponse(await link.transmit(bytes));
    const sw1 = sw >> 8;
    const length = sw & 0xff || LE_ALL;
    // Under T=0 a command with data has no Le to correct, and sending it again could spend a PIN try.
    if (sw1 === 0x6c && !corrected && (sent.data.length === 0 || sent.le !== undefined)) {
      sent = { ...sent, le: length };
      corrected = true;
    } else {
      received = received.length > 0 ? concat(received, data) : data;
      if (sw1 !== 0x61 && sw1 !== 0x9f) return { data: received, sw };
      sent = getResponse(given.cla, length);
      corrected = false;
    }
    bytes = encodeCommand(sent);
  }
  throw overLimit(
    RefusedError,
    "the card's chain of responses",
    `${LIMITS.getResponseRounds} GET RESPONSE rounds`,
  );
}
