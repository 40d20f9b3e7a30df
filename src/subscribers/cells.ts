// Readers of single cells. Each returns a value, or throws a BadCell with the cause.
import { fromHex, fromUtf8, utf8 } from "../core/bytes.js";
import { messageOf } from "../core/errors.js";
import { checkIccid, checkImpi, checkImsi, fromSwappedBcd, withCheckDigit } from "../gba/identities.js";
import { quote } from "../core/text.js";

export class BadCell extends Error {}

const EXPONENT = /^\d(?:[.,]\d+e\+?|e\+)\d{1,3}$/i;
const FORMATTED_NUMBER = /^\d{1,3}(?:[.,'’]\d{3}){3,6}(?:[.,]0+)?$|^\d+[.,]0+$/;

/** A key or a PIN may land in any column, so a value is quoted only if it cannot be one. */
export function shown(text: string): string {
  const isIdentity = /^\d{9,15}$|^89\d{14,20}f?$|^\d[.,\d]{0,20}e\+?1\d$/i.test(text);
  const isWord = text.length <= 20 && !/[0-9a-f]{4}/i.test(text.replace(/0x|[^0-9a-z]/gi, ""));
  return isIdentity || isWord ? quote(text) : `the value (${text.length} characters)`;
}

function refuseNumber(text: string, subject: string): void {
  if (!EXPONENT.test(text) && !FORMATTED_NUMBER.test(text)) return;
  throw new BadCell(`a spreadsheet has turned ${subject} into a number, and digits may be lost`);
}

/** Replaces the error of a check from identities.ts, which would quote a value that may be a key. */
function identity(check: (text: string) => string, text: string, rule: string): string {
  try {
    return check(text);
  } catch {
    throw new BadCell(`${shown(text)} is not ${rule}`);
  }
}

function digitsOf(text: string): string {
  refuseNumber(text, shown(text));
  return text.replace(/(?<=\d)[\s-]+(?=\d)/g, "");
}

export function imsiCell(text: string): string {
  if (/^\d{15}$/.test(text)) return text;
  const digits = digitsOf(text.replace(/^imsi-?/i, ""));
  // Vendors may give the content of EF_IMSI: a length, then swapped digits after a parity nibble.
  const isFileContent = /^08\d[19]\d{12}[\df]\d$/i.test(digits);
  const plain = isFileContent ? fromSwappedBcd(fromHex(digits.slice(2))).slice(1) : digits;
  const imsi = identity(checkImsi, plain, "an IMSI, which has up to 15 digits");
  // No MCC starts with 1 or 01, so a short IMSI that does has lost the leading zeros of the test MCC 001.
  if (imsi.length === 15 || !/^0?1/.test(imsi)) return imsi;
  throw new BadCell(`${shown(imsi)} has ${imsi.length} digits: it seems to have lost its leading zeros`);
}

export function iccidCell(text: string): string {
  const digits = /^\d+$/.test(text) ? text : digitsOf(text);
  // Every ICCID starts with 89, so 98 is the swapped form of EF_ICCID.
  const plain = /^98[\df]{18}$/i.test(digits) ? fromSwappedBcd(fromHex(digits)) : digits;
  const iccid = identity(checkIccid, plain, "an ICCID, which has 18 to 20 digits");
  if (!/^\d{15}0{4,}$/.test(iccid) || withCheckDigit(iccid.slice(0, -1)) === iccid) return iccid;
  throw new BadCell(`${shown(iccid)} has a wrong check digit: a spreadsheet has rounded it to 15 digits`);
}

export function impiCell(text: string): string {
  return identity(checkImpi, text, "an IMPI, which has the form user@domain");
}

/** The length of the MNC. Its text may have lost or gained a leading zero, so the IMSI decides. */
export function mncCell(text: string, imsi: string): 2 | 3 {
  const fitting = ([2, 3] as const).filter((length) => Number(imsi.slice(3, 3 + length)) === Number(text));
  const length = fitting.find((candidate) => candidate === text.length) ?? fitting.at(0);
  if (length && /^\d{1,3}$/.test(text)) return length;
  throw new BadCell(`${shown(text)} is not the MNC of the IMSI ${shown(imsi)}`);
}

// Keys are slices of shared blocks, since an array with its own buffer takes twice the memory.
const BLOCK_BYTES = 4096;
let block = Buffer.alloc(0);
let used = 0;

export function hexCell(text: string, name: string, ...lengths: number[]): Uint8Array {
  const length = text.length / 2;
  if (lengths.includes(length) && /^[0-9a-f]*$/i.test(text)) {
    if (used + length > block.length) [block, used] = [Buffer.alloc(BLOCK_BYTES), 0];
    used += block.write(text, used, "hex");
    return new Uint8Array(block.buffer, used - length, length);
  }
  // Magma writes its keys in base64.
  if (lengths.includes(16) && /^[a-z0-9+/]{22}==$/i.test(text))
    return new Uint8Array(Buffer.from(text, "base64"));
  refuseNumber(text, name);
  try {
    return fromHex(text.replace(/(?<=\w)-(?=\w)/g, " "), name, lengths);
  } catch (error) {
    throw new BadCell(messageOf(error));
  }
}

export function sqnCell(cell: string, base: 10 | 16): number {
  // An export of a 5G UDR's table has the SequenceNumber of TS 29.505 as JSON in one cell.
  const text = (cell.startsWith("{") ? /"sqn\W{3,9}(\w{12})\b/.exec(cell)?.[1] : undefined) ?? cell;
  refuseNumber(text, "SQN");
  const isHex = base === 16 || /^0x/i.test(text);
  const digits = isHex ? text.replace(/(^|[\s:])0x|[\s:]/gi, "") : text;
  const sqn = (isHex ? /^[0-9a-f]+$/i : /^\d+$/).test(digits) ? parseInt(digits, isHex ? 16 : 10) : NaN;
  if (sqn < 2 ** 48) return sqn;
  throw new BadCell(
    `${shown(text)} is not an SQN, which is a ${isHex ? "hex" : "decimal"} number of 48 bits`,
  );
}

/** A reader of one of the words of `choices`, in any letter case and with any punctuation. */
export function choiceCell<Value>(expected: string, choices: Record<string, Value>): (text: string) => Value {
  return (text) => {
    const word = text.toLowerCase().replace(/[\s_-]/g, "");
    if (Object.hasOwn(choices, word)) return choices[word];
    throw new BadCell(`${shown(text)} is not ${expected}`);
  };
}

export function countCell(text: string): number {
  if (/^\d{1,2}$/.test(text)) return Number(text);
  throw new BadCell(`${shown(text)} is not a number of bytes`);
}

/** A PIN or a PUK, as digits or as the hex of their 8 padded bytes. */
export function pinCell(text: string, name: string, least: number): string {
  const digits = /^(?=.{16}$)(3\d)+(ff)*$/i.test(text) ? fromUtf8(fromHex(text.replace(/f/gi, ""))) : text;
  if (/^\d{1,8}$/.test(digits) && digits.length >= least) return digits;
  const cause = /^\d{1,7}$/.test(digits) ? ": it may have lost its leading zeros" : "";
  throw new BadCell(`${name} needs ${least === 8 ? "" : `${least} to `}8 digits${cause}`);
}

/** The 8 bytes of an administrative key, given as 16 hex digits or as up to 8 characters. */
export function admCell(text: string): Uint8Array {
  if (!/^[\x20-\x7e]{1,8}$/.test(text)) return hexCell(text, "ADM", 8);
  const bytes = new Uint8Array(8).fill(0xff);
  bytes.set(utf8(text));
  return bytes;
}
