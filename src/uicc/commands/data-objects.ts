// RETRIEVE DATA and SET DATA, TS 102 221 11.3.
import { LE_ALL } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { encodeTlv } from "../../apdu/tlv.js";
import { concat, copy } from "../../core/bytes.js";
import { contentOf, writeRecords } from "../files/content.js";
import { objectLength, tagLength, tagOf } from "../files/data-objects.js";
import { totalLength } from "../files/fcp.js";
import type { FileNode } from "../files/tree.js";
import { type Outcome, type Step, type TagPointer, wrongLe } from "../session.js";
import { openFile } from "./open-file.js";

/** Table 11.35. The low five bits of a first block's P2 are an SFI. */
const BLOCK = { first: 0x80, next: 0x00, again: 0x40 };
const TAG_LIST = 0x5c;

const isFirstBlock = (p2: number): boolean => (p2 & 0xe0) === BLOCK.first;

function open(step: Step, operation: "read" | "update"): FileNode | number {
  const { p1, p2 } = step.command;
  if (p1 !== 0 || !(isFirstBlock(p2) || p2 === BLOCK.next || p2 === BLOCK.again)) return SW.wrongP1P2;
  return openFile(step, p2 & 0x1f, ["ber-tlv"], operation);
}

/** The tag pointers that the other channels have in this file. */
function otherPointers({ session, channel }: Step, file: FileNode): TagPointer[] {
  return session.channels.flatMap((other) =>
    other !== channel && other?.file?.holder === file.holder ? (other.tagPointer ?? []) : [],
  );
}

const isUnfinished = ({ direction, next, length }: TagPointer): boolean =>
  direction === "in" && next < length;

/** The pointer for a block after the first, and where that block starts. */
function continued({ channel, command }: Step, direction: "in" | "out"): [TagPointer, number] | number {
  const pointer = channel.tagPointer;
  if (pointer?.direction !== direction) return SW.wrongP1P2;
  if (command.p2 === BLOCK.again) return [pointer, pointer.last];
  return pointer.next < pointer.length ? [pointer, pointer.next] : SW.wrongP1P2;
}

function requestedObject(step: Step, file: FileNode): Uint8Array | number {
  const { data } = step.command;
  const { records } = contentOf(step.state, file);
  const others = otherPointers(step, file);
  if (data.length === 1 && data[0] === TAG_LIST) {
    const objects = [...records, ...others.filter(isUnfinished).map(({ bytes }) => bytes)];
    return encodeTlv(TAG_LIST, ...objects.map((object) => copy(object, 0, tagLength(object))));
  }
  if (tagLength(data) !== data.length) return SW.wrongData;
  const tag = tagOf(data);
  if (others.some((other) => other.direction === "in" && tagOf(other.bytes) === tag))
    return SW.conditionsNotMet;
  return records.find((object) => tagOf(object) === tag) ?? SW.dataNotFound;
}

function sendBlock(step: Step, bytes: Uint8Array, start: number): Outcome {
  const { le = LE_ALL, data } = step.command;
  const block = copy(bytes, start, start + Math.min(le, LE_ALL));
  const again = data.length === 0 ? wrongLe(step, block.length) : undefined;
  if (again) return again;
  const next = start + block.length;
  step.channel.tagPointer = { direction: "out", bytes, length: bytes.length, last: start, next };
  return { data: block, sw: next < bytes.length ? SW.moreResponse : SW.ok };
}

export function retrieveData(step: Step): Outcome {
  const file = open(step, "read");
  if (typeof file === "number") return file;
  if (isFirstBlock(step.command.p2)) {
    const object = requestedObject(step, file);
    return typeof object === "number" ? object : sendBlock(step, object, 0);
  }
  const found = continued(step, "out");
  return typeof found === "number" ? found : sendBlock(step, found[0].bytes, found[1]);
}

/** Stores the object with this tag, or deletes it if `object` is undefined. */
function replace({ state }: Step, file: FileNode, tag: number, object?: Uint8Array): void {
  const { records } = contentOf(state, file);
  const others = records.filter((each) => tagOf(each) !== tag);
  if (object || others.length < records.length)
    writeRecords(state, file, object ? [...others, object] : others);
}

/** The file holds an object only once it is whole, so a transfer that is aborted leaves none with its tag. */
function takeBlock(step: Step, file: FileNode, bytes: Uint8Array, length: number, last: number): number {
  const isWhole = bytes.length === length;
  replace(step, file, tagOf(bytes), isWhole ? bytes : undefined);
  step.channel.tagPointer = { direction: "in", bytes, length, last, next: bytes.length };
  return isWhole ? SW.ok : SW.moreExpected;
}

function firstBlock(step: Step, file: FileNode): number {
  const { data } = step.command;
  if (tagLength(data) === undefined) return SW.wrongData;
  const [tag, others] = [tagOf(data), otherPointers(step, file)];
  if (others.some(({ bytes }) => tagOf(bytes) === tag)) return SW.conditionsNotMet;
  if (tagLength(data) === data.length) {
    replace(step, file, tag);
    step.channel.tagPointer = undefined;
    return SW.ok;
  }
  const length = objectLength(data);
  if (length === undefined) return SW.wrongData;
  if (data.length > length) return SW.wrongLength;
  const { records, recordLength: capacity } = contentOf(step.state, file);
  const promised = others.filter(isUnfinished).reduce((sum, other) => sum + other.length, 0);
  const used = totalLength(records.filter((object) => tagOf(object) !== tag));
  return used + promised + length > capacity ? SW.noMemory : takeBlock(step, file, data, length, 0);
}

export function setData(step: Step): Outcome {
  const { p2, data } = step.command;
  if (data.length === 0) return SW.wrongLength;
  const file = open(step, "update");
  if (typeof file === "number") return file;
  if (isFirstBlock(p2)) return firstBlock(step, file);
  const found = continued(step, "in");
  if (typeof found === "number") return found;
  const [{ bytes, length, next }, start] = found;
  // Only the second and later blocks can be sent again, and with the same length.
  if (p2 === BLOCK.again && (start === 0 || start + data.length !== next)) return SW.conditionsNotMet;
  if (start + data.length > length) return SW.wrongLength;
  return takeBlock(step, file, concat(copy(bytes, 0, start), data), length, start);
}
