// Commands that a card must refuse, and the status word for each.
import { CONTEXT, encodeAuthenticate } from "../../apdu/authenticate.js";
import { type Command, INS, LE_ALL, makeCommand, onChannel } from "../../apdu/command.js";
import {
  MF_ID,
  closeChannel,
  openChannel,
  readBinary,
  readRecord,
  selectFile,
} from "../../apdu/file-commands.js";
import { EF_DIR, EF_ICCID } from "../../apdu/catalogue/card-identity.js";
import type { Response } from "../../apdu/response.js";
import { SW, describeStatus, isOk } from "../../apdu/status.js";
import { encodeLvs } from "../../apdu/tlv.js";
import { EMPTY, copy } from "../../core/bytes.js";
import { check, skip } from "../case.js";
import { READER, USIM } from "./needs.js";
import { type CardCase, type TestedCard, checkRefused, checkStatus } from "./tested-card.js";

/** TS 31.102 7.3.2: the errors that AUTHENTICATE may return, besides 67xx and 6Fxx. */
const AUTHENTICATE_ERRORS = [
  0x9862, 0x9864, 0x9865, 0x9866, 0x9867, 0x6400, 0x6500, 0x6581, 0x6800, 0x6881, 0x6882, 0x6982, 0x6984,
  0x6985, 0x6a81, 0x6a86, 0x6a88, 0x6b00, 0x6e00, 0x6f00,
];
const VGCS_SECURITY = 64;
const VBS_SECURITY = 65;
const NO_SUCH_FILE = 0x6ef1;
const NO_SUCH_INSTRUCTION = 0x02;
const RESERVED_CLASS = 0x20;

export function checkListedError(what: string, { sw }: Response): string {
  const listed = AUTHENTICATE_ERRORS.includes(sw) || [0x67, 0x6f].includes(sw >> 8);
  check(listed, `${what} to get one of the errors that are listed for AUTHENTICATE`, describeStatus(sw));
  return `the card answers ${describeStatus(sw)}`;
}

/** A challenge with no valid MAC, which no card can count against its SQN. */
export function randomChallenge({ random }: TestedCard): Command {
  return encodeAuthenticate({ type: "aka", rand: random(16), autn: random(16) });
}

type Words = Pick<CardCase, "id" | "level" | "needs">;

/** A case for a status word of the platform. `command` prepares the card, and gives what it must refuse. */
function refusal(
  words: Words,
  what: string,
  sw: number,
  command: (card: TestedCard) => Promise<Command> | Command,
): CardCase {
  return {
    ...words,
    clause: "TS 102 221 10.2.1",
    title: `${what} gets ${describeStatus(sw).slice(0, 4)}`,
    steps: async (card) => checkStatus("the command", await card.send(await command(card)), sw),
  };
}

async function closedChannel(card: TestedCard): Promise<number> {
  const { data, sw } = await card.send(openChannel());
  if (!isOk(sw) || data.length !== 1) skip(`the card opens no logical channel (${describeStatus(sw)})`);
  checkStatus("closing the channel", await card.send(closeChannel(data[0])), SW.ok);
  return data[0];
}

export const STATUS_CASES: readonly CardCase[] = [
  refusal(
    { id: "status.no-file", level: "shall" },
    "SELECT of a file that does not exist",
    SW.fileNotFound,
    () => selectFile(NO_SUCH_FILE),
  ),
  refusal(
    { id: "status.no-record", level: "shall" },
    "READ RECORD past the last record",
    SW.recordNotFound,
    async (card) => {
      const { recordCount = 0, recordLength } = await card.select(EF_DIR);
      return readRecord(recordCount + 1, recordLength || LE_ALL);
    },
  ),
  refusal(
    { id: "status.structure", level: "shall" },
    "READ BINARY of a file of records",
    SW.wrongFileStructure,
    async (card) => {
      await card.select(EF_DIR);
      return readBinary(0, 1);
    },
  ),
  refusal(
    { id: "status.no-ef", level: "shall", needs: [READER] },
    "READ BINARY with no EF selected",
    SW.noFileSelected,
    () => readBinary(0, 1),
  ),
  refusal(
    { id: "status.instruction", level: "shall", needs: [READER] },
    "An unknown instruction",
    SW.unknownInstruction,
    () => makeCommand(NO_SUCH_INSTRUCTION, 0, 0),
  ),
  refusal(
    { id: "status.offset", level: "should" },
    "READ BINARY past the end of the file",
    SW.wrongOffset,
    async (card) => {
      const { size = 0 } = await card.select(EF_ICCID);
      return readBinary(size + 1, 1);
    },
  ),
  refusal(
    { id: "status.class", level: "should", needs: [READER] },
    "An unknown class",
    SW.unknownClass,
    () => ({
      ...selectFile(MF_ID, false),
      cla: RESERVED_CLASS,
    }),
  ),
  refusal(
    { id: "status.channel", level: "should", needs: [READER] },
    "A command on a closed logical channel",
    SW.channelNotSupported,
    async (card) => onChannel(selectFile(MF_ID, false), await closedChannel(card)),
  ),
  {
    id: "status.get-response",
    clause: "TS 102 221 12.1.1",
    level: "shall",
    title: "GET RESPONSE is refused when no response waits",
    needs: [READER],
    async steps(card) {
      checkStatus("SELECT of the MF", await card.send(selectFile(MF_ID, false)), SW.ok);
      checkRefused("GET RESPONSE", await card.send(makeCommand(INS.getResponse, 0, 0, EMPTY, 1)));
    },
  },
  {
    id: "status.rfu-context",
    clause: "TS 31.102 7.3.2",
    level: "shall",
    title: "AUTHENTICATE with a reserved context gets a listed error",
    steps: async (card) => checkListedError("P2 83", await card.send({ ...randomChallenge(card), p2: 0x83 })),
  },
  {
    id: "status.absent-context",
    clause: "TS 31.102 7.3.2",
    level: "shall",
    title: "AUTHENTICATE in a context that is not offered gets 9864, or another listed error",
    needs: [USIM],
    async steps(card) {
      if ([VGCS_SECURITY, VBS_SECURITY].some((service) => card.services.includes(service)))
        skip("the card offers the VGCS/VBS context, which this case takes for an absent one");
      const data = encodeLvs([card.random(4), Uint8Array.of(1), card.random(5)]);
      const command = makeCommand(INS.authenticate, 0, CONTEXT.vgcs, data, LE_ALL);
      return checkListedError("the VGCS/VBS context", await card.send(command));
    },
  },
  {
    id: "status.short-challenge",
    clause: "TS 31.102 7.3.2",
    level: "shall",
    title: "AUTHENTICATE whose AUTN is cut short gets a listed error",
    async steps(card) {
      const whole = randomChallenge(card);
      return checkListedError("a short AUTN", await card.send({ ...whole, data: copy(whole.data, 0, 30) }));
    },
  },
];
