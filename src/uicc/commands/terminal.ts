// TERMINAL CAPABILITY, TERMINAL PROFILE and GET CHALLENGE, TS 102 221 11.1.18, 11.1.19 and 11.2.1.
import { LE_ALL } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { decodeTlvs, findTlv, needTlv } from "../../apdu/tlv.js";
import type { Outcome, Step } from "../session.js";

const EXTENDED_CHANNELS = 0x81;

export function terminalCapability({ session, command: { p1, p2, data } }: Step): number {
  if (p1 !== 0 || p2 !== 0) return SW.wrongP1P2;
  if (data.length === 0) return SW.wrongLength;
  const capabilities = decodeTlvs(needTlv("TERMINAL CAPABILITY", decodeTlvs(data), 0xa9));
  session.extendedChannels = findTlv(capabilities, EXTENDED_CHANNELS) !== undefined;
  return SW.ok;
}

/** The card has no toolkit application, so it asks nothing of the terminal. */
export function terminalProfile({ command: { p1, p2, data } }: Step): number {
  if (p1 !== 0 || p2 !== 0) return SW.wrongP1P2;
  return data.length === 0 ? SW.wrongLength : SW.ok;
}

export function getChallenge({ random, command: { p1, p2, le } }: Step): Outcome {
  if (p1 !== 0 || p2 !== 0) return SW.wrongP1P2;
  return le === undefined ? SW.wrongLength : random(Math.min(le, LE_ALL));
}
