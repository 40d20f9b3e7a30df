// The commands of class A0, TS 51.011 9.2. Those that are not here are read as the UICC's are.
import { type Command, INS } from "../../apdu/command.js";
import { GSM_NAMES, SLEEP, chvOf } from "../../apdu/gsm/commands.js";
import { type DirectoryHeader, type FileHeader, LEVEL, decodeHeader } from "../../apdu/gsm/header.js";
import { toUint } from "../../core/bytes.js";
import { attempt, counted, fieldsOf } from "../entry.js";
import { runGsmAlgorithm } from "./authenticate.js";
import type { Channel } from "./channel.js";
import { binaryOrRecord } from "./file-commands.js";
import { codeCommand, keyName } from "./pin.js";
import { type Interpretation, PUBLIC, type Reading, hexOf } from "./reading.js";
import { select } from "./select.js";

const CODES = ["CHV1", "PUK1", "CHV2", "PUK2"];
const LEVELS = ["always", "CHV1", "CHV2", "reserved"];
const levelName = (level: number): string => (level === LEVEL.never ? "never" : (LEVELS.at(level) ?? "ADM"));

function directoryReading({ id, chv1Enabled, triesLeft }: DirectoryHeader): Reading {
  const counters = triesLeft.flatMap((tries, i) => (tries === undefined ? [] : `${CODES[i]} ${tries}`));
  return {
    summary: `directory, CHV1 ${chv1Enabled ? "on" : "off"}`,
    fields: fieldsOf({ identifier: hexOf(id, 2), "tries left": counters.join(", ") || undefined }),
  };
}

function fileReading({ id, structure, size, recordLength, access, invalidated }: FileHeader): Reading {
  const shape =
    structure !== "transparent" && recordLength > 0
      ? `${counted(Math.floor(size / recordLength), "record")} of ${counted(recordLength, "byte")}`
      : `${structure}, ${counted(size, "byte")}`;
  return {
    summary: shape + (invalidated ? ", invalidated" : ""),
    fields: fieldsOf({
      identifier: hexOf(id, 2),
      read: levelName(access.read),
      update: levelName(access.update),
    }),
  };
}

function readHeader(data: Uint8Array): Reading {
  const header = decodeHeader(data);
  return { ...PUBLIC, ...(header.structure === "df" ? directoryReading(header) : fileReading(header)) };
}

function selectOnSim(command: Command, channel: Channel): Interpretation {
  const asOnUicc = select(command, channel);
  // 9.2.1: the answer is no FCP, and repeats the identifier. A terminal may fetch too little of it to decode.
  const answer = (data: Uint8Array): Reading =>
    data[0] === 0 && data.length >= 6 && toUint(data.subarray(4, 6)) === toUint(command.data)
      ? (attempt(() => readHeader(data)) ?? PUBLIC)
      : (asOnUicc.answer?.(data) ?? {});
  return { ...asOnUicc, answer };
}

/** A SIM has no short file identifiers, so what looks like one says nothing of which file this is. */
function content(command: Command, channel: Channel): Interpretation {
  const { ins, p1, p2 } = command;
  const hasSfi = ins === INS.readBinary || ins === INS.updateBinary ? p1 >= 0x80 : p2 >> 3 > 0;
  return hasSfi ? { accepted: () => (channel.selection = {}) } : binaryOrRecord(command, channel);
}

const SEEK_MODES = ["from the start", "from the end", "from the next record", "from the previous record"];

/** A pattern that is found is a part of the file, so it is as secret as the file. */
function seek({ p2 }: Command, { selection: { file } }: Channel): Interpretation {
  return {
    ...(file?.isPublic && PUBLIC),
    summary: [file?.name, SEEK_MODES.at(p2 & 0x0f)].filter(Boolean).join(", "),
    answer: (data) => (data.length === 1 ? { ...PUBLIC, summary: `record ${data[0]}` } : {}),
  };
}

function chvCommand(command: Command): Interpretation {
  const chv = chvOf(command);
  return codeCommand(command, chv ? `CHV${chv}` : keyName(command.p2));
}

type Interpreter = (command: Command, channel: Channel) => Interpretation;

const INTERPRETERS: Readonly<Partial<Record<number, Interpreter>>> = {
  [INS.select]: selectOnSim,
  [INS.status]: () => ({ answer: readHeader }),
  [INS.readBinary]: content,
  [INS.updateBinary]: content,
  [INS.readRecord]: content,
  [INS.updateRecord]: content,
  [INS.searchRecord]: seek,
  [INS.verifyPin]: chvCommand,
  [INS.changePin]: chvCommand,
  [INS.disablePin]: chvCommand,
  [INS.enablePin]: chvCommand,
  [INS.unblockPin]: chvCommand,
  [INS.authenticate]: runGsmAlgorithm,
  [SLEEP]: () => ({}),
};

/** `onUicc` is how the UICC's command with the same instruction byte is read. */
export function gsmInstruction<Known extends { readonly name: string }>(
  ins: number,
  onUicc: Known | undefined,
): Known | { readonly name: string; readonly interpret?: Interpreter } | undefined {
  const [name, interpret] = [GSM_NAMES[ins] ?? onUicc?.name, INTERPRETERS[ins]];
  return name === undefined ? undefined : { ...onUicc, name, ...(interpret && { interpret }) };
}
