// The toolkit's transport: TERMINAL PROFILE, ENVELOPE, FETCH and TERMINAL RESPONSE, TS 102 221 7.4.2 and 11.2.
import type { Response } from "../../apdu/response.js";
import { SW } from "../../apdu/status.js";
import { decodeMessage } from "../../apdu/toolkit/objects.js";
import { decodeTerminalResponse } from "../../apdu/toolkit/proactive.js";
import { type Outcome, type Session, type Step, wrongLe } from "../session.js";

const PROACTIVE_COMMAND_PENDING = 0x9100;

/** A terminal that has sent no TERMINAL PROFILE may not know the toolkit, so it is offered nothing. */
function offered({ hasTerminalProfile, proactive }: Session): Uint8Array | undefined {
  return hasTerminalProfile ? proactive?.next : undefined;
}

/** 7.4.2.1: 91xx takes the place of 9000 while a command waits to be fetched. */
export function announceProactive(session: Session, response: Response): Response {
  const command = response.sw === SW.ok ? offered(session) : undefined;
  return command ? { data: response.data, sw: PROACTIVE_COMMAND_PENDING | command.length } : response;
}

function withData(handler: (session: Session, data: Uint8Array) => number): (step: Step) => number {
  return ({ session, command: { p1, p2, data } }) => {
    if (p1 !== 0 || p2 !== 0) return SW.wrongP1P2;
    return data.length === 0 ? SW.wrongLength : handler(session, data);
  };
}

export const terminalProfile = withData((session) => {
  session.hasTerminalProfile = true;
  return SW.ok;
});

/** The card has no applet to act on it. To call control, 9000 with no data means "allowed" (TS 102 223 7.3.1). */
export const envelope = withData((_session, data) => {
  decodeMessage("ENVELOPE", data);
  return SW.ok;
});

export const terminalResponse = withData(({ proactive }, data) => {
  if (!proactive?.isOngoing) return SW.conditionsNotMet;
  proactive.finish(decodeTerminalResponse(data));
  return SW.ok;
});

export function fetch(step: Step): Outcome {
  const { session, command } = step;
  if (command.p1 !== 0 || command.p2 !== 0) return SW.wrongP1P2;
  const bytes = offered(session);
  if (!bytes) return SW.conditionsNotMet;
  const again = wrongLe(step, bytes.length);
  if (again) return again;
  session.proactive?.markFetched();
  return bytes;
}
