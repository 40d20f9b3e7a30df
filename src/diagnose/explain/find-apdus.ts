// Finds command APDUs and their answers among a log's values.
import { INS } from "../../apdu/command.js";
import { concat, fromHex, hex } from "../../core/bytes.js";
import { akaRequestIn, explainApdu, explainStatus, isKnownCommand } from "./apdu.js";
import type { ByteValue } from "./byte-values.js";
import { type Found, took } from "./explanation.js";
import type { AkaValue } from "./find-aka.js";
import type { Line } from "./paste.js";

interface Exchange {
  readonly line: number;
  readonly command: Uint8Array;
  response?: Uint8Array;
  responseLine?: number;
}

const COMMAND_LEAD =
  /(?:apdu|tpdu|\+c(?:sim|gla) ?=|\b(?:tx|cmd|command|send(?:ing)?|sent|transmit)\b|>)[^a-z]*$/i;
const ANSWER_LEAD =
  /(?:apdu|\+c(?:sim|gla):|\b(?:sw\w*|rx|rsp|resp(?:onse)?|recv|received?|got|status|data)\b|<)[^a-z]*$/i;
const STATUS_WORD =
  /\bsw(?:1\W{1,4}(?:0x)?([\da-f]{2})\W{1,3}sw2|(?:1sw2)?\W{1,4}(?:0x)?([\da-f]{2}))\W{0,4}(?:0x)?([\da-f]{2})(?! ?\w\w\b)\b/i;
const MAX_LINES_TO_ANSWER = 6;

/** TS 102 221 10.1.1 and 10.2.1 */
const isClass = (byte: number): boolean => byte === 0xa0 || (byte & 0x70) === 0 || (byte & 0x50) === 0x40;
const isStatus = (sw1 = 0): boolean => (sw1 > 0x60 && sw1 <= 0x6f) || (sw1 >= 0x90 && sw1 <= 0x9f);
const succeeded = ({ response }: Exchange): boolean =>
  [0x90, 0x91, 0x61, 0x9f].includes(response?.at(-2) ?? 0x90);

function commandIn({ bytes, parts, lead, alone, notation }: ByteValue): Uint8Array | undefined {
  if (notation !== "hex" || bytes.length < 4) return undefined;
  // A length may stand before it, as in AT+CSIM=78,0088...
  return [bytes, ...parts.slice(1, 3)].find(
    (part) =>
      isClass(part[0]) && isKnownCommand(part) && (alone || COMMAND_LEAD.test(lead) || akaRequestIn(part)),
  );
}

function answerIn({ bytes, parts, lead, alone }: ByteValue): Uint8Array | undefined {
  const answer = /\+c(?:sim|gla): ?$/i.test(lead) ? parts[parts.length - 1] : bytes;
  return isStatus(answer.at(-2)) && (alone || ANSWER_LEAD.test(lead)) ? answer : undefined;
}

function statusIn({ text }: Line): Uint8Array | undefined {
  const digits = STATUS_WORD.exec(text)?.slice(1).join("");
  const status = digits === undefined ? undefined : fromHex(digits);
  return isStatus(status?.[0]) ? status : undefined;
}

function exchangesIn(values: readonly ByteValue[], statuses: ReadonlyMap<number, Uint8Array>): Exchange[] {
  const exchanges: Exchange[] = [];
  const answer = (exchange: Exchange, response: Uint8Array, responseLine: number): void =>
    void Object.assign(exchange, { response, responseLine });
  for (const value of values) {
    const [last, command] = [exchanges.at(-1), commandIn(value)];
    const waits = last && !last.response && value.line - last.line <= MAX_LINES_TO_ANSWER;
    const response = waits && !(command && COMMAND_LEAD.test(value.lead)) ? answerIn(value) : undefined;
    if (last && response) answer(last, response, value.line);
    else if (command) exchanges.push({ line: value.line, command });
  }
  exchanges.forEach((exchange, i) => {
    const end = Math.min(exchanges.at(i + 1)?.line ?? Infinity, exchange.line + MAX_LINES_TO_ANSWER);
    for (let line = exchange.line; line < end && !exchange.response; line++) {
      const status = statuses.get(line);
      if (status) answer(exchange, concat(status), line);
    }
  });
  // Under T=0, the answer to a command is that to the GET RESPONSE after it.
  return exchanges.filter(({ command, response, responseLine = 0 }, i) => {
    const earlier = i > 0 ? exchanges[i - 1] : undefined;
    if (command[1] !== INS.getResponse || !response || earlier?.response?.at(-2) !== 0x61) return true;
    answer(earlier, response, responseLine);
    return false;
  });
}

function foundExchange({ line, command, response, responseLine }: Exchange): Found {
  const request = akaRequestIn(command);
  const taken = [
    took(line, "a command APDU", "its framing"),
    ...(responseLine === undefined ? [] : [took(responseLine, "its answer", "its status word")]),
  ];
  return {
    kind: "apdu",
    line,
    identity: hex(concat(command, response ?? [])),
    covers: [...(request ? [hex(request.autn)] : []), ...(response ? [hex(response.subarray(2, -2))] : [])],
    explain: async (clues) => ({
      ...(await explainApdu(command, { ...clues, response: clues.response ?? response })),
      taken,
    }),
  };
}

/** Of many commands, only AUTHENTICATE and those that failed are of interest; failing those, the last one. */
export function findApdus(
  lines: readonly Line[],
  values: readonly ByteValue[],
): { found: Found[]; rands: AkaValue[]; commands: number } {
  const statuses = new Map<number, Uint8Array>();
  for (const line of lines) {
    const status = statusIn(line);
    if (status) statuses.set(line.number, status);
  }
  const exchanges = exchangesIn(values, statuses);
  const notable = exchanges.filter((one) => one.command[1] === INS.authenticate || !succeeded(one));
  const found = notable.length > 0 ? notable.map(foundExchange) : exchanges.slice(-1).map(foundExchange);
  for (const [line, status] of exchanges.length === 0 ? statuses : []) {
    const explanation = { ...explainStatus(status), taken: [took(line, "a status word", "its label")] };
    const unsure = succeeded({ line, command: status, response: status });
    found.push({ kind: "status", line, identity: hex(status), unsure, explain: () => explanation });
  }
  const rands = exchanges.flatMap(({ command, line }): AkaValue[] => {
    const bytes = akaRequestIn(command)?.rand;
    return bytes ? [{ name: "RAND", bytes, line, sign: "the framing of AUTHENTICATE" }] : [];
  });
  return { found, rands, commands: exchanges.length };
}
