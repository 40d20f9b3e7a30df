// SUSPEND UICC, TS 102 221 11.1.22.
import { type Command, INS } from "../../apdu/command.js";
import { SELECT_BY } from "../../apdu/file-commands.js";
import { SW } from "../../apdu/status.js";
import { RESUME, RESUME_TOKEN_BYTES, SUSPEND, durationSeconds } from "../../apdu/suspension.js";
import { concat, copy, equal } from "../../core/bytes.js";
import { bitOf, pinName } from "../pins.js";
import { type Outcome, type Step, makeCurrent, newChannel } from "../session.js";
import { change } from "../state.js";

/** 11.1.22.3.2: any other command makes the card drop what it stored when it was suspended. */
export function mayPrecedeResume({ ins, p1 }: Command): boolean {
  if (ins === INS.select) return p1 !== SELECT_BY.aid;
  if (ins === INS.suspendUicc) return p1 === RESUME;
  return [INS.readBinary, INS.readRecord, INS.terminalCapability].includes(ins);
}

function suspend({ state, session, random, command: { data } }: Step): Outcome {
  if (data.length !== 4) return SW.wrongLength;
  const [shortest, longest] = [0, 2].map((at) => durationSeconds(data, at));
  if (!(shortest <= longest)) return SW.wrongData;
  // A secure channel, a proactive command that is ongoing and an object that is on its way are not stored.
  const isBusy = session.channels.some((channel) => {
    const pointer = channel?.tagPointer;
    const transfer = channel?.transfer;
    return (
      (pointer && pointer.next < pointer.length) ||
      (transfer && (transfer.direction !== "out" || transfer.next < transfer.bytes.length))
    );
  });
  if (isBusy || session.proactive?.isOngoing || session.connectionSas.length > 0) return SW.conditionsNotMet;
  const channels = session.channels.flatMap((channel, number) => {
    if (!channel) return [];
    const { application, file, directory, record } = channel;
    return [{ number, application: application?.path, selected: (file ?? directory).path, record }];
  });
  const token = random(RESUME_TOKEN_BYTES);
  const verified = state.pins.filter((pin) => session.verified & bitOf(state, pin)).map(pinName);
  change(state, "suspended", { token, verified, channels });
  // The card has no clock, so it can stay suspended for as long as the terminal likes.
  return concat(copy(data, 2), token);
}

function resume({ state, session, command: { data } }: Step): number {
  const { suspended } = state;
  if (suspended) change(state, "suspended", undefined);
  if (data.length !== RESUME_TOKEN_BYTES) return SW.wrongLength;
  if (!suspended) return SW.conditionsNotMet;
  if (!equal(data, suspended.token)) return SW.accessDenied;
  const { tree } = state.profile;
  const verified = state.pins.filter((pin) => suspended.verified.includes(pinName(pin)));
  session.verified = verified.reduce((bits, pin) => bits | bitOf(state, pin), 0);
  session.channels.fill(undefined, 1);
  for (const { number, application, selected, record } of suspended.channels) {
    const channel = newChannel(tree.mf, application ? tree.find(application) : undefined);
    makeCurrent(channel, tree.find(selected) ?? tree.mf);
    channel.record = record;
    session.channels[number] = channel;
  }
  return SW.ok;
}

export function suspendUicc(step: Step): Outcome {
  const { p1, p2 } = step.command;
  if (p2 !== 0 || (p1 !== SUSPEND && p1 !== RESUME)) return SW.wrongP1P2;
  if (step.transport === "secured") return SW.conditionsNotMet;
  return p1 === SUSPEND ? suspend(step) : resume(step);
}
