import { InputError } from "../../core/errors.js";
import type { TraceEvent } from "../../core/trace.js";

export interface Captured {
  readonly event: TraceEvent;
  /** Milliseconds since 1970. */
  readonly time?: number;
  /** "packet 12" or "line 7". */
  readonly place: string;
  /** The same for an HTTP request and its response, where the capture shows which belong together. */
  readonly exchange?: object;
}

/** Turns the pieces of a file into events, and holds a bounded amount however long the file is. */
export interface ChunkReader {
  push(chunk: Uint8Array): Iterable<Captured, void>;
  end(): Iterable<Captured, void>;
}

/** A packet file, as a parser that yields the number of bytes that it needs next, or a packet that it has read. */
export type PacketParser = Generator<Need | Packet, never, Uint8Array>;

export interface Need {
  readonly need: number;
  /** Where the record starts, for a message. */
  readonly offset: number;
  /** The file may end here. */
  readonly mayEnd?: boolean;
}

/** Wireshark's own limit on a block. A larger length is damage. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;

export interface Packet {
  /** Milliseconds since 1970. */
  readonly time?: number;
  readonly linkType: number;
  readonly bytes: Uint8Array;
  /** simstrap wrote the file, so each address stands for a party. */
  readonly ours?: boolean;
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
