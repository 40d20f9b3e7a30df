// A trace for scripts: one JSON object for each event.
import { base64, fromUtf8, hex } from "../../core/bytes.js";
import { isoTime } from "../../core/clock.js";
import { printableJson } from "../../core/text.js";
import type { Entry, Format, Meaning } from "../entry.js";
import { isText } from "../http/mask.js";

const VERSION = 1;

const meaning = ({ title, summary, fields }: Meaning): Meaning => ({ title, summary, fields });

function members({ event, steps }: Entry): object {
  switch (event.type) {
    case "atr":
      return { atr: hex(event.atr) };
    case "apdu":
      return {
        command: event.command.hex,
        data: event.response.hex.slice(0, -4),
        sw: event.response.hex.slice(-4),
        decoded: { command: meaning(steps[0]), response: meaning(steps[1]) },
      };
    case "http-request":
    case "http-response": {
      const { body, ...rest } = event;
      const content = body && (isText(body) ? { body: fromUtf8(body) } : { bodyBase64: base64(body) });
      return { ...rest, ...content, decoded: meaning(steps[0]) };
    }
    case "message":
      return { ...event, diameter: event.diameter?.hex };
    default:
      return event;
  }
}

export function entryJson(entry: Entry): string {
  const time = entry.time === undefined ? null : isoTime(entry.time);
  const line = JSON.stringify({ version: VERSION, time, type: entry.event.type, ...members(entry) });
  return `${printableJson(line)}\n`;
}

export const jsonl = (): Format => ({ entry: entryJson });
