import type { CardLink } from "../../../apdu/card-link.js";
import type { TraceEvent } from "../../../core/trace.js";
import type { Lab } from "../../../lab/types.js";
import type { MobileEquipment } from "../../../me/mobile-equipment.js";

/** What the chapters of the demo work with. */
export interface Stage {
  readonly lab: Lab;
  readonly card: CardLink;
  readonly me: MobileEquipment;
  /** What has crossed a link since the chapter began. */
  readonly events: readonly TraceEvent[];
}

/** One step of the story. Every fact in it is read from what happened. */
export interface Scene {
  readonly title: string;
  readonly facts: readonly (readonly [label: string, text: string])[];
}

export type Chapter = (stage: Stage) => Promise<Scene>;

export function statusesOf(events: readonly TraceEvent[]): string {
  return events.flatMap((event) => (event.type === "http-response" ? [event.status] : [])).join(", then ");
}

export function apduCount(events: readonly TraceEvent[]): string {
  const count = events.filter(({ type }) => type === "apdu").length;
  return `${count} ${count === 1 ? "APDU" : "APDUs"}`;
}
