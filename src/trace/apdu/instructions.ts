// The commands of TS 102 221 10.1.2: their names, who sends their data, and what reads it.
import { type Command, INS } from "../../apdu/command.js";
import { TRANSACT } from "../../apdu/secure-channel.js";
import { authenticate, runGsmAlgorithm } from "./authenticate.js";
import { fetchesBlock, manageSecureChannel, oddAuthenticate } from "./chained.js";
import type { Channel } from "./channel.js";
import { fileCommand } from "./contents.js";
import { pinCommand } from "./pin.js";
import { type Interpretation, PUBLIC } from "./reading.js";
import { manageChannel, select, status } from "./select.js";

interface Instruction {
  readonly name: string;
  /** Its class is 80 or a form of it, where the others have 00. */
  readonly proprietary?: boolean;
  /** Whether P3 counts bytes that the card sends. T=0 does not mark the direction. */
  readonly fetches?: boolean | ((header: Command) => boolean);
  readonly fileAccess?: boolean;
  /** Without one, the data is hidden and the command is taken to have changed what is selected. */
  readonly interpret?: (command: Command, channel: Channel, all: readonly Channel[]) => Interpretation;
}

const GSM_CLASS = 0xa0;
const file = { fileAccess: true, interpret: fileCommand };
const pin = { interpret: pinCommand };
/** The toolkit carries what a user types, and keys sent over the air. */
const opaque = { proprietary: true, interpret: (): Interpretation => ({}) };
const plain = { proprietary: true, interpret: (): Interpretation => ({ ...PUBLIC, answer: () => PUBLIC }) };

const INSTRUCTIONS = new Map<number, Instruction>([
  [INS.select, { name: "SELECT", fileAccess: true, interpret: select }],
  [INS.status, { name: "STATUS", proprietary: true, fetches: true, fileAccess: true, interpret: status }],
  [INS.readBinary, { name: "READ BINARY", fetches: true, ...file }],
  [INS.updateBinary, { name: "UPDATE BINARY", ...file }],
  [INS.readRecord, { name: "READ RECORD", fetches: true, ...file }],
  [INS.updateRecord, { name: "UPDATE RECORD", ...file }],
  [INS.searchRecord, { name: "SEARCH RECORD", ...file }],
  [INS.verifyPin, { name: "VERIFY PIN", ...pin }],
  [INS.changePin, { name: "CHANGE PIN", ...pin }],
  [INS.disablePin, { name: "DISABLE PIN", ...pin }],
  [INS.enablePin, { name: "ENABLE PIN", ...pin }],
  [INS.unblockPin, { name: "UNBLOCK PIN", ...pin }],
  [INS.authenticate, { name: "AUTHENTICATE", interpret: authenticate }],
  [INS.authenticateOdd, { name: "AUTHENTICATE", fetches: fetchesBlock, interpret: oddAuthenticate }],
  [INS.manageChannel, { name: "MANAGE CHANNEL", fetches: true, interpret: manageChannel }],
  [
    INS.manageSecureChannel,
    { name: "MANAGE SECURE CHANNEL", fetches: fetchesBlock, interpret: manageSecureChannel },
  ],
  [INS.transactData, { name: "TRANSACT DATA", fetches: ({ p1 }) => (p1 & TRANSACT.data) === 0 }],
  [INS.getResponse, { name: "GET RESPONSE", fetches: true }],
  [0x04, { name: "DEACTIVATE FILE" }],
  [0x44, { name: "ACTIVATE FILE" }],
  [0x84, { name: "GET CHALLENGE", fetches: true, interpret: opaque.interpret }],
  [0x32, { name: "INCREASE", proprietary: true }],
  [0xcb, { name: "RETRIEVE DATA", proprietary: true }],
  [0xdb, { name: "SET DATA", proprietary: true }],
  [0x10, { name: "TERMINAL PROFILE", ...plain }],
  [0xaa, { name: "TERMINAL CAPABILITY", ...plain }],
  [0x78, { name: "GET IDENTITY", fetches: true, ...plain }],
  [0x12, { name: "FETCH", fetches: true, ...opaque }],
  [0x14, { name: "TERMINAL RESPONSE", ...opaque }],
  [0xc2, { name: "ENVELOPE", ...opaque }],
  [0x76, { name: "SUSPEND UICC", ...opaque }],
]);

/** Undefined for a vendor's command, and for one under secure messaging. */
export function instructionOf(cla: number, ins: number): Instruction | undefined {
  const instruction = INSTRUCTIONS.get(ins);
  if (cla === GSM_CLASS) {
    return ins === INS.authenticate ? { name: "RUN GSM ALGORITHM", interpret: runGsmAlgorithm } : instruction;
  }
  const withoutChannel = cla & (cla & 0x40 ? 0xb0 : 0xfc);
  if (ins === INS.getResponse && withoutChannel === 0x80) return instruction;
  return withoutChannel === (instruction?.proprietary ? 0x80 : 0x00) ? instruction : undefined;
}

export function cardSendsData(header: Command): boolean {
  const { fetches = false } = INSTRUCTIONS.get(header.ins) ?? {};
  return typeof fetches === "function" ? fetches(header) : fetches;
}
