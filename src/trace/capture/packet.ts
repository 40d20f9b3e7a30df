import { InputError } from "../../core/errors.js";

export interface Packet {
  /** Milliseconds since 1970. */
  readonly time?: number;
  readonly linkType: number;
  readonly bytes: Uint8Array;
}

/** The latest time that a Date can hold. */
const LAST_TIME = 8.64e15;

export function timeOf(milliseconds: number): number | undefined {
  return Math.abs(milliseconds) <= LAST_TIME ? milliseconds : undefined;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function badCapture(cause: string, hint: string): InputError {
  return new InputError("bad-capture", `the capture ${cause}`, { hint });
}

export function damaged(offset: number): InputError {
  return badCapture(
    `is cut short or damaged at byte ${offset}`,
    "Everything before that was read. Stop the capturing program before you copy its file.",
  );
}
