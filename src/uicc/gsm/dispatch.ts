// Class A0, the 2G SIM of TS 51.011 clause 9. Most commands are the UICC's, with fewer options and other status words.
import { type Command, INS, LE_ALL } from "../../apdu/command.js";
import { RECORD_MODE } from "../../apdu/file-commands.js";
import { GSM_SW, SLEEP } from "../../apdu/gsm/commands.js";
import { instructionByCode } from "../../apdu/instructions.js";
import type { Response } from "../../apdu/response.js";
import { SW } from "../../apdu/status.js";
import { EMPTY, copy } from "../../core/bytes.js";
import { RefusedError } from "../../core/errors.js";
import { readBinary, updateBinary } from "../commands/binary.js";
import { activateFile, deactivateFile } from "../commands/life-cycle.js";
import { changePin, disablePin, enablePin, unblockPin, verifyPin } from "../commands/pin.js";
import { increase, readRecord, updateRecord } from "../commands/records.js";
import type { Outcome, Session, Step } from "../session.js";
import { type CardState, change } from "../state.js";
import { envelope, fetch, terminalProfile, terminalResponse } from "../toolkit/commands.js";
import { onChv } from "./chv.js";
import { dfGsm, runGsmAlgorithm, seek, select, status } from "./commands.js";
import { headerOf } from "./header.js";

interface GsmInstruction {
  readonly run: (step: Step) => Outcome;
  /** Whether P1 and P2 are allowed. Without it, `run` judges them. */
  readonly allows?: (command: Command) => boolean;
  /** The length of its data, where that is fixed. */
  readonly dataBytes?: number;
}

const noParameters = ({ p1, p2 }: Command): boolean => p1 === 0 && p2 === 0;
// A SIM has no short file identifiers.
const offset = ({ p1 }: Command): boolean => p1 < 0x80;
const recordMode = ({ p2 }: Command): boolean => Object.values<number>(RECORD_MODE).includes(p2);

const INSTRUCTIONS = new Map<number, GsmInstruction>([
  [INS.select, { run: select, allows: noParameters, dataBytes: 2 }],
  [INS.status, { run: status, allows: noParameters, dataBytes: 0 }],
  [INS.readBinary, { run: readBinary, allows: offset, dataBytes: 0 }],
  [INS.updateBinary, { run: updateBinary, allows: offset }],
  [INS.readRecord, { run: readRecord, allows: recordMode, dataBytes: 0 }],
  [INS.updateRecord, { run: updateRecord, allows: recordMode }],
  [INS.searchRecord, { run: seek }],
  [INS.increase, { run: increase, allows: noParameters, dataBytes: 3 }],
  [INS.verifyPin, { run: onChv(verifyPin), dataBytes: 8 }],
  [INS.changePin, { run: onChv(changePin), dataBytes: 16 }],
  [INS.disablePin, { run: onChv(disablePin), dataBytes: 8 }],
  [INS.enablePin, { run: onChv(enablePin), dataBytes: 8 }],
  [INS.unblockPin, { run: onChv(unblockPin), dataBytes: 16 }],
  [INS.deactivateFile, { run: deactivateFile, allows: noParameters, dataBytes: 0 }],
  [INS.activateFile, { run: activateFile, allows: noParameters, dataBytes: 0 }],
  [INS.authenticate, { run: runGsmAlgorithm, allows: noParameters, dataBytes: 16 }],
  [SLEEP, { run: () => SW.ok, allows: noParameters, dataBytes: 0 }],
  [INS.terminalProfile, { run: terminalProfile }],
  [INS.envelope, { run: envelope }],
  [INS.fetch, { run: fetch, dataBytes: 0 }],
  [INS.terminalResponse, { run: terminalResponse }],
]);

/** 9.4 has no word for data that is malformed or a command that is out of place, so those are technical problems. */
const STATUS_WORDS = new Map<number, number>([
  [SW.noFileSelected, GSM_SW.noFileSelected],
  [SW.recordNotFound, GSM_SW.outOfRange],
  [SW.wrongFileStructure, GSM_SW.wrongFile],
  [SW.accessDenied, GSM_SW.accessDenied],
  [SW.dataInvalidated, GSM_SW.wrongFileState],
  [SW.wrongP1P2, GSM_SW.wrongP1P2],
  [SW.wrongData, SW.technicalProblem],
  [SW.conditionsNotMet, SW.technicalProblem],
]);

const only = (sw: number): Response => ({ data: EMPTY, sw });

function gsmStatus({ ins }: Command, sw: number): number {
  if (sw >> 8 === SW.wrongLe >> 8) return GSM_SW.wrongP3 | (sw & 0xff);
  const isBinary = ins === INS.readBinary || ins === INS.updateBinary;
  return isBinary && sw === SW.wrongOffset ? GSM_SW.outOfRange : (STATUS_WORDS.get(sw) ?? sw);
}

/** 9.1: a command with data is answered with 9Fxx. One without must ask for exactly what there is. */
function deliver({ session, channel, command }: Step, outcome: Outcome): Response {
  if (typeof outcome === "number") return only(gsmStatus(command, outcome));
  const data = outcome instanceof Uint8Array ? outcome : outcome.data;
  const response = { data, sw: SW.ok };
  if (command.data.length === 0)
    return command.le === data.length ? response : only(GSM_SW.wrongP3 | (data.length & 0xff));
  session.pending = { channel, response };
  return only(GSM_SW.responseWaits | data.length);
}

/** 9.2.18. A terminal may ask for only the start of the response, and may then ask again. */
function getResponse(step: Step, pending: Session["pending"]): Response {
  const { session, channel, command } = step;
  if (!noParameters(command)) return only(GSM_SW.wrongP1P2);
  if (command.data.length > 0) return only(GSM_SW.wrongP3);
  const waiting = pending?.channel === channel ? pending : undefined;
  // A reset selects the MF, so its header can be fetched with no SELECT.
  const isAtMf = !channel.file && !channel.directory.parent;
  const data = waiting?.response.data ?? (isAtMf ? headerOf(step, channel.directory) : undefined);
  if (!data) return only(SW.technicalProblem);
  session.pending = waiting;
  const { le = LE_ALL } = command;
  return le > data.length ? only(GSM_SW.wrongP3 | data.length) : { data: copy(data, 0, le), sw: SW.ok };
}

export function offersGsmClass(state: CardState): boolean {
  return state.profile.gsmContext && dfGsm(state)?.isDirectory === true;
}

/** `given` is on the basic channel, which a SIM and the UICC's own commands share. */
export function dispatchGsm(given: Step, pending: Session["pending"]): Response {
  const { state, session } = given;
  const { ins, data } = given.command;
  if (state.suspended) change(state, "suspended", undefined);
  // An access rule that names a command by its class must see it as the UICC's.
  const command = { ...given.command, cla: instructionByCode(ins)?.cla ?? 0 };
  const step: Step = { ...given, command, transport: "t0" };
  if (ins === INS.getResponse) return getResponse(step, pending);
  const instruction = INSTRUCTIONS.get(ins);
  if (!instruction) return only(SW.unknownInstruction);
  const { run, allows, dataBytes = data.length } = instruction;
  if (allows?.(command) === false) return only(GSM_SW.wrongP1P2);
  if (data.length !== dataBytes) return only(GSM_SW.wrongP3 | dataBytes);
  try {
    return deliver(step, run(step));
  } catch (error) {
    if (!(error instanceof RefusedError))
      session.bug = `INS ${ins.toString(16)} of class A0 failed with ${String(error)}`;
    return only(SW.technicalProblem);
  }
}
