import { messageOf } from "./errors.js";
import type { Origin } from "./field.js";

/** Whether `text` has a fault that no continuation could mend. */
function isBroken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    const message = messageOf(error);
    const position = /JSON at position (\d+)/.exec(message)?.[1];
    return position ? Number(position) < text.length : !message.startsWith("Unexpected end");
  }
}

/** The parser's own message quotes the text near a fault, which may be a key, and often gives no place. */
export function parseJson(text: string, origin: Origin): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (text.trim() === "") throw origin.refuse("it is empty");
    if (!isBroken(text)) throw origin.refuse("it is not valid JSON, because it ends too soon");
    let [sound, broken] = [0, text.length];
    while (broken - sound > 1) {
      const middle = (sound + broken) >> 1;
      if (isBroken(text.slice(0, middle))) broken = middle;
      else sound = middle;
    }
    throw origin.refuse(`it is not valid JSON at line ${text.slice(0, sound).split("\n").length}`);
  }
}
