// The one stream of a lab's events. The log, the metrics and the live page all read it.
import type { Clock } from "../../core/clock.js";
import type { Party, TraceEvent } from "../../core/trace.js";
import type { SessionSummary } from "../../network/http/reply.js";
import type { HttpExchange, OutcomeDetails } from "../../network/http/server.js";

interface EventBase {
  /** Counts from 1 in each process. */
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly level: "info" | "warn";
  readonly party: Party;
}

/** How a request, a handshake or a challenge ended. */
export interface OutcomeEvent extends EventBase {
  readonly type: "outcome";
  readonly operation: string;
  /** "ok", "challenged", or a stable word for what went wrong. */
  readonly result: string;
  /** The client's address and port. */
  readonly peer?: string;
  /** An IMPI, a B-TID or a peer's name. */
  readonly subject?: string;
  readonly reason?: string;
  /** The session that a bootstrap made. */
  readonly session?: SessionSummary;
  /** The true headers and target, which may hold secrets. Show them only through describe.ts. */
  readonly http?: HttpExchange;
}

export interface NoteEvent extends EventBase {
  readonly type: "note";
  readonly text: string;
}

/** It stays inside the lab. A program gets the `LabEvent` that public.ts makes of it. */
export type StreamEvent = OutcomeEvent | NoteEvent;
export type LabListener = (event: StreamEvent) => void;

/** The results that count as success. */
const ROUTINE = new Set(["ok", "challenged"]);

/** A peer's address without its port, since a client may open a connection for each request. */
export const hostOf = ({ peer = "" }: OutcomeEvent): string => peer.slice(0, peer.lastIndexOf(":"));

export class LabEvents {
  readonly #listeners: LabListener[] = [];
  #count = 0;

  constructor(private readonly clock: Clock) {}

  subscribe(listener: LabListener): void {
    this.#listeners.push(listener);
  }

  /** Takes the outcomes and notes of the servers' trace. Whole messages are not events of the lab. */
  publish(traced: TraceEvent, details?: OutcomeDetails): void {
    if (traced.type !== "outcome" && traced.type !== "note") return;
    const id = ++this.#count;
    const time = this.clock();
    const event: StreamEvent =
      traced.type === "note"
        ? { ...traced, id, time }
        : {
            type: "outcome",
            id,
            time,
            level: ROUTINE.has(traced.result) ? "info" : "warn",
            party: traced.party,
            operation: traced.operation,
            result: traced.result,
            peer: traced.peer,
            subject: traced.subject,
            reason: traced.reason,
            session: details?.session,
            http: details?.http,
          };
    for (const listener of this.#listeners) listener(event);
  }
}
