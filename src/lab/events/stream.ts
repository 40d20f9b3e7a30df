// The one stream of a lab's events. The log, the metrics and the live page all read it.
import type { Clock } from "../../core/clock.js";
import type { TraceEvent } from "../../core/trace.js";
import type { HttpExchange, OutcomeDetails } from "../../network/http/server.js";
import type { Note, Outcome } from "./types.js";

export interface OutcomeEvent extends Omit<Outcome, "request" | "status"> {
  /** The true headers and target, which may hold secrets. Show them only through describe.ts. */
  readonly http?: HttpExchange;
}

/** It stays inside the lab. A program gets the `LabEvent` that public.ts makes of it. */
export type StreamEvent = OutcomeEvent | Note;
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
