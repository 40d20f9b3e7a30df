// Numbers in BCD: digits, telephone numbers and PLMNs.
import { EMPTY, concat } from "../../core/bytes.js";
import { fromSwappedBcd, toSwappedBcd } from "../../gba/identities.js";
import { malformed } from "../malformed.js";
import { type Codec, asInteger, asObject, asText, badValue, isAbsent, isBlank } from "./codec.js";

const toBcd = (nibbles: string): Uint8Array => toSwappedBcd(nibbles, Math.ceil(nibbles.length / 2));

/** Decimal digits, low nibble first, filled with F. */
export function bcdDigits(size?: number): Codec<string> {
  return {
    size,
    read(bytes, path) {
      const digits = fromSwappedBcd(bytes);
      if (!/^\d*$/.test(digits)) throw malformed(path, "it holds more than decimal digits");
      return digits;
    },
    write: (value, path) => toBcd(asText(value, path, /^\d*$/, "decimal digits, as text")),
  };
}

/** TS 31.102 table 4.4. `p` is the pause before DTMF digits, `?` the wild digit, and `e` is reserved. */
const DIAL_CHARACTERS = "0123456789*#p?e";

/** The extended BCD of a dialling number or a control string. */
export function dialDigits(size?: number): Codec<string> {
  return {
    size,
    read(bytes, path) {
      const nibbles = fromSwappedBcd(bytes);
      if (nibbles.includes("f")) throw malformed(path, "digits follow its end mark");
      return nibbles.replace(/[a-e]/g, (nibble) => DIAL_CHARACTERS[parseInt(nibble, 16)]);
    },
    write(value, path) {
      const digits = asText(value, path, /^[\d*#p?e]*$/, "text made of digits, *, #, p and ?");
      return toBcd(digits.replace(/\D/g, (character) => DIAL_CHARACTERS.indexOf(character).toString(16)));
    },
  };
}

/** `+` marks an international number. One of a rarer type or numbering plan is an object with its TON and NPI byte. */
export type PhoneNumber = string | { digits: string; tonNpi: number };

const INTERNATIONAL = 0x91;
const UNKNOWN_TYPE = 0x81;

function partsOf(value: unknown, path: string): { digits: unknown; tonNpi: number } {
  if (typeof value === "object") {
    const { digits, tonNpi } = asObject(value, path, ["digits", "tonNpi"]);
    return { digits, tonNpi: asInteger(tonNpi, `${path}.tonNpi`, 0xff) };
  }
  const text = asText(value, path, undefined, 'a telephone number as text, such as "+15550100"');
  return { digits: text.replace(/^\+/, ""), tonNpi: text.startsWith("+") ? INTERNATIONAL : UNKNOWN_TYPE };
}

/** A length, the TON and NPI, and the digits. The length counts bytes, or digits in an address of TS 23.040 9.1.2.5. */
export function phoneNumber(lengthIn: "bytes" | "digits", size?: number): Codec<PhoneNumber | null> {
  const bcd = dialDigits();
  const measure = ([length = 0xff]: Uint8Array): number =>
    length === 0xff ? 0 : lengthIn === "bytes" ? 1 + length : 2 + Math.ceil(length / 2);
  return {
    ...(size === undefined ? { measure } : { size }),
    read(bytes, path) {
      const end = measure(bytes);
      if (end > bytes.length) throw malformed(path, "its length is more than its field holds");
      // Handsets leave the digits of an older, longer number behind the new one. They mean nothing.
      if (end < 2 || isBlank(bytes.subarray(1, end))) return null;
      const [digits, tonNpi] = [bcd.read(bytes.subarray(2, end), path), bytes[1]];
      if (digits && tonNpi === INTERNATIONAL) return `+${digits}`;
      return digits && tonNpi === UNKNOWN_TYPE ? digits : { digits, tonNpi };
    },
    write(value, path) {
      if (isAbsent(value) || value === "") return size === undefined ? Uint8Array.of(0) : EMPTY;
      const { digits, tonNpi } = partsOf(value, path);
      const bytes = bcd.write(digits, path, Infinity);
      const most = size === undefined ? 250 : 2 * (size - 2);
      if (2 * bytes.length > most) throw badValue(path, `has more than ${most} digits`);
      return concat([lengthIn === "bytes" ? 1 + bytes.length : (digits as string).length, tonNpi], bytes);
    },
  };
}

/** TS 31.102 4.4.2.3: the 12 bytes of a number in EF_ADN and its kind. */
export const diallingNumber = phoneNumber("bytes", 12);

/**
 * TS 24.008 10.5.1.3, as MCC-MNC, such as `001-01`, or null when unused. `D` is the wild digit of EF_OPL, and `F` a
 * digit that was erased, as in the `FFF-00` of many new cards.
 */
export const plmn: Codec<string | null> = {
  size: 3,
  read(bytes, path) {
    if (isBlank(bytes)) return null;
    const [a, b, c, third, d, e] = fromSwappedBcd(bytes).padEnd(6, "f").toUpperCase();
    const text = `${a}${b}${c}-${d}${e}${third === "F" ? "" : third}`;
    if (!PLMN.test(text)) throw malformed(path, "it is not an MCC and an MNC");
    return text;
  },
  write(value, path) {
    if (isAbsent(value)) return EMPTY;
    const text = asText(value, path, PLMN, 'an MCC and an MNC, such as "001-01"');
    return toBcd(text.slice(0, 3) + (text[6] ?? "f") + text.slice(4, 6));
  },
};

const PLMN = /^[\dDF]{3}-[\dDF]{2}[\dD]?$/i;
