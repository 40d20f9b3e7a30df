// DEACTIVATE FILE and ACTIVATE FILE, TS 102 221 11.1.14 and 11.1.15.
import { SELECT_BY } from "../../apdu/file-commands.js";
import { SW } from "../../apdu/status.js";
import { mayAccess } from "../access.js";
import { isDeactivated, isTerminated } from "../files/content.js";
import { type Step, makeCurrent } from "../session.js";
import { change } from "../state.js";
import { locate } from "./locate.js";
import { isTaken } from "./open-file.js";

const WAYS: readonly number[] = [SELECT_BY.id, SELECT_BY.path, SELECT_BY.relativePath];

function switchFile(step: Step, operation: "activate" | "deactivate"): number {
  const { state, channel } = step;
  const { p1, p2, data } = step.command;
  if (p2 !== 0 || !WAYS.includes(p1)) return SW.wrongP1P2;
  const file = p1 === SELECT_BY.id && data.length === 0 ? (channel.file ?? SW.noFileSelected) : locate(step);
  if (typeof file === "number") return file;
  if (file.isDirectory) return SW.wrongFileStructure;
  if (!mayAccess(step, file, operation)) return SW.accessDenied;
  if (isTaken(step, file) || isTerminated(file)) return SW.conditionsNotMet;
  if (operation === "deactivate") {
    if (isDeactivated(state, file)) return SW.dataInvalidated;
    change(state, "deactivated", [...state.deactivated, file.path]);
  } else if (isDeactivated(state, file)) {
    change(
      state,
      "deactivated",
      state.deactivated.filter((path) => path !== file.path),
    );
  }
  makeCurrent(channel, file);
  return SW.ok;
}

export const deactivateFile = (step: Step): number => switchFile(step, "deactivate");
export const activateFile = (step: Step): number => switchFile(step, "activate");
