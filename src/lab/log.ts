import { isoTime } from "../core/clock.js";
import type { Trace } from "../core/trace.js";

export type LogLevel = "all" | "refusals" | "none";

/** The results of requests that went as they should. */
const ROUTINE = new Set(["ok", "challenged"]);

/** A listener that writes a line of JSON for each request's outcome. Outcomes hold no secrets. */
export function jsonLog(level: LogLevel, write: (line: string) => void): Trace {
  return (event) => {
    if (level === "none" || (event.type !== "outcome" && event.type !== "note")) return;
    const routine = event.type === "outcome" ? ROUTINE.has(event.result) : event.level === "info";
    if (routine && level !== "all") return;
    const entry = { time: isoTime(Date.now()), ...event, type: undefined, level: routine ? "info" : "warn" };
    write(`${JSON.stringify(entry)}\n`);
  };
}
