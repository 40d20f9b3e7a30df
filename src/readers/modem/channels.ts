// Three ways to a modem's card, best first. The modem itself works on the basic channel.
import { INS, classOnChannel, encodeCommand, parseCommand } from "../../apdu/command.js";
import { exchange } from "../../apdu/exchange.js";
import {
  CURRENT_ADF_ID,
  MF_ID,
  SELECT_BY,
  SELECT_P2,
  STATUS_P2,
  askStatus,
  closeChannel,
  openChannel,
  selectApplication,
  selectFile,
} from "../../apdu/file-commands.js";
import { EF_DIR } from "../../apdu/catalogue/card-identity.js";
import { decodeResponse, encodeResponse } from "../../apdu/response.js";
import { AID_PREFIX, applicationOf } from "../../apdu/services.js";
import { SW, isOk } from "../../apdu/status.js";
import { decodeTlvs, findTlv } from "../../apdu/tlv.js";
import { EMPTY, concat, copy, fromHex, fromUint } from "../../core/bytes.js";
import { RefusedError, codeOf } from "../../core/errors.js";
import { lenient } from "../../me/card/decoding.js";
import { type Dialogue, valueOf } from "./dialogue.js";
import { cardFailure, modemRefused } from "./failures.js";
import { decodePayload, encodePayload, quotedHex } from "./syntax.js";

/** To its user, each looks like the basic channel of a card that has just been reset. */
export interface Channel {
  transmit(command: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

const SELECT_MF = encodeCommand(selectFile(MF_ID, false));
const STATUS_DF_NAME = askStatus(STATUS_P2.dfName);
const MAX_DIRECTORY_RECORDS = 16;
const APPLICATION_TEMPLATE = 0x61;

/** +CSIM, or with a session +CGLA. */
async function pass(modem: Dialogue, command: Uint8Array, session?: string): Promise<Uint8Array> {
  const name = session === undefined ? "+CSIM" : "+CGLA";
  const answer = await modem.ask(
    `AT${name}=${session === undefined ? "" : `${session},`}${encodePayload(command)}`,
  );
  const response = answer.error === undefined ? decodePayload(valueOf(answer, name) ?? "") : undefined;
  if (response && response.length >= 2) return response;
  throw modemRefused(modem, `an APDU through ${name}`, answer);
}

/** Undefined when the modem will not do it, so that the next way is tried. */
export function unlessRefused<Result>(attempt: Promise<Result>): Promise<Result | undefined> {
  return attempt.catch((error: unknown) => {
    if (codeOf(error) === "modem-refused") return undefined;
    throw error;
  });
}

/** 8.45. The session is opaque text: it may have 16 digits, and it is no channel number. */
async function openSession(modem: Dialogue, aid: Uint8Array): Promise<string | undefined> {
  const answer = await modem.ask(`AT+CCHO=${quotedHex(aid)}`);
  const failure = cardFailure(modem, answer);
  if (failure) throw failure;
  const session = valueOf(answer, "+CCHO") ?? answer.lines.findLast((line) => /^\d+$/.test(line));
  return answer.error === undefined && /^\d+$/.test(session ?? "") ? session : undefined;
}

/** The records of EF_DIR, from +CRSM (8.18), or else from +CUAD (8.49), which joins them with or without padding. */
async function* directoryRecords(modem: Dialogue): AsyncIterable<Uint8Array> {
  for (let record = 1; record <= MAX_DIRECTORY_RECORDS; record++) {
    const answer = await modem.ask(`AT+CRSM=${INS.readRecord},${EF_DIR.id},${record},4,0`);
    const digits = /^14[45],\s*\d+,\s*"?((?:[\da-f]{2})+)"?$/i.exec(valueOf(answer, "+CRSM") ?? "")?.[1];
    if (digits !== undefined) yield fromHex(digits);
    else if (record > 1) return;
    else break;
  }
  const [, digits = ""] =
    /^"?((?:[\da-f]{2})+)/i.exec(valueOf(await modem.ask("AT+CUAD"), "+CUAD") ?? "") ?? [];
  const joined = fromHex(digits);
  // TS 102 221 13.1: an entry has at most 127 bytes, so its length is one byte.
  for (let at = joined.indexOf(APPLICATION_TEMPLATE); at >= 0 && at + 1 < joined.length;) {
    const end = at + 2 + joined[at + 1];
    yield joined.subarray(at, end);
    at = joined.indexOf(APPLICATION_TEMPLATE, end);
  }
}

/** The prefixes, and for a card that insists on a whole AID, those in EF_DIR. */
async function* applicationNames(modem: Dialogue): AsyncIterable<Uint8Array> {
  yield* Object.values(AID_PREFIX);
  for await (const record of directoryRecords(modem)) {
    const aid = lenient(EF_DIR).decode(record)?.aid;
    if (aid && applicationOf(fromHex(aid))) yield fromHex(aid);
  }
}

/** +CCHO, +CGLA and +CCHC. A session belongs to one application, so a SELECT by AID opens another. */
class SessionChannel implements Channel {
  constructor(
    private readonly modem: Dialogue,
    private aid: Uint8Array,
    private session: string | undefined,
  ) {}

  async transmit(bytes: Uint8Array): Promise<Uint8Array> {
    const command = parseCommand(bytes);
    const selectsApplication =
      command?.ins === INS.select &&
      command.p1 === SELECT_BY.aid &&
      command.data.length > 0 &&
      (command.p2 & ~SELECT_P2.noData) === 0;
    if (!selectsApplication) return this.#pass(bytes);
    // Cards have few channels, so the old one is closed first.
    await this.close();
    this.session = await openSession(this.modem, command.data);
    if (this.session === undefined) return encodeResponse({ data: EMPTY, sw: SW.fileNotFound });
    this.aid = command.data;
    // +CCHO does not return the FCP.
    return this.#pass(encodeCommand({ ...command, p1: SELECT_BY.id, data: fromUint(CURRENT_ADF_ID, 2) }));
  }

  async close(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    if (session !== undefined) await this.modem.ask(`AT+CCHC=${session}`);
  }

  async #pass(command: Uint8Array): Promise<Uint8Array> {
    this.session ??= await openSession(this.modem, this.aid);
    if (this.session !== undefined) return pass(this.modem, command, this.session);
    throw modemRefused(this.modem, "+CCHO", { lines: [], error: "ERROR" });
  }
}

async function bySession(modem: Dialogue): Promise<Channel | undefined> {
  for await (const aid of applicationNames(modem)) {
    const session = await openSession(modem, aid);
    if (session !== undefined) return new SessionChannel(modem, aid, session);
  }
  return undefined;
}

const basicChannel = (modem: Dialogue): Parameters<typeof exchange>[0] => ({
  atr: undefined,
  transmit: (command) => pass(modem, command),
});

/** +CSIM, on a channel that MANAGE CHANNEL opens. */
async function byManageChannel(modem: Dialogue): Promise<Channel | undefined> {
  const opened = await unlessRefused(exchange(basicChannel(modem), openChannel()));
  if (!opened || !isOk(opened.sw) || opened.data.length !== 1) return undefined;
  const [number] = opened.data;
  // The class's other bits stay, so that the card still sees a class that it does not know as such.
  const moved = (cla: number): number => classOnChannel(cla, number) | (cla & 0x3c);
  return {
    transmit: (command) => pass(modem, concat([moved(command[0])], copy(command, 1))),
    close: async () => void (await exchange(basicChannel(modem), closeChannel(number))),
  };
}

/** +CSIM on the modem's own channel, whose application is selected again afterwards. */
async function byBorrowing(modem: Dialogue, warn?: (text: string) => void): Promise<Channel | undefined> {
  const status = await unlessRefused(exchange(basicChannel(modem), STATUS_DF_NAME));
  if (!status) return undefined;
  const aid = (isOk(status.sw) && findTlv(decodeTlvs(status.data), 0x84)) || AID_PREFIX.usim;
  warn?.(
    "no logical channel can be opened, so the modem's own is borrowed, and its application put back afterwards",
  );
  return {
    transmit: (command) => pass(modem, command),
    close: async () => void (await exchange(basicChannel(modem), selectApplication(aid, false))),
  };
}

/** `opened` is told of a channel as soon as there is one to close. */
export async function findChannel(
  modem: Dialogue,
  opened: (channel: Channel | undefined) => void,
  warn?: (text: string) => void,
): Promise<Channel> {
  for (const way of [bySession, byManageChannel, byBorrowing]) {
    const channel = await way(modem, warn);
    if (!channel) continue;
    opened(channel);
    const response = await unlessRefused(channel.transmit(SELECT_MF));
    // With no other method left to try, a refusal is returned to the caller as the card's response.
    if (response && (way === byBorrowing || isOk(decodeResponse(response).sw))) return channel;
    opened(undefined);
    await unlessRefused(channel.close());
  }
  throw new RefusedError("modem-no-apdus", `${modem.name} passes APDUs through neither +CGLA nor +CSIM`, {
    hint: "Its firmware may have them switched off. Put the card in a PC/SC reader.",
  });
}
