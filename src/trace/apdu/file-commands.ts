// The commands that read and write files, TS 102 221 11.1.3 to 11.1.8 and 11.3.
import { type Command, INS } from "../../apdu/command.js";
import { RECORD_MODE } from "../../apdu/file-commands.js";
import { tlvHeader } from "../../apdu/tlv.js";
import { hex } from "../../core/bytes.js";
import { attempt, counted, fieldsOf } from "../entry.js";
import { type Channel, withSfi } from "./channel.js";
import { content } from "./contents.js";
import type { KnownFile } from "./file-names.js";
import { type Interpretation, PUBLIC, type Reading } from "./reading.js";

/** Reads a command on the current file, or on the one that `sfi` selects. `place` says where in the file. */
function onFile(
  channel: Channel,
  sfi: number,
  place: string,
  read: (file: KnownFile | undefined) => Interpretation,
): Interpretation {
  const selection = sfi > 0 ? withSfi(channel, sfi) : channel.selection;
  // If the command fails, cards differ on whether the SFI has selected its file.
  if (sfi > 0) channel.selection = { ...selection, file: undefined };
  const meaning = read(selection.file);
  const where = [selection.file?.name, place].filter(Boolean).join(", ");
  return {
    ...meaning,
    summary: [where, meaning.summary].filter(Boolean).join(": "),
    accepted: () => (channel.selection = selection),
  };
}

function recordPlace({ p1, p2 }: Command): string {
  const mode = p2 & 0x07;
  if (mode === RECORD_MODE.next) return "next record";
  if (mode === RECORD_MODE.previous) return "previous record";
  return p1 > 0 ? `record ${p1}` : "current record";
}

function address(command: Command): { sfi: number; offset: number; place: string } {
  const { ins, p1, p2 } = command;
  if (ins === INS.readRecord || ins === INS.updateRecord)
    return { sfi: p2 >> 3, offset: 0, place: recordPlace(command) };
  const [sfi, offset] = p1 & 0x80 ? [p1 & 0x1f, p2] : [0, (p1 << 8) | p2];
  return { sfi, offset, place: offset > 0 ? `offset ${offset}` : "" };
}

export function binaryOrRecord(command: Command, channel: Channel): Interpretation {
  const { sfi, offset, place } = address(command);
  const reads = command.ins === INS.readBinary || command.ins === INS.readRecord;
  return onFile(channel, sfi, place, (file) =>
    reads ? { answer: (data) => content(file, offset, data) } : content(file, offset, command.data),
  );
}

/** A pattern that is found is a part of the file, so it is as secret as the file. */
export function searchRecord(command: Command, channel: Channel): Interpretation {
  return onFile(channel, command.p2 >> 3, `from ${recordPlace(command)}`, (file) => {
    const shown = file?.isPublic ? PUBLIC : {};
    return { ...shown, answer: (data) => ({ ...shown, summary: counted(data.length, "record") }) };
  });
}

/** 11.1.8: the answer is the new record, and then the amount again. */
export function increase({ p1, data: amount }: Command, channel: Channel): Interpretation {
  return onFile(channel, p1 & 0x1f, "", (file) => {
    if (!file?.isPublic || amount.length === 0) return {};
    return {
      ...PUBLIC,
      summary: `by ${BigInt(`0x${hex(amount)}`)}`,
      answer: (data) => content(file, 0, data.subarray(0, -amount.length)),
    };
  });
}

/** Table 11.35, by the top two bits of P2. */
const BLOCKS = ["next block", "the last block again", "", ""];
const FIRST_BLOCK = 0x80;
const TAG_LIST = "5c";

/** RETRIEVE DATA and SET DATA. An object is decoded if it is whole in its first block. */
export function dataObject({ ins, p2, data }: Command, channel: Channel): Interpretation {
  const isFirst = (p2 & FIRST_BLOCK) !== 0;
  return onFile(channel, p2 & 0x1f, BLOCKS[p2 >> 6], (file) => {
    const shown = file?.isPublic ? PUBLIC : {};
    const block = (bytes: Uint8Array): Reading =>
      isFirst && attempt(() => tlvHeader(bytes))?.end === bytes.length
        ? content(file, 0, bytes)
        : { ...shown, summary: counted(bytes.length, "byte") };
    if (ins === INS.setData) return block(data);
    if (hex(data) === TAG_LIST) {
      const answer = (list: Uint8Array): Reading => ({ ...shown, summary: counted(list.length, "byte") });
      return { ...PUBLIC, summary: "the list of tags", answer };
    }
    const tag = file?.isPublic && isFirst ? hex(data) : undefined;
    return { ...shown, fields: fieldsOf({ tag }), answer: block };
  });
}
