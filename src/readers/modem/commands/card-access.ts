// The client's APDUs and files: TS 27.007 8.17, 8.18, 8.43 to 8.46, and 8.49.
import { EF_DIR } from "../../../apdu/catalogue/card-identity.js";
import { ADF_USIM } from "../../../apdu/catalogue/directories.js";
import { ENTRIES } from "../../../apdu/catalogue/index.js";
import { stepsTo } from "../../../apdu/catalogue/paths.js";
import { type Command, INS, LE_ALL, makeCommand, parseCommand } from "../../../apdu/command.js";
import {
  CURRENT_ADF_ID,
  MF_ID,
  RECORD_MODE,
  closeChannel,
  openChannel,
  selectApplication,
} from "../../../apdu/file-commands.js";
import { instructionByCode } from "../../../apdu/instructions.js";
import { type Response, decodeResponse, encodeResponse } from "../../../apdu/response.js";
import { SW, isOk } from "../../../apdu/status.js";
import { tlvHeader } from "../../../apdu/tlv.js";
import { EMPTY, concat, toUint } from "../../../core/bytes.js";
import { lenient } from "../../../me/card/decoding.js";
import { decodePayload, encodePayload, quotedHex } from "../syntax.js";
import { CardChannel, type FilePath } from "./card-channel.js";
import { type Definitions, badValue, fail, hexString, integer } from "./definition.js";
import type { Slot } from "./slot.js";

const GSM_CONTEXT = [0x00, 0x80];
const DF_TELECOM_ID = 0x7f10;
const READS = [INS.readBinary, INS.readRecord, INS.getResponse, INS.status, INS.retrieveData];
const WRITES = [INS.updateBinary, INS.updateRecord, INS.setData];
/** The bit of P2 that starts a transfer, in RETRIEVE DATA and SET DATA. */
const FIRST_BLOCK = 0x80;

/**
 * 8.18 leaves it to the modem where to look for a file without a path. DF_GSM is left out, because a client that
 * finds EF_PHASE there takes the card for a 2G SIM.
 */
function placesOf(id: number, isBasic: boolean): FilePath[] {
  if (id === MF_ID) return [[]];
  if ([0x2f, 0x7f].includes(id >> 8)) return [[id]];
  if (!isBasic) return [[CURRENT_ADF_ID, id]];
  const deeper = ENTRIES.filter((entry) => entry.id === id)
    .map((entry) => stepsTo(entry).map((step) => (step === ADF_USIM ? CURRENT_ADF_ID : (step.id ?? 0))))
    .map((path) => path.slice(1))
    .filter((path) => path.length > 2);
  // By a bare 4Fxx, clients mean the phonebook or the icons of DF_TELECOM, though the USIM uses some of those too.
  const tops = id >> 8 === 0x4f ? [DF_TELECOM_ID, CURRENT_ADF_ID] : [CURRENT_ADF_ID, DF_TELECOM_ID];
  return tops.flatMap((top) => [[top, id], ...deeper.filter(([first]) => first === top)]);
}

/** The path of +CRSM starts at the MF, and that of +CRLA in the application. The examples end it with or without the file. */
function pathTo(id: number, text: string, isBasic: boolean): FilePath {
  const bytes = hexString(text, 2, 20);
  if (bytes.length % 2 !== 0) badValue();
  const ids = Array.from({ length: bytes.length / 2 }, (_, i) => toUint(bytes.subarray(2 * i, 2 * i + 2)));
  if (ids.at(-1) !== id) ids.push(id);
  if (ids[0] === MF_ID) return ids.slice(1);
  return isBasic || ids[0] === CURRENT_ADF_ID ? ids : [CURRENT_ADF_ID, ...ids];
}

function fileCommand(ins: number, values: readonly string[]): Command {
  const usual = ins === INS.getResponse || ins === INS.status ? 0 : undefined;
  const [p1, p2, p3] = [0, 1, 2].map((i) => integer(values[i], 0xff, usual));
  const startsRetrieval = ins === INS.retrieveData && (p2 & FIRST_BLOCK) !== 0;
  const hasData = WRITES.includes(ins) || startsRetrieval;
  const data = hasData ? hexString(values[3], p3, p3) : EMPTY;
  const le = startsRetrieval ? LE_ALL : hasData ? undefined : p3 || LE_ALL;
  return { ...makeCommand(ins, p1, p2, data, le), cla: instructionByCode(ins)?.cla ?? 0 };
}

/** Whether a command goes on from the last, so that selecting the file again would lose its place. */
function continues({ ins, p2 }: Command): boolean {
  if (ins === INS.retrieveData || ins === INS.setData) return (p2 & FIRST_BLOCK) === 0;
  return (ins === INS.readRecord || ins === INS.updateRecord) && p2 <= RECORD_MODE.absolute;
}

async function restricted(channel: CardChannel, values: readonly string[]): Promise<Response> {
  const [code, file, , , , , path] = values;
  const ins = integer(code, 0xff);
  if (!READS.includes(ins) && !WRITES.includes(ins)) badValue();
  const command = fileCommand(ins, values.slice(2));
  const id = integer(file, 0xffff, ins === INS.status ? 0 : undefined);
  if (ins === INS.status && id === 0) {
    await channel.home();
    return channel.send(command);
  }
  const isBasic = channel.number === 0;
  const paths = path ? [pathTo(id, path, isBasic)] : placesOf(id, isBasic);
  // A UICC's answer to SELECT is its FCP, whatever length P3 names for a 2G SIM's.
  if (ins === INS.getResponse) return channel.select(paths, true);
  if (continues(command) && channel.isCurrent(paths)) return channel.send(command);
  const selected = await channel.select(paths);
  return isOk(selected.sw) || selected.sw === SW.fileDeactivated ? channel.send(command) : selected;
}

function restrictedLine(name: string, { data, sw }: Response): string[] {
  return [`${name}: ${sw >> 8},${sw & 0xff}${data.length > 0 ? `,${quotedHex(data)}` : ""}`];
}

function apduOf([length = "", digits = ""]: readonly string[]): Uint8Array {
  const command = decodePayload(`${length},${digits}`);
  return command && command.length >= 4 ? command : badValue();
}

/** An entry of EF_DIR without its padding, or nothing for an unused record. */
function directoryEntry(record: Uint8Array): Uint8Array {
  return lenient(EF_DIR).decode(record) ? record.subarray(0, tlvHeader(record)?.end) : EMPTY;
}

/** oFono wants `+CCHO:` before a session, and the modem to fetch a response under T=0. */
export function accessCommands(slot: Slot, forOfono: boolean): Definitions {
  let lastSession = 0;
  const sessionOf = (text: string | undefined): CardChannel =>
    slot.sessions.get(integer(text, Infinity)) ?? fail("not found");

  async function passInSession(channel: CardChannel, command: Uint8Array): Promise<Uint8Array> {
    // 8.43 forbids the GSM context, and 8.45 confines a session to its channel.
    const [, ins, , p2] = command;
    if (ins === INS.manageChannel || (ins === INS.authenticate && GSM_CONTEXT.includes(p2))) {
      fail("operation not allowed");
    }
    const response = await channel.pass(command);
    const { sw } = decodeResponse(response);
    if (!forOfono || sw >> 8 !== SW.bytesAvailable >> 8 || !parseCommand(command)) return response;
    return encodeResponse(await channel.send(makeCommand(INS.getResponse, 0, 0, EMPTY, sw & 0xff || LE_ALL)));
  }

  async function open(aid: Uint8Array): Promise<number> {
    const { data, sw } = await slot.basic.send(openChannel());
    if (!isOk(sw)) fail(sw === SW.channelNotSupported ? "operation not supported" : "memory full");
    const channel = new CardChannel(slot, data[0], aid);
    if (!isOk((await channel.send(selectApplication(aid, false))).sw)) {
      await slot.basic.send(closeChannel(channel.number));
      fail("not found");
    }
    slot.sessions.set(++lastSession, channel);
    return lastSession;
  }

  return {
    "+CSIM": {
      takes: 2,
      run: async (values) => [`+CSIM: ${encodePayload(await slot.basic.pass(apduOf(values)))}`],
    },
    "+CRSM": {
      takes: 7,
      run: async (values) => restrictedLine("+CRSM", await restricted(slot.basic, values)),
    },
    "+CCHO": {
      takes: 1,
      run: async ([aid]) => [`${forOfono ? "+CCHO: " : ""}${await open(hexString(aid, 1, 16))}`],
    },
    "+CGLA": {
      takes: 3,
      run: async ([session, ...values]) => [
        `+CGLA: ${encodePayload(await passInSession(sessionOf(session), apduOf(values)))}`,
      ],
    },
    "+CRLA": {
      takes: 8,
      run: async ([session, ...values]) =>
        restrictedLine("+CRLA", await restricted(sessionOf(session), values)),
    },
    "+CCHC": {
      takes: 1,
      async run([session]) {
        await slot.basic.send(closeChannel(sessionOf(session).number));
        slot.sessions.delete(Number(session));
        return ["+CCHC"];
      },
    },
    "+CUAD": {
      takes: 1,
      test: "(0,1)",
      async run([option]) {
        const active = slot.usim ? `,2,${quotedHex(slot.usim.aid ?? slot.basic.aid)}` : ",0";
        const more = integer(option, 1, 0) === 1 ? active : "";
        const entries = (await slot.readRecords(EF_DIR)).map(directoryEntry);
        return [`+CUAD: ${quotedHex(concat(...entries))}${more}`];
      },
    },
  };
}
