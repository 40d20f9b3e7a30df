// From a command's bytes to its response: the class byte, each command's handler, and T=0 (TS 102 221 7.3 and 10.1).
import { type Command, INS, LE_ALL, channelOf, parseCommand } from "../apdu/command.js";
import { GSM_CLASS } from "../apdu/gsm/commands.js";
import { WIM_INSTRUCTIONS, caseOf, instructionByCode } from "../apdu/instructions.js";
import type { Response } from "../apdu/response.js";
import { SW } from "../apdu/status.js";
import { EMPTY, copy } from "../core/bytes.js";
import { RefusedError } from "../core/errors.js";
import { authenticate, authenticateOdd } from "./commands/authenticate.js";
import { readBinary, updateBinary } from "./commands/binary.js";
import { retrieveData, setData } from "./commands/data-objects.js";
import { getIdentity } from "./commands/get-identity.js";
import { activateFile, deactivateFile } from "./commands/life-cycle.js";
import { manageChannel } from "./commands/manage-channel.js";
import { changePin, disablePin, enablePin, unblockPin, verifyPin } from "./commands/pin.js";
import { increase, readRecord, searchRecord, updateRecord } from "./commands/records.js";
import { manageSecureChannel } from "./commands/secure-channel.js";
import { select, status } from "./commands/select.js";
import { mayPrecedeResume, suspendUicc } from "./commands/suspend.js";
import { getChallenge, terminalCapability } from "./commands/terminal.js";
import { mustBeSecured, transactData } from "./commands/transact-data.js";
import { dispatchGsm, offersGsmClass } from "./gsm/dispatch.js";
import { type Card, type Outcome, type Session, type Step, malformedData, wrongLe } from "./session.js";
import { change, hasHabit } from "./state.js";
import { isInWim, wimHandler } from "./wim/commands.js";
import { envelope, fetch, terminalProfile, terminalResponse } from "./toolkit/commands.js";

const HANDLERS = new Map<number, (step: Step) => Outcome>([
  [INS.select, select],
  [INS.status, status],
  [INS.readBinary, readBinary],
  [INS.updateBinary, updateBinary],
  [INS.readRecord, readRecord],
  [INS.updateRecord, updateRecord],
  [INS.searchRecord, searchRecord],
  [INS.increase, increase],
  [INS.retrieveData, retrieveData],
  [INS.setData, setData],
  [INS.verifyPin, verifyPin],
  [INS.changePin, changePin],
  [INS.disablePin, disablePin],
  [INS.enablePin, enablePin],
  [INS.unblockPin, unblockPin],
  [INS.deactivateFile, deactivateFile],
  [INS.activateFile, activateFile],
  [INS.authenticate, authenticate],
  [INS.authenticateOdd, authenticateOdd],
  [INS.getIdentity, getIdentity],
  [INS.getChallenge, getChallenge],
  [INS.terminalCapability, terminalCapability],
  [INS.terminalProfile, terminalProfile],
  [INS.envelope, envelope],
  [INS.fetch, fetch],
  [INS.terminalResponse, terminalResponse],
  [INS.manageChannel, manageChannel],
  [INS.manageSecureChannel, manageSecureChannel],
  [INS.transactData, transactData],
  [INS.suspendUicc, suspendUicc],
]);

const only = (sw: number): Response => ({ data: EMPTY, sw });

function classFault(cla: number): number | undefined {
  if (cla & 0x10 || (cla & 0x60) === 0x20) return SW.unknownClass;
  return cla & (cla & 0x40 ? 0x20 : 0x0c) ? SW.secureMessagingNotSupported : undefined;
}

/** The first `length` bytes of a response. The rest waits for GET RESPONSE. */
function release({ session, channel }: Step, response: Response, length: number): Response {
  const { data, sw } = response;
  if (length >= data.length) return response;
  session.pending = { channel, response: length === 0 ? response : { data: copy(data, length), sw } };
  const rest = data.length - length;
  return {
    data: length === 0 ? EMPTY : copy(data, 0, length),
    sw: SW.bytesAvailable | (rest > 0xff ? 0 : rest),
  };
}

function getResponse(step: Step, pending: Session["pending"]): Response {
  const { p1, p2, data, le = LE_ALL } = step.command;
  if (p1 !== 0 || p2 !== 0) return only(SW.wrongP1P2);
  if (data.length > 0) return only(SW.wrongLength);
  if (pending?.channel !== step.channel) return only(SW.technicalProblem);
  const length = Math.min(le, LE_ALL, pending.response.data.length);
  const again = wrongLe(step, length);
  if (!again) return release(step, pending.response, length);
  step.session.pending = pending;
  return only(again);
}

function deliver(step: Step, outcome: Outcome): Response {
  if (typeof outcome === "number") return only(outcome);
  const response = outcome instanceof Uint8Array ? { data: outcome, sw: SW.ok } : outcome;
  const { command, transport } = step;
  if (response.data.length === 0) return response;
  if (command.data.length === 0) {
    const again = wrongLe(step, response.data.length);
    return again ? only(again) : response;
  }
  if (transport === "secured") return response;
  if (transport === "t0" && response.sw !== SW.ok) {
    // 7.3.1.1.4: a warning comes first, and the terminal then asks for the data.
    step.session.pending = { channel: step.channel, response: { data: response.data, sw: SW.ok } };
    return only(response.sw);
  }
  // T=0 cannot carry data both ways in one exchange.
  return release(step, response, transport === "t0" ? 0 : (command.le ?? 0));
}

function takesNoData(command: Command): boolean {
  const apduCase = caseOf(command);
  return apduCase === 1 || apduCase === 2;
}

function runSecured(card: Card, bytes: Uint8Array): Response {
  return dispatch(card, bytes, "secured");
}

export function dispatch(
  { state, session, random }: Card,
  bytes: Uint8Array,
  transport: Step["transport"],
): Response {
  const { pending } = session;
  session.pending = undefined;
  const command = parseCommand(bytes);
  if (!command) return only(SW.wrongLength);
  const { cla, ins } = command;
  const isGsm = cla === GSM_CLASS && transport !== "secured" && offersGsmClass(state);
  if (!isGsm && hasHabit(state, "gsm-only") && !session.fromOwner) return only(SW.unknownClass);
  const fault = isGsm ? undefined : classFault(cla);
  if (fault) return only(fault);
  const channel = session.channels[channelOf(cla)];
  if (!channel) return only(SW.channelNotSupported);

  const step = { state, session, random, command, channel, transport, runSecured };
  if (mustBeSecured(step)) return only(SW.secureChannelRequired);
  if (isGsm) return dispatchGsm(step, pending);
  // Tools send GET RESPONSE in the class of the command before it, so it may have either.
  if (ins === INS.getResponse) return getResponse(step, pending);
  if (state.suspended && !mayPrecedeResume(command)) change(state, "suspended", undefined);
  const inWim = isInWim(step);
  const instruction = instructionByCode(ins);
  const handler = (inWim ? wimHandler(step) : undefined) ?? HANDLERS.get(ins);
  if (!instruction || !handler) return only(SW.unknownInstruction);
  const isOwnClass = (instruction.basicChannelOnly ? cla : cla & 0x80) === instruction.cla;
  if (!isOwnClass && !(inWim && WIM_INSTRUCTIONS.includes(ins))) return only(SW.unknownClass);
  if (command.data.length > 0 && takesNoData(command)) return only(SW.wrongLength);
  try {
    return deliver(step, handler(step));
  } catch (error) {
    // A decoder has refused the data field.
    if (error instanceof RefusedError) return only(malformedData(command));
    session.bug = `${instruction.name} failed with ${String(error)}`;
    return only(SW.technicalProblem);
  }
}
