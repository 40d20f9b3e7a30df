// TRANSACT DATA, TS 102 221 11.1.21, and what a secure channel forbids outside it, 8.9.
import { INS, channelOf } from "../../apdu/command.js";
import { type Response, encodeResponse } from "../../apdu/response.js";
import * as wire from "../../apdu/secure-channel.js";
import { SW } from "../../apdu/status.js";
import {
  PROACTIVE_PENDING,
  TRANSACT,
  containerOf,
  encodeTransferStatus,
  toContainers,
} from "../../apdu/transact-data.js";
import { EMPTY, concat } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { MESSAGE_NONCE_BYTES, openMessage, sealMessage } from "../../crypto/secure-channel.js";
import { type ConnectionSa, type Outcome, type Session, type Step, wrongLe } from "../session.js";
import { announceProactive } from "../toolkit/commands.js";

type SecureChannel = ConnectionSa & Required<Pick<ConnectionSa, "started">>;

/** The Connection SAs that are started. Closing a logical channel ends the secure channel on it. */
export function secureChannels({ connectionSas, channels }: Session): SecureChannel[] {
  return connectionSas.filter(
    (each): each is SecureChannel => each.started !== undefined && channels.includes(each.started.channel),
  );
}

/** SUSPEND UICC is refused too, but 11.1.22.1 gives it a status word of its own. */
const NEVER_SECURED = [INS.manageSecureChannel, INS.transactData, INS.getResponse, INS.suspendUicc];

/** A platform's channel covers every logical channel, and an application's covers its own. */
export function mustBeSecured({ session, channel, command, transport }: Step): boolean {
  if (session.connectionSas.length === 0 || transport === "secured" || session.fromOwner) return false;
  if (NEVER_SECURED.includes(command.ins)) return false;
  return secureChannels(session).some(
    ({ master, started }) => master.isPlatform || started.channel === channel,
  );
}

/** Carries out a command that came through `own`, unless it is for a logical channel that `own` does not cover. */
function runInside(step: Step, own: SecureChannel, command: Uint8Array): Response {
  const target = step.session.channels[channelOf(command[0])];
  if (own.master.isPlatform) {
    const others = secureChannels(step.session).filter(({ master }) => !master.isPlatform);
    if (others.some(({ started }) => started.channel === target))
      return { data: EMPTY, sw: SW.secureChannelRequired };
  } else if (target !== own.started.channel) {
    return { data: EMPTY, sw: SW.channelNotSupported };
  }
  return announceProactive(step.session, step.runSecured(step, command));
}

/** Gives the response's message, or the status word of a refusal. */
function answer(step: Step, connection: SecureChannel, received: Uint8Array): Uint8Array | number {
  const message = openMessage(connection.keys, wire.decodeEncryptedData(received));
  // Table 10.16 does not allow this command 9862.
  if (!message || message.counter <= connection.lastCounter) return SW.secureChannelRequired;
  const command = wire.decodeSecuredApdu("command", message.payload);
  if (connection.transactions >= connection.master.limit.transactions) return SW.associationExpired;
  connection.transactions++;
  connection.lastCounter = message.counter;
  const payload = wire.encodeSecuredApdu("response", encodeResponse(runInside(step, connection, command)));
  return wire.encodeEncryptedData(
    sealMessage(connection.keys, step.random(MESSAGE_NONCE_BYTES), { counter: message.counter, payload }),
  );
}

function receive(step: Step, connection: SecureChannel): Response | number {
  const { p2: blocksLeft, data } = step.command;
  const { started } = connection;
  const { incoming, outgoing } = started.transaction;
  if (outgoing?.length) return SW.conditionsNotMet;
  const value = containerOf(data);
  if (data.length === 0 || (value && value.length > started.containerSize)) return SW.wrongLength;
  if (!value) return SW.wrongData;
  // A block with the P2 of the one before it is that block, sent again.
  const isResent = incoming?.blocksLeft === blocksLeft;
  if (incoming && !isResent && incoming.blocksLeft !== blocksLeft + 1) return SW.wrongP1P2;
  const blocks = [...(incoming?.blocks.slice(0, isResent ? -1 : undefined) ?? []), value];
  const received = concat(...blocks);
  started.transaction = {};
  if (received.length > LIMITS.chainedDataBytes) return SW.noMemory;
  const latest = { data: EMPTY, sw: encodeTransferStatus(started.number, blocksLeft === 0) };
  if (blocksLeft > 0) {
    started.transaction = { incoming: { blocks, blocksLeft }, latest };
    return latest;
  }
  const message = answer(step, connection, received);
  if (typeof message === "number") return message;
  started.transaction = { outgoing: toContainers(message, started.containerSize), latest };
  return latest;
}

function sendNext(step: Step, { started }: SecureChannel): Response | number {
  const [data, ...outgoing] = started.transaction.outgoing ?? [];
  if (!data) return SW.conditionsNotMet;
  const again = wrongLe(step, data.length);
  if (again) return again;
  const latest = { data, sw: encodeTransferStatus(started.number, outgoing.length > 0) };
  started.transaction = { outgoing, latest };
  return latest;
}

function handleBlock(step: Step): Response | number {
  const { p1, p2 } = step.command;
  const connection = secureChannels(step.session).find(
    ({ started }) => started.number === p1 >> 6 && started.channel === step.channel,
  );
  if (!connection || step.transport === "secured") return SW.conditionsNotMet;
  const { started } = connection;
  if (p1 & TRANSACT.abort) {
    // 11.1.21.1: the transaction is lost, and the Connection SA stays open.
    started.transaction = {};
    return { data: EMPTY, sw: encodeTransferStatus(started.number, false) };
  }
  if (p1 & TRANSACT.data) return receive(step, connection);
  if (p2 !== 0) return SW.wrongP1P2;
  return p1 & TRANSACT.retransmit
    ? (started.transaction.latest ?? SW.conditionsNotMet)
    : sendNext(step, connection);
}

export function transactData(step: Step): Outcome {
  const outcome = handleBlock(step);
  if (typeof outcome === "number") return outcome;
  // Table 11.33: where another command would end in 91xx, this one sets a bit of SW2.
  const isPending = announceProactive(step.session, { data: EMPTY, sw: SW.ok }).sw !== SW.ok;
  return isPending ? { data: outcome.data, sw: outcome.sw | PROACTIVE_PENDING } : outcome;
}
