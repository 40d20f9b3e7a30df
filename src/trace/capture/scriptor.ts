// What scriptor (pcsc-tools) prints: "> command", then "< data and SW : meaning", wrapped every 16 bytes.
import { EMPTY, fromHex } from "../../core/bytes.js";
import type { CardEvent } from "./gsmtap.js";
import { badCapture } from "./packet.js";

function badLine(index: number, cause: string): Error {
  return badCapture(`${cause} in line ${index + 1}`, "Give what scriptor printed, unchanged.");
}

function bytesOf(text: string, index: number): Uint8Array {
  try {
    return fromHex(text);
  } catch {
    throw badLine(index, "has something other than hex bytes");
  }
}

/** Every other line is passed over: scriptor's own remarks, and its echo of the script. */
export function* scriptorEvents(text: string): Generator<CardEvent> {
  const lines = text.split("\n").map((line) => line.trim());
  let command: Uint8Array | undefined;
  for (let index = 0; index < lines.length; index++) {
    const [mark, rest] = [lines[index][0], lines[index].slice(1).trim()];
    if (mark === ">") {
      if (command) yield { type: "apdu", command, response: EMPTY };
      command = /^reset$/i.test(rest) ? undefined : bytesOf(rest, index);
    } else if (mark === "<" && rest.startsWith("OK:")) {
      yield { type: "atr", atr: bytesOf(rest.slice(3), index) };
    } else if (mark === "<" && !rest.startsWith("KO:")) {
      if (!command) throw badLine(index, "has a response with no command");
      const first = index;
      const pieces = [rest];
      while (!pieces.at(-1)!.includes(":")) {
        if (++index === lines.length) throw badLine(first, "ends inside the response that starts");
        pieces.push(lines[index]);
      }
      yield { type: "apdu", command, response: bytesOf(pieces.join("").split(":")[0], first) };
      command = undefined;
    }
  }
  if (command) yield { type: "apdu", command, response: EMPTY };
}
