import { badUsage } from "../../flags/values.js";

/** The end of the JSON list or object that starts at `start`. */
function endOfJson(line: string, start: number): number {
  let [depth, inText] = [0, false];
  for (let at = start; at < line.length; at++) {
    const character = line[at];
    if (inText && character === "\\") at++;
    else if (character === '"') inText = !inText;
    else if (!inText && "[{".includes(character)) depth++;
    else if (!inText && "]}".includes(character) && --depth === 0) return at + 1;
  }
  throw badUsage("a bracket is not closed");
}

/** Splits a line at its spaces. Quotes keep a word together, JSON needs none, and a word that starts with # ends the line. */
export function wordsOf(line: string): string[] {
  const words: string[] = [];
  for (let at = 0; at < line.length && line[at] !== "#";) {
    const first = line[at];
    if (/\s/.test(first)) at++;
    else if (first === '"' || first === "'") {
      const end = line.indexOf(first, at + 1);
      if (end < 0) throw badUsage("a quote is not closed");
      words.push(line.slice(at + 1, end));
      at = end + 1;
    } else {
      const end = "[{".includes(first) ? endOfJson(line, at) : at + line.slice(at).search(/\s|$/);
      words.push(line.slice(at, end));
      at = end;
    }
  }
  // Bytes of another encoding would reach the card as replacement characters.
  if (words.some((word) => word.includes("\ufffd") || word.includes("\0"))) {
    throw badUsage("the text is not UTF-8", "Save the script as UTF-8.");
  }
  return words;
}
