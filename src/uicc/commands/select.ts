// SELECT and STATUS, TS 102 221 8.4, 11.1.1 and 11.1.2.
import { encodeFcp } from "../../apdu/fcp.js";
import { CURRENT_ADF_ID, MF_ID, SELECT_BY, SELECT_P2, STATUS_P2 } from "../../apdu/file-commands.js";
import { EF_ARR, type FileDeclaration, type Place } from "../../apdu/files.js";
import { KEY_REFERENCE } from "../../apdu/pin.js";
import { APPLICATIONS, type Application } from "../../apdu/services.js";
import { SW } from "../../apdu/status.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { EMPTY, copy, equal, toUint } from "../../core/bytes.js";
import { ruleRecordOf } from "../default-files.js";
import { findById } from "../extra-files.js";
import { contentOf } from "../file-system.js";
import { deleteKs } from "../gba.js";
import { type Outcome, type Step, wrongLe } from "../session.js";
import { type CardState, hasHabit } from "../state.js";

interface Target {
  readonly directory: Place;
  readonly file?: FileDeclaration;
}

const ACTIVATED = 0x05;
/** 11.1.1.4.6: the clock may stop, classes A to C are supported, and no system commands are. */
const MF_PROPRIETARY = Uint8Array.of(0x80, 0x01, 0x71, 0x87, 0x01, 0x00);

function fcpOf(state: CardState, { directory, file }: Target): Uint8Array {
  const rules = {
    fileId: EF_ARR.id[file ? directory : "mf"] ?? 0,
    record: ruleRecordOf((file ?? EF_ARR).access),
  };
  if (!file) {
    const pins = [
      { reference: KEY_REFERENCE.pin, enabled: state.codes.pinEnabled },
      { reference: KEY_REFERENCE.adm, enabled: true },
    ];
    const names =
      directory === "mf"
        ? { id: MF_ID, proprietary: MF_PROPRIETARY }
        : { id: CURRENT_ADF_ID, aid: state.profile.aids[directory] };
    return encodeFcp({ structure: "df", ...names, lifeCycle: ACTIVATED, rules, pins });
  }
  const { recordLength, records } = contentOf(state, directory, file);
  return encodeFcp({
    structure: file.structure,
    id: file.id[directory],
    lifeCycle: ACTIVATED,
    rules,
    size: recordLength * records.length,
    sfi: file.sfi?.[directory],
    ...(file.structure === "linear-fixed" && { recordLength, recordCount: records.length }),
  });
}

function child({ state, channel }: Step, directory: Place, id: number): Target | undefined {
  if (id === CURRENT_ADF_ID) return channel.application && { directory: channel.application };
  const file = findById(state.profile.extraFiles, directory, id);
  return file && { directory, file };
}

function byPath(step: Step, start: Place): Target | undefined {
  const { data } = step.command;
  let target: Target | undefined = { directory: start };
  for (let at = 0; at < data.length; at += 2) {
    if (!target || target.file) return undefined;
    const id = (data[at] << 8) | data[at + 1];
    // A path should leave out the MF, but some tools put it in.
    target = id === MF_ID && at === 0 ? { directory: "mf" } : child(step, target.directory, id);
  }
  return target;
}

/** The low two bits of P2 ask for the first, last, next or previous application that fits. */
function byAid({ state, channel, command: { p2, data } }: Step): Target | undefined {
  const order = p2 & 1 ? APPLICATIONS.toReversed() : APPLICATIONS;
  const after = p2 & 2 && channel.application ? order.indexOf(channel.application) + 1 : 0;
  const directory = order.slice(after).find((name) => {
    const aid = state.profile.aids[name];
    return aid && equal(hasHabit(state, "no-partial-aid") ? aid : copy(aid, 0, data.length), data);
  });
  return directory && { directory };
}

/** The target, or a status word for a command that could name none. */
function locate(step: Step): Target | undefined | number {
  const { channel, command } = step;
  const { length } = command.data;
  switch (command.p1) {
    case SELECT_BY.id:
      if (length === 0) return { directory: "mf" };
      // 11.1.1: the current directory's children, then its parent, then the parent's children.
      return length === 2 ? (byPath(step, channel.directory) ?? byPath(step, "mf")) : SW.wrongLength;
    case SELECT_BY.childDf: {
      if (length !== 2) return SW.wrongLength;
      const target = channel.directory === "mf" ? child(step, "mf", toUint(command.data)) : undefined;
      return target?.file ? undefined : target;
    }
    case SELECT_BY.parent:
      if (length !== 0) return SW.wrongLength;
      return channel.directory === "mf" ? undefined : { directory: "mf" };
    case SELECT_BY.aid:
      if (length === 0) return channel.application && { directory: channel.application };
      return length <= 16 ? byAid(step) : SW.wrongLength;
    case SELECT_BY.path:
    case SELECT_BY.relativePath:
      if (length === 0 || length % 2 !== 0) return SW.wrongLength;
      return byPath(step, command.p1 === SELECT_BY.path ? "mf" : channel.directory);
    default:
      return SW.wrongP1P2;
  }
}

function moveTo({ channel }: Step, { directory, file }: Target, application: Application | undefined): void {
  channel.directory = directory;
  channel.file = file;
  channel.application = application;
  channel.record = 0;
  channel.transfer = undefined;
}

/** 8.5.3: an application's session lasts until it has ended on every channel. */
function terminate({ state, session, channel }: Step, application: Application): void {
  channel.terminating = true;
  const inUse = session.channels.some((other) => other?.application === application && !other.terminating);
  if (!inUse) deleteKs(state, application);
}

export function select(step: Step): Outcome {
  const { state, channel, command } = step;
  const wanted = command.p1 === SELECT_BY.aid ? command.p2 & ~(SELECT_P2.terminate | 0x03) : command.p2;
  // P2=00 asks for the FCI of ISO/IEC 7816-4, and generic tools that send it can read an FCP.
  if (wanted !== SELECT_P2.fcp && wanted !== SELECT_P2.noData && wanted !== 0) return SW.wrongP1P2;
  const target = locate(step) ?? SW.fileNotFound;
  if (typeof target === "number") return target;
  const fcp = wanted === SELECT_P2.noData ? EMPTY : fcpOf(state, target);
  const again = fcp.length > 0 && command.data.length === 0 ? wrongLe(step, fcp.length) : undefined;
  if (again) return again;
  if (command.p2 & SELECT_P2.terminate) {
    // 8.5.3: only the application that is active on this channel can be terminated.
    if (target.directory !== channel.application) return SW.conditionsNotMet;
    terminate(step, channel.application);
    moveTo(step, { directory: "mf" }, undefined);
  } else {
    if (command.p1 === SELECT_BY.aid) channel.terminating = false;
    moveTo(step, target, target.directory === "mf" ? channel.application : target.directory);
  }
  return fcp;
}

const STATUS_TERMINATING = 0x02;

export function status(step: Step): Outcome {
  const { state } = step;
  const { application, directory } = step.channel;
  const { p1, p2, data } = step.command;
  if (p1 > STATUS_TERMINATING || !Object.values<number>(STATUS_P2).includes(p2)) return SW.wrongP1P2;
  if (data.length > 0) return SW.wrongLength;
  // A handset ends an application by saying this and then cutting the power.
  if (p1 === STATUS_TERMINATING && application) terminate(step, application);
  if (p2 === STATUS_P2.noData) return SW.ok;
  if (p2 === STATUS_P2.fcp) return fcpOf(state, { directory });
  const aid = application && state.profile.aids[application];
  return aid ? encodeTlv(0x84, aid) : SW.conditionsNotMet;
}
