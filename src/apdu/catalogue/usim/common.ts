// Codecs that several files share, in the USIM and in other directories.
import { concat } from "../../../core/bytes.js";
import {
  type Codec,
  alphaText,
  asObject,
  asText,
  convert,
  dialDigits,
  diallingNumber,
  enumeration,
  fixedStruct,
  flags,
  gsmText,
  hexBytes,
  lengthPrefixed,
  list,
  optional,
  paddedHex,
  plmn,
  sized,
  struct,
  uint,
} from "../../codecs/index.js";

/** The number of a record in another file, or nothing. */
export const recordNumber = optional(uint());

/** Codes of ISO 639, first choice first. */
export const languages = list(
  optional(
    convert(gsmText(2), {
      read: (code) => code,
      write: (value, path) => asText(value, path, undefined, 'a language code, such as "en"'),
    }),
  ),
);

export const plmnList = list(plmn);

/**
 * TS 31.102 4.2.5. `eutran` and `gsm` alone mean all of their modes. With one of the two flags before them, they mean
 * that mode only.
 */
export const accessTechnologies = flags(
  "satelliteEutranNbS1",
  "satelliteEutranWbS1",
  "satelliteNgRan",
  "ngRan",
  "eutranNbS1",
  "eutranWbS1",
  "eutran",
  "utran",
  null,
  null,
  "gsmWithoutEcGsmIot",
  "ecGsmIot",
  "cdma1xRtt",
  "cdmaHrpd",
  "gsmCompact",
  "gsm",
);

const plmnEntry = fixedStruct({ plmn, technologies: accessTechnologies });
const UNUSED_ENTRY = Uint8Array.of(0xff, 0xff, 0xff, 0x00, 0x00);
const plmnEntries = list(
  optional(
    convert(plmnEntry, {
      read: (entry) => (entry.plmn === undefined && entry.technologies.length === 0 ? null : entry),
      write: (value) => value,
    }),
  ),
);

/** TS 31.102 4.2.5: networks in order of priority. By annex E, an unused entry is FFFFFF0000. */
export const plmnsWithTechnology: typeof plmnEntries = {
  read: (bytes, path) => plmnEntries.read(bytes, path),
  write(value, path, room) {
    const used = plmnEntries.write(value, path, room);
    const unused =
      room === Infinity ? 0 : Math.max(0, Math.floor((room - used.length) / UNUSED_ENTRY.length));
    return concat(used, ...new Array<Uint8Array>(unused).fill(UNUSED_ENTRY));
  },
};

/** TS 31.102 4.4.2.3: the fields of EF_ADN, with which the records of many other files begin. */
export const DIALLING_FIELDS = {
  name: optional(alphaText()),
  number: diallingNumber,
  capabilityRecord: recordNumber,
  extensionRecord: recordNumber,
};

export const diallingRecord = struct(DIALLING_FIELDS);

export const DIALLING_EXAMPLES = {
  "4c6162ff06915155550501ffffffffffffff": { name: "Lab", number: "+1555555010" },
  "04812a0bfbffffffffffffff0102": { number: "*2#0#", capabilityRecord: 1, extensionRecord: 2 },
};

const extensionType = enumeration({ free: 0, subaddress: 1, digits: 2 });
const moreDigits = struct({
  type: extensionType,
  digits: sized(11, lengthPrefixed(dialDigits())),
  nextRecord: recordNumber,
});
const otherExtension = struct({
  type: extensionType,
  data: optional(paddedHex(11)),
  nextRecord: recordNumber,
});

/** TS 31.102 4.4.2.4: more digits of a number, or part of a subaddress. */
export const extensionRecord: Codec<{
  type: string | number;
  digits?: string;
  data?: string;
  nextRecord?: number;
}> = {
  read: (bytes, path) => (bytes[0] === 2 ? moreDigits : otherExtension).read(bytes, path),
  write(value, path, room) {
    const { type } = asObject(value, path, ["type", "digits", "data", "nextRecord", "rest"]);
    return (type === "digits" || type === 2 ? moreDigits : otherExtension).write(value, path, room);
  },
};

export const EXTENSION_EXAMPLES = {
  "02032143f5ffffffffffffff04": { type: "digits", digits: "12345", nextRecord: 4 },
  "00ffffffffffffffffffffffff": { type: "free" },
};

/** TS 24.008 10.5.4.5, without its identifier. */
export const bearerCapability = struct({ bearerCapability: lengthPrefixed(hexBytes()) });
