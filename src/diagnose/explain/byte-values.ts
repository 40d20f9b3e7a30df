// Finds the strings of bytes in a log, in each notation that programs print, with the words that stand before them.
import { concat, fromBase64, hex } from "../../core/bytes.js";
import type { Line } from "./paste.js";

export interface ByteValue {
  readonly line: number;
  readonly bytes: Uint8Array;
  /** Its pieces, where they are uneven: in `f1 451e8b...`, the first may be a word and no byte. */
  readonly parts: readonly Uint8Array[];
  readonly notation: "hex" | "base64";
  /** The text before it, which is the line above for a value that has no word before it. */
  readonly lead: string;
  /** It has its line to itself, but for marks and a time stamp. */
  readonly alone: boolean;
}

const MAX_LEAD_CHARACTERS = 80;
/** AUTS is the shortest value that a label can name. Anything shorter may be part of a label, as in `len=16`. */
const MIN_LABELLED_BYTES = 14;
const DUMP_ROW_BYTES = 16;

const DUMP_ROW =
  /(?:^|[\s|\]])(?:0x)?([\da-f]{1,8}(?=:)|[\da-f]{4,8})(?::\s{1,8}| {2,8}| - )((?:[\da-f]{2}){1,4}(?:(?: {1,2}|-)(?:[\da-f]{2}){1,4}){0,15})(?!\S)/i;
const TIME_STAMP = /(?<![\w:])(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,]\d{1,9})?(?![\da-f]|:[\da-f])/gi;
const SOURCE_LOCATION = / \([\w./-]{1,200}\.[a-z]{1,4}:\d{1,6}\)$/;
const DECIMAL_ARRAY = /[[{] ?(-?\d{1,3}(?:(?:, ?| )-?\d{1,3}){13,299}) ?[\]}]/g;
const DOTTED_HEX = /\b[\da-f]{2}(?:[.-][\da-f]{2}){13,299}\b/gi;
const ESCAPED_HEX = /(?:\\x[\da-f]{2}){2,300}/gi;
const WORD = /[\w+/]+={0,2}/g;
const SEPARATOR = /^[\s,:]{1,4}$/;

/** A dump with offsets becomes one line of hex, without its column of characters. */
function withDumpsJoined(lines: readonly Line[]): Line[] {
  const joined: Line[] = [];
  let length = 0;
  for (const line of lines) {
    const row = DUMP_ROW.exec(line.text);
    const digits = row?.[2].replace(/[ -]/g, "").slice(0, 2 * DUMP_ROW_BYTES) ?? "";
    // strongSwan counts its offsets in decimal.
    const offsets = row ? [parseInt(row[1], 16), Number(row[1])] : [];
    if (length > 0 && offsets.includes(length)) {
      const { number, text } = joined[joined.length - 1];
      joined[joined.length - 1] = { number, text: text + digits };
      length += digits.length / 2;
    } else {
      length = offsets.includes(0) && digits.length >= 8 ? digits.length / 2 : 0;
      joined.push(length > 0 ? { number: line.number, text: digits } : line);
    }
  }
  return joined;
}

/** Go and Java print bytes as decimal numbers. Without a sign or a third digit, such a list may be hex. */
function arrayAsHex(whole: string, list: string): string {
  return /-|\d{3}/.test(list) ? ` ${hex(Uint8Array.from(list.split(/[, ]+/), Number))} ` : whole;
}

function inPlainHex(text: string): string {
  return text
    .replace(SOURCE_LOCATION, "")
    .replace(TIME_STAMP, "|")
    .replace(DECIMAL_ARRAY, arrayAsHex)
    .replace(DOTTED_HEX, (digits) => digits.replace(/[.-]/g, ""))
    .replace(ESCAPED_HEX, (digits) => ` ${digits.replaceAll("\\x", "")}`);
}

function hexDigitsOf(word: string): string | undefined {
  const digits = word.replace(/^0x([\da-f])$/i, "0$1").replace(/^0x/i, "");
  return digits.length % 2 === 0 && /^[\da-f]+$/i.test(digits) ? digits : undefined;
}

function base64Of(word: string): Uint8Array | undefined {
  const isLikely = word.length >= 19 && /[A-Z]/.test(word) && /[a-z=]/.test(word);
  return isLikely ? fromBase64(word) : undefined;
}

/** Words of one length belong together, and a shorter one may end them. A long word stands by itself. */
function partsOf(words: readonly string[]): Uint8Array[] {
  const groups: string[][] = [];
  for (const word of words) {
    const group = groups.at(-1);
    if (group && group[0].length < 2 * MIN_LABELLED_BYTES && word.length <= group[0].length) group.push(word);
    else groups.push([word]);
  }
  return groups.map((group) => concat(Buffer.from(group.join(""), "hex")));
}

interface Span {
  readonly start: number;
  end: number;
  readonly hexWords: string[];
  readonly decoded?: Uint8Array;
}

function spansIn(text: string): Span[] {
  const spans: Span[] = [];
  for (const { 0: word, index: start } of text.matchAll(WORD)) {
    const [digits, last, end] = [hexDigitsOf(word), spans.at(-1), start + word.length];
    const decoded = digits ? undefined : base64Of(word);
    if (digits && last && !last.decoded && SEPARATOR.test(text.slice(last.end, start))) {
      last.hexWords.push(digits);
      last.end = end;
    } else if (digits ?? decoded) spans.push({ start, end, hexWords: digits ? [digits] : [], decoded });
  }
  return spans;
}

export function byteValuesIn(lines: readonly Line[]): ByteValue[] {
  const values: ByteValue[] = [];
  let above: string[] = [];
  for (const line of withDumpsJoined(lines)) {
    const text = inPlainHex(line.text);
    let leadStart = 0;
    for (const { start, end, hexWords, decoded } of spansIn(text)) {
      const bytes = decoded ?? concat(Buffer.from(hexWords.join(""), "hex"));
      if (bytes.length < 2) continue;
      const before = text.slice(Math.max(leadStart, start - MAX_LEAD_CHARACTERS), start);
      const hasWord = leadStart > 0 || /[a-z][\s:="'[(]*$/i.test(before);
      // Wireshark names an attribute, and gives its length and then its "Value" below.
      const linesAbove =
        leadStart === 0 && /\bvalue: $/i.test(before) ? above : hasWord ? [] : above.slice(-1);
      values.push({
        line: line.number,
        bytes,
        parts: hexWords.length > 1 ? partsOf(hexWords) : [bytes],
        notation: decoded ? "base64" : "hex",
        lead: [...linesAbove, before].join(" "),
        alone: leadStart === 0 && !/\w/.test(before) && text.length - end <= 1,
      });
      if (bytes.length >= MIN_LABELLED_BYTES) leadStart = end;
    }
    const rest = text.slice(Math.max(leadStart, text.length - MAX_LEAD_CHARACTERS));
    above = leadStart > 0 ? [rest] : [...above.slice(-1), rest];
  }
  return values;
}
