// The checks that every command on an EF starts with.
import type { Operation } from "../../apdu/access-rules.js";
import { SW } from "../../apdu/status.js";
import { mayAccess } from "../access.js";
import { isDeactivated, isTerminated } from "../files/content.js";
import type { FileNode, Structure } from "../files/tree.js";
import { type Step, makeCurrent } from "../session.js";

/** TS 102 221 8.8: a file that is not shareable belongs to the channel that has selected it. */
export function isTaken({ session, channel }: Step, file: FileNode): boolean {
  return (
    file.definition.shareable === false &&
    session.channels.some(
      (other) => other && other !== channel && (other.file === file || other.directory === file),
    )
  );
}

/**
 * The current file, or the one with this SFI, which becomes current and has no record or tag pointer (8.4.3).
 * A number is the status word of a refusal.
 */
export function openFile(
  step: Step,
  sfi: number,
  structures: readonly Structure[],
  operation: Operation,
): FileNode | number {
  const { state, channel } = step;
  const file = sfi === 0 ? channel.file : channel.directory.childBySfi(sfi);
  if (!file) return sfi === 0 ? SW.noFileSelected : SW.fileNotFound;
  if (sfi !== 0) {
    if (isTaken(step, file)) return SW.conditionsNotMet;
    makeCurrent(channel, file);
  }
  if (!structures.includes(file.structure)) return SW.wrongFileStructure;
  if (!mayAccess(step, file, operation)) return SW.accessDenied;
  const unusable =
    isTerminated(file) || (isDeactivated(state, file) && !file.definition.usableWhenDeactivated);
  return unusable ? SW.dataInvalidated : file;
}
