import { requestLine } from "./describe.js";
import type { StreamEvent } from "./stream.js";
import type { LabEvent } from "./types.js";

/** What a program may see of an event. Each field is named, so that none becomes public by accident. */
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
