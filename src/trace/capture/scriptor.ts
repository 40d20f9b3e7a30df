// What scriptor (pcsc-tools) prints: "> command", then "< data and SW : meaning", wrapped every 16 bytes.
import { EMPTY, fromHex } from "../../core/bytes.js";
import { checkLineLength } from "../../io/lines.js";
import { numberedLines } from "../../io/user-text.js";
import type { CardEvent } from "./gsmtap.js";
import { badCapture } from "./packet.js";

function badLine(number: number, cause: string): Error {
  return badCapture(`${cause} in line ${number}`, "Give what scriptor printed, unchanged.");
}

function bytesOf(text: string, number: number): Uint8Array {
  try {
    return fromHex(text);
  } catch {
    throw badLine(number, "has something other than hex bytes");
  }
}

/** Every other line is passed over: scriptor's own remarks, and its echo of the script. */
export function* scriptorEvents(text: string): Generator<CardEvent> {
  let command: Uint8Array | undefined;
  let response: { number: number; text: string } | undefined;
  for (const [number, whole] of numberedLines(text)) {
    if (whole === "") continue;
    checkLineLength(whole.length, number, "the capture");
    const line = whole.trim();
    const [mark, rest] = [line[0], line.slice(1).trim()];
    if (response) {
      response.text += line;
      checkLineLength(response.text.length, response.number, "the capture");
    } else if (mark === ">") {
      if (command) yield { type: "apdu", command, response: EMPTY };
      command = /^reset$/i.test(rest) ? undefined : bytesOf(rest, number);
    } else if (mark === "<" && rest.startsWith("OK:")) {
      yield { type: "atr", atr: bytesOf(rest.slice(3), number) };
    } else if (mark === "<" && !rest.startsWith("KO:")) {
      if (!command) throw badLine(number, "has a response with no command");
      response = { number, text: rest };
    }
    if (command && response && line.includes(":")) {
      yield { type: "apdu", command, response: bytesOf(response.text.split(":", 1)[0], response.number) };
      command = response = undefined;
    }
  }
  if (response) throw badLine(response.number, "ends inside the response that starts");
  if (command) yield { type: "apdu", command, response: EMPTY };
}
