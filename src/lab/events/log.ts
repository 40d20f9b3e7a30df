import type { Writable } from "node:stream";
import { isoTime } from "../../core/clock.js";
import { printable, printableJson } from "../../core/text.js";
import { painter } from "../../trace/formats/colour.js";
import { detailOf, requestLine, shortSubject } from "./describe.js";
import type { StreamEvent, LabListener } from "./stream.js";

export type LogLevel = "all" | "refusals" | "none";

/** An event as one line, without its line break. */
export type LineFormat = (event: StreamEvent) => string;

export const jsonLine: LineFormat = (event) => {
  const { level, party } = event;
  const common = { time: isoTime(event.time), level, party };
  if (event.type === "note") return printableJson(JSON.stringify({ ...common, text: event.text }));
  const { operation, result, peer, subject, reason, http } = event;
  const exchange = http && { request: requestLine(http), status: http.status };
  return printableJson(JSON.stringify({ ...common, operation, result, peer, subject, reason, ...exchange }));
};

/** The local time of day, as in 14:03:27. */
export const timeOfDay = (time: number): string => new Date(time).toTimeString().slice(0, 8);

/** Columns for a terminal: time, server, peer, subscriber, result, and what was asked or what went wrong. */
export function textLine(colour: boolean): LineFormat {
  const paint = painter(colour);
  const cell = (text: string, width: number): string => printable(text).padEnd(width);
  return (event) => {
    const time = paint("dim", timeOfDay(event.time));
    const style = event.level === "warn" ? "yellow" : "dim";
    if (event.type === "note")
      return `${time}  ${cell(event.party, 10)}  ${paint(style, printable(event.text))}`;
    const { party, peer = "-", subject, result } = event;
    return [
      time,
      cell(party, 10),
      paint("dim", cell(peer, 15)),
      cell(subject === undefined ? "-" : shortSubject(subject), 15),
      paint(result === "ok" ? "green" : style, cell(result, 10)),
      printable(detailOf(event)),
    ]
      .join("  ")
      .trimEnd();
  };
}

/** The limit on output that is buffered while the log's reader is not reading. */
const MAX_BACKLOG = 4 * 1024 * 1024;

/** Writes a line for each event. Lines that cannot be written are dropped and counted, so that the lab keeps serving. */
export function logTo(stream: Writable, level: LogLevel, format: LineFormat): LabListener {
  let lost = 0;
  const write = (text: string, lines: number): void =>
    void stream.write(`${text}\n`, (error) => error && (lost += lines));
  stream.on("error", () => undefined);
  return (event) => {
    if (level === "none" || (level === "refusals" && event.level === "info")) return;
    if (stream.writableLength > MAX_BACKLOG) return void lost++;
    if (lost > 0) {
      const [lines, { id, time }] = [lost, event];
      lost = 0;
      const text = `lines lost from this log: ${lines}`;
      // A full disk may have cut the last line short.
      write(`\n${format({ type: "note", id, time, party: "Server", level: "warn", text })}`, lines);
    }
    write(format(event), 1);
  };
}
