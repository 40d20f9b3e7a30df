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
import { GSM_CLASS } from "./gsm/commands.js";
import { caseOf } from "./instructions.js";
import { type Response, decodeResponse } from "./response.js";
import { SW, isOk, mayHoldBackData } from "./status.js";

type Link = Pick<CardLink, "atr" | "transmit">;

/** T=0 has one length byte, so a command with data cannot carry Le. */
function forProtocol(link: Link, command: Command): Command {
  const { cla, ins, p1, p2, data, le } = command;
  const atr = le !== undefined && data.length > 0 ? link.atr : undefined;
  return atr && !atrProtocols(atr).includes(1) ? { cla, ins, p1, p2, data, le: undefined } : command;
}

/** The table decides, since Le is often left out under T=0. Only Le can tell for a command that is not in it. */
function isCase4(command: Command): boolean {
  const known = caseOf(command);
  return command.data.length > 0 && (known === 4 || (known !== 3 && command.le !== undefined));
}

/** 7.3.1.1.4: under T=0, a case 4 command's warning comes before its data. A link with no ATR may be T=0. */
function dataMayFollow(link: Link, command: Command, sw: number): boolean {
  if (!mayHoldBackData(sw) || !isCase4(command) || command.cla === GSM_CLASS) return false;
  // 11.1.7.1: a search that found nothing has no data.
  if (command.ins === INS.searchRecord && sw === SW.endReached) return false;
  const { atr } = link;
  return !atr || atrProtocols(atr).includes(0);
}

function getResponse(cla: number, le: number): Command {
  // A 2G SIM wants its own class on GET RESPONSE too.
  const sameChannel = cla === GSM_CLASS ? cla : classOnChannel(0, channelOf(cla));
  return { cla: sameChannel, ins: INS.getResponse, p1: 0, p2: 0, data: EMPTY, le };
}

/**
 * Sends a command and returns its whole response: it follows 61xx and 9Fxx with GET RESPONSE, and repeats the
 * command after 6Cxx. Under T=0 it also fetches the data that goes with a warning, and returns it with that warning.
 * Every other status word is returned as it came. Bytes that are no APDU are sent unchanged.
 *
 * @example
 * const { data, sw } = await exchange(card, Buffer.from("00a40004023f00", "hex"));
 */
export async function exchange(
  link: Pick<CardLink, "atr" | "transmit">,
  command: Command | Uint8Array,
): Promise<Response> {
  const given = command instanceof Uint8Array ? parseCommand(command) : command;
  if (!given) return decodeResponse(await link.transmit(command as Uint8Array));
  let sent = forProtocol(link, given);
  let bytes = command instanceof Uint8Array && sent === given ? command : encodeCommand(sent);
  let received = EMPTY;
  let corrected = false;
  let warning: number | undefined;
  for (let round = 0; round <= LIMITS.getResponseRounds; round++) {
    const { data, sw } = decodeResponse(await link.transmit(bytes));
    const sw1 = sw >> 8;
    const length = sw & 0xff || LE_ALL;
    // Under T=0 a command with data has no Le to correct, and sending it again could spend a PIN try.
    if (sw1 === 0x6c && !corrected && (sent.data.length === 0 || sent.le !== undefined)) {
      sent = { ...sent, le: length };
      corrected = true;
    } else if (round === 0 && data.length === 0 && dataMayFollow(link, given, sw)) {
      warning = sw;
      sent = getResponse(given.cla, LE_ALL);
    } else {
      received = received.length > 0 ? concat(received, data) : data;
      if (sw1 !== 0x61 && sw1 !== 0x9f) {
        // C.1.7: the warning is the command's status. It stands too if the card had no data to give.
        const stands = isOk(sw) || received.length === 0;
        return { data: received, sw: stands ? (warning ?? sw) : sw };
      }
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
