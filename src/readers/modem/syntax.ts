// The text of TS 27.007 that a modem and its user both write and read.
import { fromHex, hex } from "../../core/bytes.js";

/** An extended APDU in hex, and room for the command around it. */
const MAX_LINE_CHARACTERS = 0x21000;

/** Splits a stream into lines. Empty lines are dropped, and so is the start of an overlong one. */
export class LineSplitter {
  #rest = "";

  push(chunk: Buffer): string[] {
    const lines = (this.#rest + chunk.toString("latin1")).split(/[\r\n]/);
    this.#rest = (lines.pop() ?? "").slice(-MAX_LINE_CHARACTERS);
    return lines.map((line) => line.trim()).filter((line) => line !== "");
  }
}

export const quotedHex = (bytes: Uint8Array): string => `"${hex(bytes).toUpperCase()}"`;

/** 8.17 and 8.43: `<length>,<command>` and `<length>,<response>`. The length counts hex digits. */
export function encodePayload(bytes: Uint8Array): string {
  return `${bytes.length * 2},${quotedHex(bytes)}`;
}

/** Some modems leave out the quotes. Undefined when the length does not fit, as after a lost character. */
export function decodePayload(text: string): Uint8Array | undefined {
  const [, length, , digits = ""] = /^\s*(\d+)\s*,\s*("?)([\da-f]*)\2\s*$/i.exec(text) ?? [];
  return Number(length) === digits.length && digits.length % 2 === 0 ? fromHex(digits) : undefined;
}

/** 9.2.1: the values of +CME ERROR that a command for the card can meet. */
export const CME = {
  "phone failure": 0,
  "no connection to phone": 1,
  "phone-adaptor link reserved": 2,
  "operation not allowed": 3,
  "operation not supported": 4,
  "PH-SIM PIN required": 5,
  "PH-FSIM PIN required": 6,
  "PH-FSIM PUK required": 7,
  "SIM not inserted": 10,
  "SIM PIN required": 11,
  "SIM PUK required": 12,
  "SIM failure": 13,
  "SIM busy": 14,
  "SIM wrong": 15,
  "incorrect password": 16,
  "SIM PIN2 required": 17,
  "SIM PUK2 required": 18,
  "memory full": 20,
  "invalid index": 21,
  "not found": 22,
  "memory failure": 23,
  "text string too long": 24,
  "invalid characters in text string": 25,
  "Incorrect parameters": 50,
  "command implemented but currently disabled": 51,
  "operation not allowed because of MT functionality restrictions": 55,
  "temporarily out of service due to other MT usage": 57,
  "unexpected data value": 59,
  "system failure": 60,
  "data missing": 61,
  unknown: 100,
} as const;

export type CmeError = keyof typeof CME;

/** A modem gives the number or the words, as +CMEE is set. */
export function cmeErrorOf(value: string): CmeError | undefined {
  const wanted = value.trim().toLowerCase();
  return (Object.keys(CME) as CmeError[]).find((name) =>
    [name.toLowerCase(), String(CME[name])].includes(wanted),
  );
}
