// The commands of class A0 that the UICC's own cannot carry out: SELECT, STATUS, SEEK and RUN GSM ALGORITHM.
import { DF_GSM_ID, GSM_SW } from "../../apdu/gsm/commands.js";
import { SW } from "../../apdu/status.js";
import { concat, copy, equal } from "../../core/bytes.js";
import { gsmAnswer } from "../../crypto/gsm.js";
import { satisfiesPin } from "../access.js";
import { locate } from "../commands/locate.js";
import { isTaken, openFile } from "../commands/open-file.js";
import { contentOf, storedBytes } from "../files/content.js";
import type { FileNode } from "../files/tree.js";
import { type Outcome, type Step, makeCurrent } from "../session.js";
import type { CardState } from "../state.js";
import { headerOf, isOnSim } from "./header.js";

export function dfGsm({ profile }: CardState): FileNode | undefined {
  return profile.tree.mf.children.get(DF_GSM_ID);
}

/** TS 51.011 9.2.1 */
export function select(step: Step): Outcome {
  const file = locate(step);
  if (typeof file === "number" || !isOnSim(step, file)) return GSM_SW.notFound;
  if (isTaken(step, file)) return SW.conditionsNotMet;
  step.channel.transfer = undefined;
  makeCurrent(step.channel, file);
  // 6.4.2.1: the pointer starts at the record that was written last.
  if (file.structure === "cyclic") step.channel.record = 1;
  return headerOf(step, file);
}

/** 9.2.2. A terminal may ask for only the start of the answer. */
export function status(step: Step): Outcome {
  return headerOf(step, step.channel.directory).slice(0, step.command.le);
}

/** The bits of SEEK's P2. */
const [BACKWARD, FROM_POINTER, GIVES_NUMBER] = [0x01, 0x02, 0x10];

/** 9.2.7: finds the first record that starts with the pattern. */
export function seek(step: Step): Outcome {
  const { state, channel } = step;
  const { p1, p2, data: pattern } = step.command;
  if (p1 !== 0 || p2 & ~(BACKWARD | FROM_POINTER | GIVES_NUMBER)) return GSM_SW.wrongP1P2;
  const file = openFile(step, 0, ["linear-fixed"], "read");
  if (typeof file === "number") return file;
  const { records, recordLength } = contentOf(state, file);
  if (pattern.length === 0 || pattern.length > recordLength) return GSM_SW.wrongP3;
  const direction = p2 & BACKWARD ? -1 : 1;
  const end = p2 & BACKWARD ? records.length : 1;
  const first = p2 & FROM_POINTER && channel.record > 0 ? channel.record + direction : end;
  for (let record = first; record >= 1 && record <= records.length; record += direction) {
    if (!equal(copy(storedBytes(state, file, record), 0, pattern.length), pattern)) continue;
    channel.record = record;
    return p2 & GIVES_NUMBER ? Uint8Array.of(record) : SW.ok;
  }
  return GSM_SW.notFound;
}

/** 9.2.16. Like AUTHENTICATE, it needs the application's directory and its PIN. */
export function runGsmAlgorithm(step: Step): Outcome {
  const { state, channel, command } = step;
  if (!channel.directory.isWithin(dfGsm(state)?.path ?? "")) return GSM_SW.wrongFile;
  if (!satisfiesPin(step, channel.directory)) return GSM_SW.accessDenied;
  const { sres, kc } = gsmAnswer(state.profile.credentials, command.data);
  return concat(sres, kc);
}
