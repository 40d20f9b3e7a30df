// The lab's events as a program sees them.
import type { Party } from "../../core/trace.js";
import type { GbaMode } from "../../gba/naf-id.js";
import { requestLine } from "./describe.js";
import type { StreamEvent } from "./stream.js";

interface EventBase {
  /** Counts from 1 in each lab. */
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly level: "info" | "warn";
  readonly party: Party;
}

/** How a request, a handshake or a challenge ended. */
interface Outcome extends EventBase {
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

/** A line of the lab's log. It holds no key, header, query or body. */
export type LabEvent = Outcome | (EventBase & { readonly type: "note"; readonly text: string });

/** @internal Each field is named, so that one which the stream gains does not become public by accident. */
export function publicEvent(event: StreamEvent): LabEvent {
  const { id, time, level, party } = event;
  if (event.type === "note") return { type: "note", id, time, level, party, text: event.text };
  const { operation, result, peer, subject, reason, http, session } = event;
  return {
    ...{ type: "outcome", id, time, level, party, operation, result, peer, subject, reason },
    ...(http && { request: requestLine(http), status: http.status }),
    ...(session && {
      session: { btid: session.btid, impi: session.impi, mode: session.mode, expires: session.expires },
    }),
  };
}
