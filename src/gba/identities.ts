// Subscriber and equipment identities, by TS 23.003.
import { fromHex, hex } from "../core/bytes.js";
import { InputError } from "../core/errors.js";
import { HIDDEN_KEY, keysIn, quote } from "../core/text.js";

function checked(name: string, value: string, form: RegExp, rule: string): string {
  if (form.test(value)) return value;
  const shown = keysIn(value).length > 0 ? HIDDEN_KEY : value;
  throw new InputError("bad-identity", `${quote(shown)} is not an ${name}`, { hint: `An ${name} ${rule}.` });
}

export function checkImsi(imsi: string): string {
  return checked("IMSI", imsi, /^\d{6,15}$/, "has up to 15 digits, and keeps its leading zeros");
}

/** Drops the padding F that vendors' files keep. */
export function checkIccid(iccid: string): string {
  return checked("ICCID", iccid, /^(?=.{18,20}$)\d{18,20}f*$/i, "has 18 to 20 digits").replace(/f+$/i, "");
}

export function checkImpi(impi: string): string {
  return checked("IMPI", impi, /^(?=.{3,253}$)[^\s@\p{Cc}]+@[^\s@\p{Cc}]+$/u, "has the form user@domain");
}

/** Countries whose networks mostly have three-digit MNCs (ITU-T E.212). */
const THREE_DIGIT_MNC = /^(302|31[0-6]|334|338|342|344|346|348|35[468]|36[056]|376|405|708|722|732|750)/;

/** The likely length of the MNC, for when neither EF_AD nor the user gives it. */
export function guessMncLength(imsi: string): 2 | 3 {
  return THREE_DIGIT_MNC.test(imsi) ? 3 : 2;
}

/** The test networks 001 and 999 have two digits by custom. For any other, `guessMncLength` may be wrong. */
export function mncLengthIsGuess({ imsi, mncLength }: { imsi: string; mncLength?: number }): boolean {
  return mncLength === undefined && !/^(001|999)/.test(imsi);
}

function networkLabels(imsi: string, mncLength: number): string {
  return `mnc${imsi.slice(3, 3 + mncLength).padStart(3, "0")}.mcc${imsi.slice(0, 3)}`;
}

/** 13.2 */
export function homeDomain(imsi: string, mncLength: number = guessMncLength(imsi)): string {
  return `ims.${networkLabels(imsi, mncLength)}.3gppnetwork.org`;
}

/** 13.3 */
export function impiFromImsi(imsi: string, mncLength?: number): string {
  return `${imsi}@${homeDomain(imsi, mncLength)}`;
}

/** 16.2, for a USIM. */
export function bsfFromImsi(imsi: string, mncLength: number): string {
  return `bsf.${networkLabels(imsi, mncLength)}.pub.3gppnetwork.org`;
}

const publicDomain = (impi: string): string =>
  domainOf(impi).replace(/(^|\.)3gppnetwork\.org$/i, "$1pub.3gppnetwork.org");

/** 16.2, for an ISIM. */
export function bsfFromImpi(impi: string): string {
  return `bsf.${publicDomain(impi)}`;
}

/** 13.9.1.2. It also holds for the IMPI that a USIM's IMSI gives. */
export function xcapFromImpi(impi: string): string {
  return `xcap.${publicDomain(impi)}`;
}

/** The part of an IMPI or a B-TID after its last `@`. */
export function domainOf(nai: string): string {
  return nai.slice(nai.lastIndexOf("@") + 1);
}

/** `digits` with their Luhn check digit (annex B). */
export function withCheckDigit(digits: string): string {
  let sum = 0;
  for (let i = 0; i < digits.length; i++) {
    const value = Number(digits[digits.length - 1 - i]) * (i % 2 === 0 ? 2 : 1);
    sum += value > 9 ? value - 9 : value;
  }
  return digits + String((10 - (sum % 10)) % 10);
}

const swapNibbles = (digits: string): string => digits.replace(/(.)(.)/g, "$2$1");

/** Digits in pairs, low nibble first, filled with F to `length` bytes. */
export function toSwappedBcd(digits: string, length: number): Uint8Array {
  return fromHex(swapNibbles(digits.padEnd(length * 2, "f")));
}

export function fromSwappedBcd(bytes: Uint8Array): string {
  return swapNibbles(hex(bytes)).replace(/f+$/, "");
}

/** The 10 bytes of EF_ICCID. */
export function iccidBytes(iccid: string): Uint8Array {
  return toSwappedBcd(iccid, 10);
}

/** The Mobile Identity value of TS 24.008 10.5.1.4. The check digit is sent as zero (6.2.1). */
export function imeiBytes(imei: string): Uint8Array {
  checked("IMEI", imei, /^\d{14,15}$/, "has 14 digits and perhaps a check digit");
  return toSwappedBcd(`a${imei.slice(0, 14)}0`, 8);
}
