// The network name of TS 24.008 10.5.3.5a, as EF_PNN holds it.
import { concat } from "../../../core/bytes.js";
import {
  type Codec,
  asObject,
  asText,
  fromGsmCodes,
  fromUcs2,
  mustBe,
  toGsmCodes,
  toUcs2,
} from "../../codecs/index.js";
import { malformed } from "../../malformed.js";

/** The first byte: a bit that is always set, the coding, a flag, and the number of spare bits at the end. */
const HEADER = 0x80;
const CODING = { mask: 0x70, gsm: 0x00, ucs2: 0x10 };
const ADD_COUNTRY = 0x08;
const SPARE_BITS = 0x07;

/** Moves bits from units of one width to units of another, least significant first, as TS 23.038 6.1.2.1 does. */
function repack(units: Uint8Array, from: number, to: number, count: number): Uint8Array {
  const result = new Uint8Array(count);
  for (let bit = 0; bit < Math.min(units.length * from, count * to); bit++) {
    result[Math.floor(bit / to)] |= ((units[Math.floor(bit / from)] >> (bit % from)) & 1) << (bit % to);
  }
  return result;
}

function readText(header: number, bytes: Uint8Array, path: string): string {
  if ((header & CODING.mask) === CODING.gsm) {
    const count = Math.max(0, Math.floor((8 * bytes.length - (header & SPARE_BITS)) / 7));
    return fromGsmCodes(repack(bytes, 8, 7, count), path);
  }
  if ((header & CODING.mask) === CODING.ucs2 && bytes.length % 2 === 0) return fromUcs2(bytes);
  throw malformed(path, "its text is neither in the GSM alphabet nor in UCS2");
}

/** Text, or an object if the handset is to add the country's initials to the name. */
export const networkName: Codec<string | { name: string; addCountry: true }> = {
  read(bytes, path) {
    if (bytes.length === 0) throw malformed(path, "it is empty");
    const name = readText(bytes[0], bytes.subarray(1), path);
    return bytes[0] & ADD_COUNTRY ? { name, addCountry: true } : name;
  },
  write(value, path) {
    const { name, addCountry = false } =
      typeof value === "object" && value !== null
        ? asObject(value, path, ["name", "addCountry"])
        : { name: value };
    if (typeof addCountry !== "boolean") throw mustBe(addCountry, `${path}.addCountry`, "true or false");
    const text = asText(name, path);
    const header = HEADER | (addCountry ? ADD_COUNTRY : 0);
    const codes = toGsmCodes(text);
    if (!codes) return concat([header | CODING.ucs2], toUcs2(text));
    const length = Math.ceil((7 * codes.length) / 8);
    return concat([header | (8 * length - 7 * codes.length)], repack(codes, 7, 8, length));
  },
};
