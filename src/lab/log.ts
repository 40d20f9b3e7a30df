import type { Writable } from "node:stream";
import { isoTime } from "../core/clock.js";
import { printableJson } from "../core/text.js";
import type { Trace } from "../core/trace.js";

export type LogLevel = "all" | "refusals" | "none";

/** The results that count as success. */
const ROUTINE = new Set(["ok", "challenged"]);

/** A listener that writes a line of JSON for each request's outcome. Outcomes hold no secrets. */
export function jsonLog(level: LogLevel, write: (line: string) => void): Trace {
  return (event) => {
    if (level === "none" || (event.type !== "outcome" && event.type !== "note")) return;
    const routine = event.type === "outcome" ? ROUTINE.has(event.result) : event.level === "info";
    if (routine && level !== "all") return;
    const entry = { time: isoTime(Date.now()), ...event, type: undefined, level: routine ? "info" : "warn" };
    write(`${printableJson(JSON.stringify(entry))}\n`);
  };
}

/** The limit on output that is buffered while the log's reader is not reading. */
const MAX_BACKLOG = 4 * 1024 * 1024;

/** Writes a log's lines. Lines that cannot be written are dropped and counted, so that the lab keeps serving. */
export function lossyWriter(stream: Writable): (line: string) => void {
  let lost = 0;
  const write = (text: string, lines: number): void =>
    void stream.write(text, (error) => error && (lost += lines));
  const reportLoss = jsonLog("all", (line) => {
    const lines = lost;
    lost = 0;
    // A full disk may have cut the last line short.
    write(`\n${line}`, lines);
  });
  stream.on("error", () => undefined);
  return (line) => {
    if (stream.writableLength > MAX_BACKLOG) return void lost++;
    if (lost > 0)
      reportLoss({ type: "note", party: "Server", level: "warn", text: `lines lost from this log: ${lost}` });
    write(line, 1);
  };
}
