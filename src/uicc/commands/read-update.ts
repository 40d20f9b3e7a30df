// READ and UPDATE BINARY and RECORD, and SEARCH RECORD, TS 102 221 11.1.3 to 11.1.7.
import { LE_ALL } from "../../apdu/command.js";
import { RECORD_MODE } from "../../apdu/file-commands.js";
import type { FileDeclaration } from "../../apdu/files.js";
import { SW } from "../../apdu/status.js";
import { copy, toBuffer } from "../../core/bytes.js";
import { mayAccess } from "../access.js";
import { findBySfi } from "../extra-files.js";
import { contentOf, readBytes, writeBytes } from "../file-system.js";
import { type Outcome, type Step, wrongLe } from "../session.js";

/** The current file, or the one with this SFI, which becomes current. A number is the reason why not. */
function open(
  step: Step,
  sfi: number,
  structure: FileDeclaration["structure"],
  mode: "read" | "update",
): FileDeclaration | number {
  const { channel } = step;
  const file = sfi === 0 ? channel.file : findBySfi(step.state.profile.extraFiles, channel.directory, sfi);
  if (!file) return sfi === 0 ? SW.noFileSelected : SW.fileNotFound;
  if (file !== channel.file) Object.assign(channel, { file, record: 0 });
  if (file.structure !== structure) return SW.wrongFileStructure;
  return mayAccess(step, channel.directory, file, mode) ? file : SW.accessDenied;
}

function openBinary(
  step: Step,
  mode: "read" | "update",
): { file: FileDeclaration; bytes: Uint8Array; offset: number } | number {
  const { p1, p2, data } = step.command;
  if (data.length > 0 !== (mode === "update")) return SW.wrongLength;
  if (p1 >= 0xa0) return SW.wrongP1P2;
  const [sfi, offset] = p1 & 0x80 ? [p1 & 0x1f, p2] : [0, (p1 << 8) | p2];
  const file = open(step, sfi, "transparent", mode);
  if (typeof file === "number") return file;
  const bytes = readBytes(step.state, step.channel.directory, file);
  return offset < bytes.length ? { file, bytes, offset } : SW.wrongOffset;
}

export function readBinary(step: Step): Outcome {
  const opened = openBinary(step, "read");
  if (typeof opened === "number") return opened;
  const { le = LE_ALL } = step.command;
  const data = copy(
    opened.bytes,
    opened.offset,
    opened.offset + (step.transport === "t0" ? Math.min(le, LE_ALL) : le),
  );
  const asksForAll = le === LE_ALL || le === 0x10000;
  return { data, sw: data.length < le && !asksForAll ? SW.endReached : SW.ok };
}

export function updateBinary(step: Step): Outcome {
  const opened = openBinary(step, "update");
  if (typeof opened === "number") return opened;
  const { file, bytes, offset } = opened;
  if (offset + step.command.data.length > bytes.length) return SW.wrongLength;
  bytes.set(step.command.data, offset);
  writeBytes(step.state, step.channel.directory, file, bytes);
  return SW.ok;
}

/** The record that P1 and P2 name, and where the record pointer is once the command has succeeded. */
function openRecord(
  step: Step,
  access: "read" | "update",
): { file: FileDeclaration; record: number; pointer: number } | number {
  const { state, channel, command } = step;
  const mode = command.p2 & 0x07;
  const absolute = mode === RECORD_MODE.absolute;
  if (!absolute && mode !== RECORD_MODE.next && mode !== RECORD_MODE.previous) return SW.wrongP1P2;
  const file = open(step, command.p2 >> 3, "linear-fixed", access);
  if (typeof file === "number") return file;
  const count = contentOf(state, channel.directory, file).records.length;
  const neighbour = mode === RECORD_MODE.next ? channel.record + 1 : (channel.record || count + 1) - 1;
  const record = absolute ? command.p1 || channel.record : neighbour;
  if (record < 1 || record > count) return SW.recordNotFound;
  return { file, record, pointer: absolute ? channel.record : record };
}

export function readRecord(step: Step): Outcome {
  if (step.command.data.length > 0) return SW.wrongLength;
  const opened = openRecord(step, "read");
  if (typeof opened === "number") return opened;
  const bytes = readBytes(step.state, step.channel.directory, opened.file, opened.record);
  // Under T=1 too, a terminal may learn a record's length from 6Cxx.
  const again = wrongLe(step.command.le === 0xff ? { ...step, transport: "t0" } : step, bytes.length);
  if (again) return again;
  step.channel.record = opened.pointer;
  return bytes;
}

export function updateRecord(step: Step): Outcome {
  const { state, channel, command } = step;
  const opened = openRecord(step, "update");
  if (typeof opened === "number") return opened;
  if (command.data.length !== contentOf(state, channel.directory, opened.file).recordLength)
    return SW.wrongLength;
  writeBytes(state, channel.directory, opened.file, command.data, opened.record);
  channel.record = opened.pointer;
  return SW.ok;
}

/** `fromNext` and `fromPrevious` exist only in the first byte of an enhanced search, where P2 says `enhanced`. */
const SEARCH = { forward: 4, backward: 5, enhanced: 6, fromNext: 6, fromPrevious: 7 };
const AFTER_VALUE = 0x08;

export function searchRecord(step: Step): Outcome {
  const { state, channel, command } = step;
  const { p1, p2, data } = command;
  const enhanced = (p2 & 0x07) === SEARCH.enhanced;
  if (!enhanced && (p2 & 0x07) !== SEARCH.forward && (p2 & 0x07) !== SEARCH.backward) return SW.wrongP1P2;
  const pattern = enhanced ? copy(data, 2) : data;
  if (pattern.length === 0) return SW.wrongLength;
  const mode = (enhanced ? data[0] : p2) & 0x07;
  if (mode < SEARCH.forward) return SW.wrongData;
  const file = open(step, p2 >> 3, "linear-fixed", "read");
  if (typeof file === "number") return file;

  const count = contentOf(state, channel.directory, file).records.length;
  const direction = mode === SEARCH.backward || mode === SEARCH.fromPrevious ? -1 : 1;
  const pointer = channel.record || (direction === 1 ? 0 : count + 1);
  const first = mode >= SEARCH.fromNext ? pointer + direction : p1 || channel.record;
  if (first < 1 || first > count) return SW.recordNotFound;
  const found: number[] = [];
  for (let record = first; record >= 1 && record <= count; record += direction) {
    const bytes = toBuffer(readBytes(state, channel.directory, file, record));
    const from = !enhanced ? 0 : data[0] & AFTER_VALUE ? bytes.indexOf(data[1]) + 1 || bytes.length : data[1];
    if (bytes.includes(toBuffer(pattern), from)) found.push(record);
  }
  if (found.length === 0) return SW.endReached;
  channel.record = found[0];
  return Uint8Array.from(found);
}
