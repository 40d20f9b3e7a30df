import { type Command, INS, channelOf, parseCommand } from "../../apdu/command.js";
import { decodeResponse } from "../../apdu/response.js";
import {
  SW,
  isOk,
  isWarning,
  mayHoldBackData,
  statusMeaning,
  swHex,
  triesLeftOf,
} from "../../apdu/status.js";
import { EMPTY, concat } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { type Meaning, type Step, attempt, counted } from "../entry.js";
import type { Range } from "../secrets.js";
import { AT_MF, type CardMemory, type Channel } from "./channel.js";
import { instructionOf } from "./instructions.js";
import { type Interpretation, type Reading, hexOf } from "./reading.js";

export interface DecodedPart extends Meaning, Pick<Step, "failed" | "transport"> {
  /** The bytes that are secret, or that might be. */
  readonly secret: readonly Range[];
}

interface DecodedApdu {
  readonly command: DecodedPart;
  readonly response: DecodedPart;
  readonly fileAccess: boolean;
}

/** A command, until all of its answer has come. */
interface Exchange {
  readonly name: string;
  readonly channel: number;
  readonly fileAccess: boolean;
  readonly answer: Interpretation["answer"];
  received: Uint8Array;
}

const CHANNELS = 20;
const HEADER_BYTES = 4;

const closedChannels = (card: CardMemory): Channel[] =>
  Array.from({ length: CHANNELS }, () => ({ card, selection: {} }));
const waitsForGetResponse = (sw: number): boolean => sw >> 8 === 0x61 || sw >> 8 === 0x9f;
const asksForLength = (sw: number): boolean => sw >> 8 === SW.wrongLe >> 8;
const CHAINING: readonly number[] = [SW.moreExpected, SW.responseReady, SW.moreResponse];
const transfersData = (sw: number): boolean => (sw & 0xffe0) === SW.dataTransfer;

/** `reading` is of the bytes from `start` to `end`. */
function part(title: string, reading: Reading, start: number, end: number): DecodedPart {
  const { summary = "", fields = [], secret } = reading;
  const ranges = secret?.map(([from, to]): Range => [start + from, Math.min(start + to, end)]);
  return { title, summary, fields, secret: ranges ?? [[start, end]] };
}

/**
 * Follows the APDUs of one card, and never throws. Data is hidden unless it is understood and known to be harmless.
 * A new decoder knows nothing of what is selected, so it also serves for a single APDU.
 */
export class ApduDecoder {
  readonly #card: CardMemory = { sfis: new Map() };
  #channels = closedChannels(this.#card);
  #pending: Exchange | undefined;

  reset(): void {
    this.#channels = closedChannels(this.#card);
    this.#channels[0].selection = AT_MF;
    this.#pending = undefined;
  }

  /** `response` may be empty, for a command that was never answered. */
  decode(commandBytes: Uint8Array, response: Uint8Array = EMPTY): DecodedApdu {
    const command = parseCommand(commandBytes);
    const [cla, ins] = commandBytes;
    const number = channelOf(cla);
    const channel = this.#channels[number];
    const instruction = instructionOf(cla, ins, channel.selection.application);
    const name = instruction?.name ?? (ins === undefined ? "COMMAND" : `INS ${hexOf(ins, 1)}`);
    const isGetResponse = command !== undefined && instruction !== undefined && ins === INS.getResponse;
    const continued = isGetResponse && this.#pending?.channel === number ? this.#pending : undefined;

    let meaning: Interpretation;
    if (isGetResponse) meaning = { summary: continued ? `for ${continued.name}` : "" };
    else if (command && instruction?.interpret)
      meaning = instruction.interpret(command, channel, this.#channels);
    else {
      const accepted = (): void => void (channel.selection = { application: channel.selection.application });
      meaning = { summary: command ? "" : "malformed: its length is wrong", accepted };
    }
    const fileAccess = continued?.fileAccess ?? instruction?.fileAccess ?? false;
    const exchange = continued ?? {
      name,
      channel: number,
      fileAccess,
      answer: meaning.answer,
      received: EMPTY,
    };
    const summary = [meaning.summary, number > 0 && `(channel ${number})`].filter(Boolean).join(" ");
    return {
      command: {
        ...part(name, { ...meaning, summary }, ...dataRange(commandBytes, command)),
        transport: continued !== undefined,
      },
      response: this.#response(response, exchange, meaning, command?.data.length === 0),
      fileAccess,
    };
  }

  #response(bytes: Uint8Array, exchange: Exchange, meaning: Interpretation, isQuery: boolean): DecodedPart {
    this.#pending = undefined;
    if (bytes.length < 2) return { ...part("no status word", {}, 0, bytes.length), failed: true };
    const { data, sw } = decodeResponse(bytes);
    const waits = waitsForGetResponse(sw);
    if (isOk(sw) || waits || isWarning(sw)) meaning.accepted?.();

    const inPieces = exchange.received.length > 0;
    exchange.received = concat(exchange.received, data);
    // TS 102 221 7.3.1.1.4: under T=0, GET RESPONSE also fetches the data that goes with a warning.
    const goesOn = waits || asksForLength(sw) || (mayHoldBackData(sw) && data.length === 0);
    if (goesOn && exchange.received.length <= LIMITS.chainedDataBytes) this.#pending = exchange;

    const answer =
      data.length > 0 && !waits ? attempt(() => exchange.answer?.(exchange.received)) : undefined;
    const content = answer?.summary ?? (data.length > 0 ? counted(data.length, "byte") : undefined);
    const summary = [content, (sw !== SW.ok || !content) && statusMeaning(sw)].filter(Boolean).join("; ");
    // The secret ranges refer to the whole response, so a partial response is hidden entirely.
    const secret =
      inPieces && answer?.secret?.some(([start, end]) => start < end) ? undefined : answer?.secret;
    const expected =
      CHAINING.includes(sw) ||
      transfersData(sw) ||
      asksForLength(sw) ||
      (isQuery && triesLeftOf(sw) !== undefined);
    return {
      ...part(swHex(sw), { ...answer, summary, secret }, 0, data.length),
      failed: !(isOk(sw) || waits || expected),
      transport: data.length === 0 && (waits || asksForLength(sw)),
    };
  }
}

/** Where the data lies. If the lengths are wrong, even the byte in the place of Lc may be part of a PIN. */
function dataRange(bytes: Uint8Array, command: Command | undefined): Range {
  if (!command) return [HEADER_BYTES, bytes.length];
  const start = HEADER_BYTES + (bytes[HEADER_BYTES] === 0 ? 3 : 1);
  return [start, start + command.data.length];
}
