// READ, UPDATE and SEARCH RECORD, and INCREASE, TS 102 221 11.1.5 to 11.1.8.
import { RECORD_MODE } from "../../apdu/file-commands.js";
import { SW } from "../../apdu/status.js";
import { concat, copy, toBuffer } from "../../core/bytes.js";
import { contentOf, pushRecord, storedBytes, writeBytes } from "../files/content.js";
import type { FileNode } from "../files/tree.js";
import { forgetNafKey, nafListRecord } from "../gba.js";
import { type Outcome, type Step, wrongLe } from "../session.js";
import type { CardState } from "../state.js";
import { openFile } from "./open-file.js";

const WITH_RECORDS = ["linear-fixed", "cyclic"] as const;

function recordOf(state: CardState, file: FileNode, record: number): Uint8Array {
  return nafListRecord(state, file, record) ?? storedBytes(state, file, record);
}

/** The record after or before the pointer. A cyclic file has no end. */
function neighbour(file: FileNode, count: number, pointer: number, direction: 1 | -1): number {
  if (pointer === 0) return direction === 1 ? 1 : count;
  return file.structure === "cyclic" ? ((pointer - 1 + direction + count) % count) + 1 : pointer + direction;
}

/** The record that P1 and P2 name, and where the record pointer is once the command has succeeded. */
function openRecord(
  step: Step,
  operation: "read" | "update",
): { file: FileNode; record: number; pointer: number } | number {
  const { state, channel, command } = step;
  const mode = command.p2 & 0x07;
  const absolute = mode === RECORD_MODE.absolute;
  if (!absolute && mode !== RECORD_MODE.next && mode !== RECORD_MODE.previous) return SW.wrongP1P2;
  const file = openFile(step, command.p2 >> 3, WITH_RECORDS, operation);
  if (typeof file === "number") return file;
  if (operation === "update" && file.structure === "cyclic") {
    return mode === RECORD_MODE.previous ? { file, record: 1, pointer: 1 } : SW.wrongFileStructure;
  }
  const count = contentOf(state, file).records.length;
  const record = absolute
    ? command.p1 || channel.record
    : neighbour(file, count, channel.record, mode === RECORD_MODE.next ? 1 : -1);
  if (record < 1 || record > count) return SW.recordNotFound;
  return { file, record, pointer: absolute ? channel.record : record };
}

export function readRecord(step: Step): Outcome {
  const opened = openRecord(step, "read");
  if (typeof opened === "number") return opened;
  const bytes = recordOf(step.state, opened.file, opened.record);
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
  const { file, record, pointer } = opened;
  if (command.data.length !== contentOf(state, file).recordLength) return SW.wrongLength;
  if (file.structure === "cyclic") pushRecord(state, file, command.data);
  else writeBytes(state, file, command.data, record);
  forgetNafKey(state, file, record);
  channel.record = pointer;
  return SW.ok;
}

/** `fromNext` and `fromPrevious` exist only in the first byte of an enhanced search, where P2 says `enhanced`. */
const SEARCH = { forward: 4, backward: 5, enhanced: 6, fromNext: 6, fromPrevious: 7 };
const AFTER_VALUE = 0x08;

export function searchRecord(step: Step): Outcome {
  const { state, channel, command } = step;
  const { p1, p2, data, le } = command;
  const enhanced = (p2 & 0x07) === SEARCH.enhanced;
  if (!enhanced && (p2 & 0x07) !== SEARCH.forward && (p2 & 0x07) !== SEARCH.backward) return SW.wrongP1P2;
  const pattern = enhanced ? copy(data, 2) : data;
  if (pattern.length === 0) return SW.wrongLength;
  const mode = (enhanced ? data[0] : p2) & 0x07;
  if (mode < SEARCH.forward || (enhanced && data[0] > 0x0f)) return SW.wrongData;
  const file = openFile(step, p2 >> 3, WITH_RECORDS, "read");
  if (typeof file === "number") return file;

  const count = contentOf(state, file).records.length;
  const direction = mode === SEARCH.backward || mode === SEARCH.fromPrevious ? -1 : 1;
  const first =
    mode >= SEARCH.fromNext ? neighbour(file, count, channel.record, direction) : p1 || channel.record;
  if (first < 1 || first > count) return SW.recordNotFound;
  const found: number[] = [];
  for (let record = first; record >= 1 && record <= count; record += direction) {
    const bytes = toBuffer(recordOf(state, file, record));
    const from = !enhanced ? 0 : data[0] & AFTER_VALUE ? bytes.indexOf(data[1]) + 1 || bytes.length : data[1];
    if (bytes.includes(toBuffer(pattern), from)) found.push(record);
  }
  if (found.length === 0) return SW.endReached;
  channel.record = found[0];
  return Uint8Array.from(found.slice(0, le));
}

/** The sum of two big-endian numbers, or undefined if it is longer than `value`. */
function add(value: Uint8Array, amount: Uint8Array): Uint8Array | undefined {
  const sum = new Uint8Array(value.length);
  let carry = 0;
  for (let place = 1; place <= value.length; place++) {
    carry += value[value.length - place] + (amount[amount.length - place] ?? 0);
    sum[sum.length - place] = carry;
    carry >>= 8;
  }
  return carry === 0 ? sum : undefined;
}

/** 11.1.8.2: the new value and the amount must fit one response. */
const LONGEST_COUNTER = 127;

export function increase(step: Step): Outcome {
  const { state, channel } = step;
  const { p1, p2, data } = step.command;
  if (p2 !== 0 || (p1 !== 0 && p1 >> 5 !== 0b100)) return SW.wrongP1P2;
  const file = openFile(step, p1 & 0x1f, ["cyclic"], "increase");
  if (typeof file === "number") return file;
  const value = storedBytes(state, file);
  if (value.length > LONGEST_COUNTER) return SW.wrongFileStructure;
  if (data.length === 0 || data.length > value.length) return SW.wrongLength;
  const sum = add(value, data);
  if (!sum) return SW.maximumReached;
  pushRecord(state, file, sum);
  channel.record = 1;
  return concat(sum, data);
}
