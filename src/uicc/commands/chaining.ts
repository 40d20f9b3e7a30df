// The card's side of block chaining, TS 102 221 11.1.16 and 11.1.20.
import { BLOCK, CHAINED_TAG, blockOf } from "../../apdu/chaining.js";
import { INS, LE_ALL } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { tlvHeader } from "../../apdu/tlv.js";
import { EMPTY, concat, copy } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { type Outcome, type Step, type Transfer, malformedData, wrongLe } from "../session.js";

/** Takes a whole object, and gives the response's object or a status word. */
type Procedure = (data: Uint8Array) => Uint8Array | number;

/** Acts on a whole object, and keeps the response's. */
function run({ channel }: Step, subject: number, bytes: Uint8Array, procedure: Procedure): Transfer | number {
  channel.transfer = undefined;
  const result = procedure(bytes);
  if (typeof result === "number") return result;
  return (channel.transfer = { subject, direction: "out", bytes: result, last: 0, next: 0 });
}

function receive(step: Step, subject: number, before: Uint8Array, procedure: Procedure): number {
  const { channel, command } = step;
  channel.transfer = undefined;
  const bytes = concat(before, command.data);
  if (command.data.length > 0) {
    if (bytes[0] !== CHAINED_TAG) return malformedData(command);
    // No flag marks the last block: the object's own length does.
    const end = tlvHeader(bytes)?.end;
    if (end !== undefined && (end > LIMITS.chainedDataBytes || end < bytes.length)) return SW.wrongLength;
    if (end !== bytes.length) {
      channel.transfer = { subject, direction: "in", bytes, last: before.length, next: bytes.length };
      return SW.moreExpected;
    }
  } else if (before.length > 0) {
    return SW.wrongLength;
  }
  if (command.ins === INS.authenticateOdd) {
    // 11.1.16.1: AUTHENTICATE is carried out when the first block of its response is asked for.
    channel.transfer = { subject, direction: "held", bytes, last: before.length, next: bytes.length };
    return SW.responseReady;
  }
  const result = run(step, subject, bytes, procedure);
  return typeof result === "number" ? result : SW.responseReady;
}

function send(step: Step, transfer: Transfer, start: number): Outcome {
  const { le = LE_ALL } = step.command;
  const block = copy(transfer.bytes, start, start + Math.min(le, LE_ALL));
  if (block.length === 0) return SW.conditionsNotMet;
  const again = wrongLe(step, block.length);
  if (again) return again;
  const next = start + block.length;
  step.channel.transfer = { ...transfer, last: start, next };
  return { data: block, sw: next < transfer.bytes.length ? SW.moreResponse : SW.ok };
}

/** Handles one block. `parameter` is the one of P1 and P2 that names the function. */
export function chain(step: Step, parameter: number, procedure: Procedure): Outcome {
  const subject = (step.command.ins << 8) | parameter;
  const transfer = step.channel.transfer?.subject === subject ? step.channel.transfer : undefined;
  const code = blockOf(step.command);
  switch (code) {
    case BLOCK.firstData:
      return receive(step, subject, EMPTY, procedure);
    case BLOCK.nextData:
    case BLOCK.resendData:
      if (!transfer || transfer.direction === "out") return SW.conditionsNotMet;
      if (transfer.direction === "held" && code === BLOCK.nextData) return SW.conditionsNotMet;
      return receive(
        step,
        subject,
        copy(transfer.bytes, 0, code === BLOCK.nextData ? transfer.next : transfer.last),
        procedure,
      );
    case BLOCK.firstResponse: {
      if (!transfer || transfer.direction === "in") return SW.conditionsNotMet;
      const response =
        transfer.direction === "held" ? run(step, subject, transfer.bytes, procedure) : transfer;
      return typeof response === "number" ? response : send(step, response, 0);
    }
    case BLOCK.nextResponse:
    case BLOCK.resendResponse:
      if (transfer?.direction !== "out" || transfer.next === 0) return SW.conditionsNotMet;
      return send(step, transfer, code === BLOCK.nextResponse ? transfer.next : transfer.last);
    default:
      return SW.wrongP1P2;
  }
}
