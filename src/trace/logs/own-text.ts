// What -vv and `simstrap trace` print: a heading for each message, its bytes below it, and its fields further in.
import { BoundedMap } from "../../core/bounded-map.js";
import { EMPTY, utf8 } from "../../core/bytes.js";
import { option } from "../../core/option-names.js";
import type { Field, HeaderLines, Party, TraceEvent } from "../../core/trace.js";
import { checkLineLength } from "../../io/lines.js";
import { type Captured, badCapture } from "../capture/packet.js";
import { PARTIES } from "../entry.js";
import { headerValue } from "../http/mask.js";
import { type Dialect, Exchanges, type Line, badLine, bytesOf, found } from "./dialect.js";

const PARTY = PARTIES.join("|");
const HEADING = new RegExp(`^( {0,8})(${PARTY}) (?:([→←]) (${PARTY})|\\*) +(\\S.*)`);
/** Only -v puts a command and its response in one line. */
const BRIEF_APDU = /^ {0,8}ME ↔ UICC /;
const HEX = /^(?:[0-9a-f*]{2}|\[[0-9a-f]{2} x \d{1,5}\]|[ ←])+$/i;
const INDENT = 11;
const MAX_FOLDED_BYTES = 0x20000;

interface Block {
  readonly line: Line;
  readonly margin: number;
  readonly left: Party;
  readonly right?: Party;
  readonly reply: boolean;
  readonly heading: string;
  /** Without their common indentation. */
  readonly lines: string[];
  length: number;
}

function tooBrief({ number }: Line): Error {
  return badCapture(
    `is simstrap's brief text, which leaves out the bytes and the headers (line ${number})`,
    `Run the command again with ${option("veryVerbose")}, or record it with ${option("trace")}.`,
  );
}

function unfolded(digits: string, line: Line): Uint8Array {
  let total = 0;
  const run = (_: string, byte: string, count: string): string => {
    if ((total += Number(count)) > MAX_FOLDED_BYTES) throw badLine(line, "has more bytes than an APDU holds");
    return byte.repeat(Number(count));
  };
  return bytesOf(digits.replace(/\[(\w\w) x (\d+)\]/gi, run), line);
}

/** The hex stands below the heading, or else at its end. */
function digitsOf({ heading, lines }: Block): string {
  const below = lines.filter((line) => /^\S/.test(line));
  const beside = heading.split(/ {2,}/).slice(1).at(-1) ?? "";
  return below.length > 0 ? below.join("") : HEX.test(beside) ? beside : "";
}

function fieldsOf(lines: readonly string[]): Field[] {
  return lines.flatMap((line) => {
    const [name, ...rest] = line.trim().split(/ {2,}/);
    const value = rest.join("  ");
    return line.startsWith("  ") ? [{ name, value, ...(value === "(hidden)" && { secret: true }) }] : [];
  });
}

/** The text does not keep a body's line ends, nor more than its start, so only one of the stated length is taken. */
function bodyOf(lines: readonly string[], headers: HeaderLines): Uint8Array | undefined {
  const length = Number(headerValue(headers, "content-length"));
  for (const ending of ["\n", "\r\n"]) {
    let size = 0;
    for (const [index, line] of lines.entries()) {
      size += Buffer.byteLength(line) + ending.length;
      if (size !== length && size - ending.length !== length) continue;
      if (/^\((?:the body was not|\d+ bytes?, hidden)/.test(line)) return undefined;
      return utf8(lines.slice(0, index + 1).join(ending) + ending).subarray(0, length);
    }
  }
  return undefined;
}

export class OwnTextLog implements Dialect {
  readonly name = "simstrap's text";
  readonly #exchanges = new Exchanges();
  /** A response does not repeat the URL, so it gets that of the last request between its parties. */
  readonly #urls = new BoundedMap<string, string>(PARTIES.length ** 2);
  #block: Block | undefined;

  recognises(text: string): boolean {
    return HEADING.test(text) || BRIEF_APDU.test(text);
  }

  read(line: Line): Captured[] {
    if (BRIEF_APDU.test(line.text)) throw tooBrief(line);
    const [match, block] = [HEADING.exec(line.text), this.#block];
    if (match) {
      const [, margin, left, arrow, right, heading] = match;
      const parties = { left: left as Party, right: right as Party | undefined, reply: arrow === "←" };
      this.#block = { line, margin: margin.length, ...parties, heading, lines: [], length: 0 };
      return block ? this.#events(block) : [];
    }
    // Anything that is not indented is the command's own output.
    if (block && line.text.slice(0, block.margin + INDENT).trim() === "") {
      block.lines.push(line.text.slice(block.margin + INDENT));
      checkLineLength((block.length += line.text.length + 1), block.line.number, "the capture");
    }
    return [];
  }

  #events(block: Block): Captured[] {
    return block.right === "UICC"
      ? this.#card(block)
      : [...this.#exchanges.end(), found(this.#other(block), block.line)];
  }

  #card(block: Block): Captured[] {
    const { line, heading } = block;
    const [digits, sw] = digitsOf(block).split("←");
    if (!block.reply) {
      if (digits === "") throw badLine(line, "has a command without its bytes");
      const unanswered = this.#exchanges.ask(unfolded(digits, line), line);
      return sw ? [...unanswered, ...this.#exchanges.answer(bytesOf(sw, line), line)] : unanswered;
    }
    if (heading.startsWith("ATR")) return this.#exchanges.reset(unfolded(digits, line), line);
    const [status] = /^[0-9a-f]{4}\b/i.exec(heading) ?? [];
    if (!status) return this.#exchanges.answer(EMPTY, line);
    return this.#exchanges.answer(unfolded(digits.endsWith(status) ? digits : status, line), line);
  }

  #other({ line, left, right, reply, heading, lines }: Block): TraceEvent {
    if (!right) return { type: "note", party: left, level: "info", text: heading };
    const [from, to] = reply ? [right, left] : [left, right];
    const [title] = heading.split("  ");
    // In full, a request has its path in the heading and its URL below.
    if (/^[A-Z-]+ https?:\/\//.test(title) || (/^[A-Z-]+ \//.test(title) && lines.length === 0))
      throw tooBrief(line);
    const http = (reply ? /^(\d{3})(?: (.*))?$/ : /^([A-Z-]+) ([/*].*)$/).exec(title);
    if (!http) return { type: "message", from, to, name: title, fields: fieldsOf(lines) };
    const end = [...lines, ""].findIndex((line) => !/^[^\s:]+:/.test(line));
    const headers = lines.slice(0, end).map((line) => {
      const colon = line.indexOf(":");
      return [line.slice(0, colon), line.slice(colon + 2)] as const;
    });
    const message = {
      from,
      to,
      headers,
      body: lines[end] === "" ? bodyOf(lines.slice(end + 1), headers) : undefined,
    };
    if (reply) {
      const url = this.#urls.get(left + right) ?? "";
      return { type: "http-response", ...message, url, status: Number(http[1]), reason: http[2] ?? "" };
    }
    const url = fieldsOf(lines).findLast(({ name }) => name === "URL")?.value ?? http[2];
    this.#urls.set(left + right, url);
    return { type: "http-request", ...message, url, method: http[1] };
  }

  end(): Captured[] {
    return [...(this.#block ? this.#events(this.#block) : []), ...this.#exchanges.end()];
  }
}
