// The card's side of block chaining, TS 102 221 11.1.16 and 11.1.20.
import { BLOCK, CHAINED_TAG, blockOf } from "../../apdu/chaining.js";
import { LE_ALL } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { tlvHeader } from "../../apdu/tlv.js";
import { EMPTY, concat, copy } from "../../core/bytes.js";
import { LIMITS } from "../../core/limits.js";
import { type Outcome, type Step, type Transfer, malformedData, wrongLe } from "../session.js";

/** Takes a whole object, and gives the response's object or a status word. */
type Procedure = (data: Uint8Array) => Uint8Array | number;

function receive(
  { channel, command }: Step,
  subject: number,
  before: Uint8Array,
  procedure: Procedure,
): number {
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
  const result = procedure(bytes);
  if (typeof result === "number") return result;
  channel.transfer = { subject, direction: "out", bytes: result, last: 0, next: 0 };
  return SW.responseReady;
}

function send(step: Step, transfer: Transfer, start: number): Outcome {
  const { le = LE_ALL, data } = step.command;
  if (data.length > 0) return SW.wrongLength;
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
      if (transfer?.direction !== "in") return SW.conditionsNotMet;
      return receive(
        step,
        subject,
        copy(transfer.bytes, 0, code === BLOCK.nextData ? transfer.next : transfer.last),
        procedure,
      );
    case BLOCK.firstResponse:
      return transfer?.direction === "out" ? send(step, transfer, 0) : SW.conditionsNotMet;
    case BLOCK.nextResponse:
    case BLOCK.resendResponse:
      if (transfer?.direction !== "out" || transfer.next === 0) return SW.conditionsNotMet;
      return send(step, transfer, code === BLOCK.nextResponse ? transfer.next : transfer.last);
    default:
      return SW.wrongP1P2;
  }
}
