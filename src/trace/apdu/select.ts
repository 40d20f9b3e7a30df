// The commands that change what is selected, and STATUS: TS 102 221 11.1.
import type { Command } from "../../apdu/command.js";
import { type Fcp, decodeFcp } from "../../apdu/fcp.js";
import { SELECT_BY, SELECT_P2 } from "../../apdu/file-commands.js";
import { decodeTlvs, needTlv, tlvHeader } from "../../apdu/tlv.js";
import { hex, toUint } from "../../core/bytes.js";
import { counted, fieldsOf } from "../entry.js";
import {
  AT_MF,
  type Channel,
  type Selection,
  inApplication,
  inChildDirectory,
  inParent,
  noteSfi,
  selectionName,
  withChild,
  withId,
} from "./channel.js";
import { keyName } from "./pin.js";
import { type Interpretation, PUBLIC, type Reading, hexOf } from "./reading.js";

const LIFE_CYCLES: Readonly<Record<number, string | undefined>> = {
  4: "deactivated",
  5: "activated",
  6: "deactivated",
  7: "activated",
  12: "terminated",
};
const TAG_DF_NAME = 0x84;

function shape({ structure, size, recordCount = 0, recordLength }: Fcp): string {
  if (structure === "df") return "directory";
  if (recordLength !== undefined)
    return `${counted(recordCount, "record")} of ${counted(recordLength, "byte")}`;
  return size === undefined ? structure : `${structure}, ${counted(size, "byte")}`;
}

function readFcp(fcp: Fcp, data: Uint8Array): Reading {
  const { id, aid, sfi, lifeCycle, rules, pins } = fcp;
  return {
    summary: `FCP: ${shape(fcp)}`,
    fields: fieldsOf({
      identifier: id && hexOf(id, 2),
      AID: aid && hex(aid),
      SFI: sfi && hexOf(sfi, 1),
      "life cycle": lifeCycle && (LIFE_CYCLES[lifeCycle] ?? hexOf(lifeCycle, 1)),
      "access rules": rules && `record ${rules.record} of ${hexOf(rules.fileId, 2)}`,
      PINs: pins
        ?.map(({ reference, enabled }) => `${keyName(reference)} ${enabled ? "on" : "off"}`)
        .join(", "),
    }),
    secret: [[tlvHeader(data)?.end ?? 0, data.length]],
  };
}

function target({ p1, data }: Command, from: Selection): Selection {
  const { application } = from;
  if (p1 === SELECT_BY.aid) return data.length > 0 ? inApplication(data) : {};
  if (p1 === SELECT_BY.parent) return inParent(from);
  const ids = Array.from({ length: data.length / 2 }, (_, i) => toUint(data.subarray(2 * i, 2 * i + 2)));
  if (data.length % 2 !== 0 || !Object.values<number>(SELECT_BY).includes(p1)) return { application };
  if (p1 === SELECT_BY.path || ids.length === 0) return ids.reduce(withChild, { application, ...AT_MF });
  if (p1 === SELECT_BY.relativePath) return ids.reduce(withChild, { ...from, file: undefined });
  if (ids.length > 1) return { application };
  return p1 === SELECT_BY.childDf ? inChildDirectory(from, ids[0]) : withId(from, ids[0]);
}

/** 11.1.14: DEACTIVATE and ACTIVATE FILE select the file that they name. */
export function switchFile(command: Command, channel: Channel): Interpretation {
  const selection = command.data.length > 0 ? target(command, channel.selection) : channel.selection;
  return {
    ...PUBLIC,
    summary: selectionName(selection) ?? hex(command.data),
    accepted: () => (channel.selection = selection),
  };
}

export function select(command: Command, channel: Channel): Interpretation {
  const terminates = command.p1 === SELECT_BY.aid && (command.p2 & SELECT_P2.terminate) !== 0;
  const selection = target(command, channel.selection);
  return {
    ...PUBLIC,
    summary: (selectionName(selection) ?? hex(command.data)) + (terminates ? ", to end its session" : ""),
    accepted: () => (channel.selection = terminates ? {} : selection),
    answer(data) {
      const fcp = decodeFcp(data);
      // The FCP is trusted over the command: an AID may be truncated, and a DF may have any identifier.
      if (fcp.aid && !terminates && selection.directory !== "mf") channel.selection = inApplication(fcp.aid);
      else if ((fcp.structure === "df") === (selection.file !== undefined))
        channel.selection = { application: selection.application };
      else if (fcp.sfi) noteSfi(channel, fcp.sfi);
      return readFcp(fcp, data);
    },
  };
}

export function status({ p1 }: Command, channel: Channel): Interpretation {
  return {
    summary: ["", "the application is initialised", "the application will be terminated"].at(p1),
    answer(data) {
      const fcp = data[0] === TAG_DF_NAME ? undefined : decodeFcp(data);
      const aid = fcp ? fcp.aid : needTlv("STATUS", decodeTlvs(data), TAG_DF_NAME);
      // STATUS reveals the current directory to a capture that missed the SELECT.
      if (aid && channel.selection.application === undefined) {
        const found = inApplication(aid);
        channel.selection = fcp ? found : { ...channel.selection, application: found.application };
      }
      return fcp
        ? readFcp(fcp, data)
        : { fields: fieldsOf({ AID: aid && hex(aid) }), secret: [[2 + data[1], data.length]] };
    },
  };
}

/** 11.1.17: a channel that is opened from the basic one starts at the MF, and any other where its opener is. */
export function manageChannel({ p1, p2 }: Command, from: Channel, all: readonly Channel[]): Interpretation {
  const set = (number: number, selection: Selection): void => {
    if (number > 0 && number < all.length) all[number].selection = selection;
  };
  if (p1 !== 0) return { summary: `close channel ${p2}`, accepted: () => set(p2, {}) };
  const start = from === all[0] ? AT_MF : { ...from.selection, file: undefined };
  return {
    summary: p2 === 0 ? "open a channel" : `open channel ${p2}`,
    accepted: () => set(p2, start),
    answer(data) {
      if (data.length !== 1) return {};
      set(data[0], start);
      return { ...PUBLIC, summary: `channel ${data[0]} is open` };
    },
  };
}
