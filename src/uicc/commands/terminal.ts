// TERMINAL CAPABILITY and GET CHALLENGE, TS 102 221 11.1.18 and 11.1.19.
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

export function getChallenge({ random, command: { p1, p2, le } }: Step): Outcome {
  if (p1 !== 0 || p2 !== 0) return SW.wrongP1P2;
  return le === undefined ? SW.wrongLength : random(Math.min(le, LE_ALL));
}
