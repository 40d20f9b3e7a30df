// READ BINARY and UPDATE BINARY, TS 102 221 11.1.3 and 11.1.4.
import { LE_ALL } from "../../apdu/command.js";
import { SW } from "../../apdu/status.js";
import { copy } from "../../core/bytes.js";
import { storedBytes, writeBytes } from "../files/content.js";
import type { FileNode } from "../files/tree.js";
import type { Outcome, Step } from "../session.js";
import { openFile } from "./open-file.js";

const TRANSPARENT = ["transparent"] as const;

function openBinary(
  step: Step,
  operation: "read" | "update",
): { file: FileNode; bytes: Uint8Array; offset: number } | number {
  const { p1, p2 } = step.command;
  if (p1 >= 0xa0) return SW.wrongP1P2;
  const [sfi, offset] = p1 & 0x80 ? [p1 & 0x1f, p2] : [0, (p1 << 8) | p2];
  const file = openFile(step, sfi, TRANSPARENT, operation);
  if (typeof file === "number") return file;
  const bytes = storedBytes(step.state, file);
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
  const { data } = step.command;
  if (data.length === 0) return SW.wrongLength;
  const opened = openBinary(step, "update");
  if (typeof opened === "number") return opened;
  const { file, bytes, offset } = opened;
  if (offset + data.length > bytes.length) return SW.wrongLength;
  bytes.set(data, offset);
  writeBytes(step.state, file, bytes);
  return SW.ok;
}
