// Codecs that several files share, in the USIM and in other directories.
import { equal } from "../../../core/bytes.js";
import {
  alphaText,
  asText,
  choice,
  convert,
  dialDigits,
  diallingNumber,
  enumeration,
  fixedStruct,
  flags,
  gsmText,
  hexBytes,
  isBlank,
  join,
  lengthPrefixed,
  list,
  optional,
  paddedHex,
  plmn,
  sized,
  struct,
  uint,
} from "../../codecs/index.js";
import { malformed } from "../../malformed.js";

/** The number of a record in another file, or nothing. */
export const recordNumber = optional(uint());

const languageCode = convert(gsmText(2), {
  read: (code, path) => {
    if (code.length !== 2) throw malformed(path, "it is not a code of two characters");
    return code;
  },
  write: (value, path) => asText(value, path, /^.{2}$/s, 'a code of two letters, such as "en"'),
});

/** Codes of ISO 639, first choice first. */
export const languages = list(optional(languageCode));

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
const plmnEntries = list({
  size: UNUSED_ENTRY.length,
  read: (bytes, path) => (isBlank(bytes) || equal(bytes, UNUSED_ENTRY) ? null : plmnEntry.read(bytes, path)),
  write: (value, path, room) => (value === null ? UNUSED_ENTRY : plmnEntry.write(value, path, room)),
});

/** TS 31.102 4.2.5: networks in order of priority. By annex E, an unused entry is FFFFFF0000. */
export const plmnsWithTechnology: typeof plmnEntries = {
  ...plmnEntries,
  write(value, path, room) {
    const used = plmnEntries.write(value, path, room);
    const whole = room === Infinity ? UNUSED_ENTRY.length : room;
    const unused = Math.max(0, Math.floor((whole - used.length) / UNUSED_ENTRY.length));
    return join([used, ...new Array<Uint8Array>(unused).fill(UNUSED_ENTRY)]);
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

/** TS 31.102 4.4.2.4: more digits of a number, or part of a subaddress. */
export const extensionRecord = choice({
  when: ([type, length]) => type === 2 && length <= 10,
  has: ["digits"],
  then: struct({
    type: extensionType,
    digits: sized(11, lengthPrefixed(dialDigits())),
    nextRecord: recordNumber,
  }),
  otherwise: struct({ type: extensionType, data: optional(paddedHex(11)), nextRecord: recordNumber }),
});

export const EXTENSION_EXAMPLES = {
  "02032143f5ffffffffffffff04": { type: "digits" as const, digits: "12345", nextRecord: 4 },
  "00ffffffffffffffffffffffff": { type: "free" as const },
};

/** TS 24.008 10.5.4.5, without its identifier. */
export const bearerCapability = struct({ bearerCapability: lengthPrefixed(hexBytes()) });
