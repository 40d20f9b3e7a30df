// The commands of a 2G SIM and their status words, TS 51.011 9.2 and 9.4.
import { EMPTY } from "../../core/bytes.js";
import { type Command, INS } from "../command.js";

export const GSM_CLASS = 0xa0;
export const DF_GSM_ID = 0x7f20;
export const SLEEP = 0xfa;

/** Where its name differs from that of the UICC's command with the same instruction byte. */
export const GSM_NAMES: Readonly<Partial<Record<number, string>>> = {
  [INS.searchRecord]: "SEEK",
  [INS.verifyPin]: "VERIFY CHV",
  [INS.changePin]: "CHANGE CHV",
  [INS.disablePin]: "DISABLE CHV",
  [INS.enablePin]: "ENABLE CHV",
  [INS.unblockPin]: "UNBLOCK CHV",
  [INS.deactivateFile]: "INVALIDATE",
  [INS.activateFile]: "REHABILITATE",
  [INS.authenticate]: "RUN GSM ALGORITHM",
  [SLEEP]: "SLEEP",
};

/** Those that carry a length have it as zero here. */
export const GSM_SW = {
  wrongP3: 0x6700,
  wrongP1P2: 0x6b00,
  noFileSelected: 0x9400,
  outOfRange: 0x9402,
  notFound: 0x9404,
  wrongFile: 0x9408,
  noChv: 0x9802,
  accessDenied: 0x9804,
  wrongChvState: 0x9808,
  wrongFileState: 0x9810,
  chvBlocked: 0x9840,
  responseWaits: 0x9f00,
} as const;

/** The CHV that P2 names. 9.2.13: UNBLOCK CHV alone codes CHV1 as 00. */
export function chvOf({ ins, p2 }: Command): 1 | 2 | undefined {
  if (p2 === 2) return 2;
  return p2 === (ins === INS.unblockPin ? 0 : 1) ? 1 : undefined;
}

export function gsmCommand(ins: number, data = EMPTY, le?: number): Command {
  return { cla: GSM_CLASS, ins, p1: 0, p2: 0, data, le };
}
