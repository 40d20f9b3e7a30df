// The lab's events as a program sees them.
import type { Party } from "../../core/trace.js";
import type { GbaMode } from "../../gba/naf-id.js";

interface EventBase {
  /** Counts from 1 in each lab. */
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly level: "info" | "warn";
  readonly party: Party;
}

/** How a request, a handshake or a challenge ended. */
export interface Outcome extends EventBase {
  readonly type: "outcome";
  /** Such as "ub", "ua", "zn" or "tls". */
  readonly operation: string;
  /** "ok", "challenged", or a stable word for what went wrong. */
  readonly result: string;
  /** The client's address and port. */
  readonly peer?: string;
  /** An IMPI, a B-TID or a peer's name. */
  readonly subject?: string;
  /** The cause of a refusal, which the client is not told. */
  readonly reason?: string;
  /** As in `GET /whoami`, without a query or a password. */
  readonly request?: string;
  readonly status?: number;
  /** The session that a bootstrap made. `expires` is in milliseconds since 1970. */
  readonly session?: {
    readonly btid: string;
    readonly impi: string;
    readonly mode: GbaMode;
    readonly expires: number;
  };
}

export interface Note extends EventBase {
  readonly type: "note";
  readonly text: string;
}

/** A line of the lab's log. It holds no key, header, query or body. */
export type LabEvent = Outcome | Note;
