// Which file a command names, TS 102 221 8.4 and 8.5.1.
import { CURRENT_ADF_ID, MF_ID, SELECT_BY } from "../../apdu/file-commands.js";
import { SW } from "../../apdu/status.js";
import { copy, equal, toUint } from "../../core/bytes.js";
import type { FileNode } from "../files/tree.js";
import type { Step } from "../session.js";
import { hasHabit } from "../state.js";
import { wimDirectory } from "../wim/step.js";

/** The active application's ADF counts as a child of the MF. So does a WIM's, to which its PINs' entries give a path. */
function child(
  { state, channel: { application } }: Step,
  directory: FileNode,
  id: number,
): FileNode | undefined {
  if (id === CURRENT_ADF_ID) return application;
  const isMeant = (adf?: FileNode): boolean => directory === adf?.parent && id === adf.definition.id;
  return directory.children.get(id) ?? [application, wimDirectory(state)].find(isMeant);
}

/** 11.1.1.2: the current directory's children, then its parent, then the parent's children. */
function byId(step: Step, id: number): FileNode | undefined {
  const { directory } = step.channel;
  if (id === MF_ID) return step.state.profile.tree.mf;
  const { parent } = directory;
  return (
    child(step, directory, id) ??
    (parent?.definition.id === id && id !== CURRENT_ADF_ID ? parent : parent && child(step, parent, id))
  );
}

function byPath(step: Step, start: FileNode): FileNode | undefined {
  const { data } = step.command;
  let file: FileNode | undefined = start;
  for (let at = 0; at < data.length; at += 2) {
    if (!file?.isDirectory) return undefined;
    const id = (data[at] << 8) | data[at + 1];
    // A path should leave out the MF, but some tools put it in.
    file = id === MF_ID && at === 0 ? step.state.profile.tree.mf : child(step, file, id);
  }
  return file;
}

/** The low two bits of P2. */
const OCCURRENCE = { first: 0, last: 1, next: 2, previous: 3 };

function byAid({ state, channel, command: { p2, data } }: Step): FileNode | undefined {
  const { aids, tree } = state.profile;
  const names = Object.keys(aids);
  const fits = (name: string): boolean => {
    const aid = aids[name];
    return (
      aid !== undefined && equal(hasHabit(state, "no-partial-aid") ? aid : copy(aid, 0, data.length), data)
    );
  };
  const occurrence = p2 & 0x03;
  let candidates = names;
  if (occurrence === OCCURRENCE.last) {
    // 8.5.1.2: "last" is the one that was active last, even in an earlier session.
    candidates = [...state.lastSelected, ...names.toReversed()];
  } else if (occurrence !== OCCURRENCE.first) {
    // TS 31.102 5.1.1.1: "next" and "previous" mean nothing until an application has been selected.
    if (!channel.application) return undefined;
    const order = occurrence === OCCURRENCE.next ? names : names.toReversed();
    candidates = order.slice(order.indexOf(channel.application.path) + 1);
  }
  const name = candidates.find(fits);
  return name === undefined ? undefined : tree.find(name);
}

function search(step: Step): FileNode | undefined | number {
  const { state, channel, command } = step;
  const { length } = command.data;
  switch (command.p1) {
    case SELECT_BY.id:
      if (length === 0) return state.profile.tree.mf;
      return length === 2 ? byId(step, toUint(command.data)) : SW.wrongLength;
    case SELECT_BY.childDf: {
      if (length !== 2) return SW.wrongLength;
      const file = child(step, channel.directory, toUint(command.data));
      return file?.isDirectory && file.parent === channel.directory ? file : undefined;
    }
    case SELECT_BY.parent:
      return length === 0 ? channel.directory.parent : SW.wrongLength;
    case SELECT_BY.aid:
      if (length === 0) return channel.application;
      return length <= 16 ? byAid(step) : SW.wrongLength;
    case SELECT_BY.path:
    case SELECT_BY.relativePath:
      if (length === 0 || length % 2 !== 0) return SW.wrongLength;
      return byPath(step, command.p1 === SELECT_BY.path ? state.profile.tree.mf : channel.directory);
    default:
      return SW.wrongP1P2;
  }
}

/** The file that P1 and the data name, or the status word of a refusal. */
export function locate(step: Step): FileNode | number {
  return search(step) ?? SW.fileNotFound;
}
