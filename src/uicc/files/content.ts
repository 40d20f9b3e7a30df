// The content of the card's files: what has been written, over what the template holds.
import { padded } from "../../apdu/codecs/codec.js";
import { EMPTY, copy } from "../../core/bytes.js";
import { type CardState, change } from "../state.js";
import type { Content } from "./tree.js";
import type { FileNode } from "./tree.js";

/** TS 102 221 8.2.2.2 */
export const LONGEST_RECORD = 255;
export const MAX_RECORDS = 254;
/** Offsets have 15 bits. */
export const LARGEST_FILE = 0x7fff;

export const NO_CONTENT: Content = { recordLength: 0, records: [] };

/** How many of the first `most` bytes are left without the FF at their end. */
function usedLength(bytes: Uint8Array, most: number): number {
  let end = Math.min(bytes.length, most);
  while (end > 0 && bytes[end - 1] === 0xff) end--;
  return end;
}

export function trimmed(bytes: Uint8Array, most = bytes.length): Uint8Array {
  const end = usedLength(bytes, most);
  return end === 0 ? EMPTY : copy(bytes, 0, end);
}

export function isWritten(state: CardState, file: FileNode): boolean {
  return file.holder.path in state.files;
}

export function contentOf(state: Pick<CardState, "files" | "profile">, { holder }: FileNode): Content {
  return state.files[holder.path] ?? holder.definition.first?.(state.profile) ?? NO_CONTENT;
}

/** A whole record, counted from 1, or a whole transparent file. */
export function storedBytes(state: CardState, file: FileNode, record = 1): Uint8Array {
  const { records, recordLength } = contentOf(state, file);
  return padded(records[record - 1] ?? EMPTY, recordLength);
}

/** Replaces all the records of a file, or all the objects of a BER-TLV file. */
export function writeRecords(state: CardState, file: FileNode, records: readonly Uint8Array[]): void {
  const files = { ...state.files };
  files[file.holder.path] = { recordLength: contentOf(state, file).recordLength, records };
  change(state, "files", files);
}

/** Replaces a whole record or transparent file. What `bytes` does not reach becomes FF. */
export function writeBytes(state: CardState, file: FileNode, bytes: Uint8Array, record = 1): void {
  const { records, recordLength } = contentOf(state, file);
  // A written transparent file is this card's alone. Using its bytes again spares a large fleet's garbage collector.
  const own = file.structure === "transparent" && isWritten(state, file) ? records[0] : undefined;
  if (own && own.length >= usedLength(bytes, recordLength)) {
    for (let i = 0; i < own.length; i++) own[i] = i < bytes.length ? bytes[i] : 0xff;
    return change(state, "files", state.files);
  }
  writeRecords(state, file, records.with(record - 1, trimmed(bytes, recordLength)));
}

/** TS 102 221 8.2.2.3: the new record of a cyclic file becomes the first, and the oldest is lost. */
export function pushRecord(state: CardState, file: FileNode, bytes: Uint8Array): void {
  writeRecords(state, file, [trimmed(bytes), ...contentOf(state, file).records.slice(0, -1)]);
}

/** TS 102 221 11.1.1.4.9 */
const [ACTIVATED, DEACTIVATED, TERMINATED] = [0x05, 0x04, 0x0c];

export function isDeactivated({ deactivated }: CardState, file: FileNode): boolean {
  return deactivated.includes(file.path);
}

export function lifeCycleOf(state: CardState, file: FileNode): number {
  return isDeactivated(state, file) ? DEACTIVATED : (file.definition.lifeCycle ?? ACTIVATED);
}

export function isTerminated({ definition: { lifeCycle = ACTIVATED } }: FileNode): boolean {
  return (lifeCycle & 0xfc) === TERMINATED;
}
