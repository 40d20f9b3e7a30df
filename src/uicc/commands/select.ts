// SELECT and STATUS, TS 102 221 8.5, 11.1.1 and 11.1.2.
import { SELECT_BY, SELECT_P2, STATUS_P2 } from "../../apdu/file-commands.js";
import { SW } from "../../apdu/status.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { EMPTY } from "../../core/bytes.js";
import { applicationAt, rememberSelection } from "../applications.js";
import { isDeactivated, isTerminated } from "../files/content.js";
import { fcpOf } from "../files/fcp.js";
import type { FileNode } from "../files/tree.js";
import { deleteKs } from "../gba.js";
import { type Outcome, type Step, makeCurrent, wrongLe } from "../session.js";
import { wimDirectory } from "../wim/step.js";
import { locate } from "./locate.js";
import { isTaken } from "./open-file.js";

/** 8.5.3: an application's session lasts until it has ended on every channel. */
function terminate({ state, session, channel }: Step, adf: FileNode): void {
  channel.terminating = true;
  const inUse = session.channels.some((other) => other?.application === adf && !other.terminating);
  const application = applicationAt(adf);
  if (application && !inUse) deleteKs(state, application);
}

export function select(step: Step): Outcome {
  const { state, channel, command } = step;
  const byAid = command.p1 === SELECT_BY.aid;
  const wanted = byAid ? command.p2 & ~(SELECT_P2.terminate | 0x03) : command.p2;
  // P2=00 asks for the FCI of ISO/IEC 7816-4, and generic tools that send it can read an FCP.
  if (wanted !== SELECT_P2.fcp && wanted !== SELECT_P2.noData && wanted !== 0) return SW.wrongP1P2;
  const file = locate(step);
  if (typeof file === "number") return file;
  if (isTaken(step, file)) return SW.conditionsNotMet;
  const fcp = wanted === SELECT_P2.noData ? EMPTY : fcpOf(state, file);
  const again = fcp.length > 0 && command.data.length === 0 ? wrongLe(step, fcp.length) : undefined;
  if (again) return again;
  channel.transfer = undefined;
  if (command.p2 & SELECT_P2.terminate) {
    // 8.5.3: only the application that is active on this channel can be terminated.
    if (file !== channel.application) return SW.conditionsNotMet;
    terminate(step, file);
    channel.application = undefined;
    makeCurrent(channel, state.profile.tree.mf);
    return fcp;
  }
  if (byAid || file.root === wimDirectory(state)) {
    channel.application = file.root;
    channel.terminating = false;
    rememberSelection(state, file.root.path);
  }
  makeCurrent(channel, file);
  if (isTerminated(file)) return { data: fcp, sw: SW.fileTerminated };
  return isDeactivated(state, file) ? { data: fcp, sw: SW.fileDeactivated } : fcp;
}

const STATUS_TERMINATING = 0x02;

export function status(step: Step): Outcome {
  const { state } = step;
  const { application, directory } = step.channel;
  const { p1, p2 } = step.command;
  if (p1 > STATUS_TERMINATING || !Object.values<number>(STATUS_P2).includes(p2)) return SW.wrongP1P2;
  // A handset ends an application by saying this and then cutting the power.
  if (p1 === STATUS_TERMINATING && application) terminate(step, application);
  if (p2 === STATUS_P2.noData) return SW.ok;
  if (p2 === STATUS_P2.fcp) return fcpOf(state, directory);
  const aid = application && state.profile.aids[application.path];
  return aid ? encodeTlv(0x84, aid) : SW.conditionsNotMet;
}
