// Puts one direction of a TCP connection in order (RFC 9293 3.4), whatever the capture repeated, swapped or lost.
import { copy } from "../../core/bytes.js";
import { type Transport, uintAt } from "./layers.js";

export interface Segment {
  readonly sequence: number;
  readonly acknowledged: number;
  readonly flags: number;
  readonly data: Uint8Array;
  /** The length that the data had on the wire. */
  readonly length: number;
}

/** The next bytes of a stream, the number of bytes that the capture lacks there, or the stream's end. */
export type Piece = Uint8Array | number | "closed";

const HEADER_BYTES = 20;
/** With more segments than this after a hole, the hole is taken to be lost. */
const MAX_EARLY_SEGMENTS = 1024;

export function segmentOf({ bytes, missing }: Transport): Segment | undefined {
  const start = (bytes[12] >> 4) * 4;
  if (bytes.length < HEADER_BYTES || start < HEADER_BYTES || start > bytes.length + missing) return undefined;
  const [sequence, acknowledged] = [uintAt(bytes, 4, 4), uintAt(bytes, 8, 4)];
  return {
    sequence,
    acknowledged,
    flags: bytes[13],
    data: bytes.subarray(start),
    length: bytes.length + missing - start,
  };
}

/** Sequence numbers wrap at 32 bits. */
const distance = (from: number, to: number): number => (to - from) | 0;

type Waiting = Pick<Segment, "sequence" | "data" | "length"> & { readonly fin: boolean };

export class TcpOrder {
  /** The bytes of the segments that wait behind a hole. */
  held = 0;
  #next: number | undefined;
  #closed = false;
  readonly #early: Waiting[] = [];

  /** The first call says where the stream starts. */
  startAt(sequence: number): void {
    this.#next ??= sequence;
  }

  *add({ sequence, data, length }: Segment, fin: boolean): Generator<Piece> {
    if (this.#closed || (length === 0 && !fin)) return;
    this.startAt(sequence);
    const before = this.#early.findLastIndex((other) => distance(other.sequence, sequence) >= 0);
    const waits = distance(this.#next!, sequence) > 0;
    this.#early.splice(before + 1, 0, { sequence, data: waits ? copy(data) : data, length, fin });
    this.held += data.length;
    yield* this.#ready();
    if (this.#early.length > MAX_EARLY_SEGMENTS) yield* this.skipTo(this.#early[0].sequence);
  }

  /** Stops waiting for what comes before `sequence`. */
  *skipTo(sequence: number): Generator<Piece> {
    while (!this.#closed && this.#next !== undefined && distance(this.#next, sequence) > 0) {
      const lost = Math.min(
        distance(this.#next, sequence),
        distance(this.#next, this.#early.at(0)?.sequence ?? sequence),
      );
      this.#next += lost;
      yield lost;
      yield* this.#ready();
    }
  }

  /** Gives all that still waits, when no more will come. */
  *flush(): Generator<Piece> {
    while (!this.#closed && this.#early.length > 0) yield* this.skipTo(this.#early[0].sequence);
  }

  *#ready(): Generator<Piece> {
    while (!this.#closed && this.#early.length > 0 && distance(this.#next!, this.#early[0].sequence) <= 0) {
      const { sequence, data, length, fin } = this.#early.shift()!;
      const seen = distance(sequence, this.#next!);
      this.held -= data.length;
      if (seen < 0 || seen > length) continue;
      this.#next = sequence + length;
      if (seen < data.length) yield data.subarray(seen);
      const lost = length - Math.max(seen, data.length);
      if (lost > 0) yield lost;
      this.#closed = fin;
      if (fin) yield "closed";
    }
  }
}
