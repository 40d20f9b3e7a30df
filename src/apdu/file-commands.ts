// The commands that reach files and channels, TS 102 221 11.1.
import { EMPTY, concat, fromUint } from "../core/bytes.js";
import { type Command, INS, LE_ALL, makeCommand } from "./command.js";

export const MF_ID = 0x3f00;
/** Stands for the ADF of the channel's application. */
export const CURRENT_ADF_ID = 0x7fff;

/** P1 of SELECT. */
export const SELECT_BY = {
  id: 0x00,
  childDf: 0x01,
  parent: 0x03,
  aid: 0x04,
  path: 0x08,
  relativePath: 0x09,
} as const;
/** P2 of SELECT. `terminate` is added to one of the others. */
export const SELECT_P2 = { fcp: 0x04, noData: 0x0c, terminate: 0x40 } as const;
/** The low three bits of P2 in READ RECORD and UPDATE RECORD. */
export const RECORD_MODE = { next: 2, previous: 3, absolute: 4 } as const;

function select(p1: number, data: Uint8Array, fcp: boolean): Command {
  return makeCommand(INS.select, p1, fcp ? SELECT_P2.fcp : SELECT_P2.noData, data, fcp ? LE_ALL : undefined);
}

export function selectFile(id: number, fcp = true): Command {
  return select(SELECT_BY.id, fromUint(id, 2), fcp);
}

/** `ids` go down from the MF, and leave it out. */
export function selectPath(ids: readonly number[], fcp = true): Command {
  return select(SELECT_BY.path, concat(...ids.map((id) => fromUint(id, 2))), fcp);
}

export function selectApplication(aid: Uint8Array, fcp = true): Command {
  return select(SELECT_BY.aid, aid, fcp);
}

export function terminateApplication(aid: Uint8Array): Command {
  return makeCommand(INS.select, SELECT_BY.aid, SELECT_P2.terminate | SELECT_P2.noData, aid);
}

/** P2 of STATUS. */
export const STATUS_P2 = { fcp: 0x00, dfName: 0x01, noData: 0x0c } as const;

/** Asks about the current directory, and changes nothing. */
export function askStatus(p2: number): Command {
  return { ...makeCommand(INS.status, 0x00, p2, EMPTY, LE_ALL), cla: 0x80 };
}

/** With a short file identifier, the offset is at most 255. */
export function readBinary(offset: number, length: number, sfi?: number): Command {
  return makeCommand(INS.readBinary, sfi ? 0x80 | sfi : offset >> 8, offset & 0xff, EMPTY, length);
}

export function updateBinary(offset: number, data: Uint8Array): Command {
  return makeCommand(INS.updateBinary, offset >> 8, offset & 0xff, data);
}

/** Records count from 1. */
export function readRecord(record: number, length: number, sfi = 0): Command {
  return makeCommand(INS.readRecord, record, (sfi << 3) | RECORD_MODE.absolute, EMPTY, length);
}

/** The card answers with the number of the channel. */
export function openChannel(): Command {
  return makeCommand(INS.manageChannel, 0x00, 0x00, EMPTY, 1);
}

export function closeChannel(channel: number): Command {
  return makeCommand(INS.manageChannel, 0x80, channel);
}
