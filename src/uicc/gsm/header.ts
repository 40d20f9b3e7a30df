// The card's files as a 2G SIM describes them, TS 51.011 9.2.1.
import type { Operation, SecurityCondition } from "../../apdu/access-rules.js";
import { type Command, INS, makeCommand } from "../../apdu/command.js";
import { RECORD_MODE } from "../../apdu/file-commands.js";
import { LEVEL, encodeDirectoryHeader, encodeFileHeader } from "../../apdu/gsm/header.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { conditionsFor } from "../access.js";
import { contentOf, isDeactivated, isTerminated } from "../files/content.js";
import type { FileNode } from "../files/tree.js";
import { isAdm, isApplicationPin, pinsIn } from "../pins.js";
import type { Step } from "../session.js";
import { findChv } from "./chv.js";

/** A SIM has no applications and no BER-TLV files. */
export function isOnSim({ state }: Step, file: FileNode): boolean {
  return file.root === state.profile.tree.mf && file.structure !== "ber-tlv";
}

/** One level must stand for a whole rule: the lowest of its alternatives, or the highest of its demands. */
function levelOf(condition: SecurityCondition): number {
  if (typeof condition === "string") return condition === "pin" ? LEVEL.chv1 : LEVEL[condition];
  if (typeof condition === "object") {
    return "any" in condition
      ? Math.min(LEVEL.never, ...condition.any.map(levelOf))
      : Math.max(LEVEL.always, ...condition.all.map(levelOf));
  }
  if (isApplicationPin(condition) || condition === KEY_REFERENCE.universalPin) return LEVEL.chv1;
  if (condition === KEY_REFERENCE.pin2) return LEVEL.chv2;
  return isAdm(condition) ? condition & 0x0f : LEVEL.firstAdm;
}

/** A rule may name a command in the place of an operation. */
function commandFor(operation: Operation, hasRecords: boolean): Command {
  if (operation === "increase") return { ...makeCommand(INS.increase, 0, 0), cla: 0x80 };
  if (operation === "activate") return makeCommand(INS.activateFile, 0, 0);
  if (operation === "deactivate") return makeCommand(INS.deactivateFile, 0, 0);
  return hasRecords
    ? makeCommand(operation === "read" ? INS.readRecord : INS.updateRecord, 0, RECORD_MODE.absolute)
    : makeCommand(operation === "read" ? INS.readBinary : INS.updateBinary, 0, 0);
}

function directoryHeader(step: Step, directory: FileNode): Uint8Array {
  const { state } = step;
  const children = [...directory.children.values()].filter((child) => isOnSim(step, child));
  const directories = children.filter(({ isDirectory }) => isDirectory).length;
  const chvs = [findChv(state, directory, 1), findChv(state, directory, 2)];
  const triesLeft = chvs.flatMap((chv) => [chv?.triesLeft, chv?.puk?.triesLeft]);
  const admCodes = pinsIn(state, directory).filter(({ reference }) => isAdm(reference));
  return encodeDirectoryHeader({
    id: directory.definition.id,
    structure: "df",
    chv1Enabled: chvs[0]?.enabled ?? false,
    directories,
    files: children.length - directories,
    codes: triesLeft.filter((tries) => tries !== undefined).length + admCodes.length,
    triesLeft,
  });
}

export function headerOf(step: Step, file: FileNode): Uint8Array {
  const { structure } = file;
  if (structure === "df" || structure === "ber-tlv") return directoryHeader(step, file);
  const { recordLength, records } = contentOf(step.state, file);
  const hasRecords = structure !== "transparent";
  const level = (operation: Operation): number =>
    levelOf({ any: conditionsFor({ ...step, command: commandFor(operation, hasRecords) }, file, operation) });
  return encodeFileHeader({
    id: file.definition.id,
    structure,
    size: recordLength * records.length,
    recordLength: hasRecords ? recordLength : 0,
    access: {
      read: level("read"),
      update: level("update"),
      increase: structure === "cyclic" ? level("increase") : LEVEL.never,
      activate: level("activate"),
      deactivate: level("deactivate"),
    },
    invalidated: isDeactivated(step.state, file) || isTerminated(file),
    usableWhenInvalidated: file.definition.usableWhenDeactivated ?? false,
  });
}
