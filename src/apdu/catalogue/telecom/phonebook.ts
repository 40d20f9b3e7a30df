// The files of the global phonebook, TS 31.102 4.4.2 and 4.6.2.
import {
  type Codec,
  type TlvField,
  alphaText,
  anyTlv,
  asObject,
  badValue,
  bitFields,
  diallingNumber,
  gsmText,
  hexBytes,
  list,
  neverBlank,
  optional,
  paddedHex,
  optionalTag,
  struct,
  tagged,
  tlvObject,
  trailing,
  uint,
} from "../../codecs/index.js";
import { malformed } from "../../malformed.js";
import {
  type CardFile,
  type FileDetails,
  OPERATOR_WRITES,
  USER_WRITES,
  linearFixed,
  transparent,
} from "../declare.js";
import {
  DIALLING_EXAMPLES,
  EXTENSION_EXAMPLES,
  bearerCapability,
  diallingRecord,
  extensionRecord,
  recordNumber,
} from "../usim/common.js";
import { taggedText } from "../usim/gba.js";
import { DF_PHONEBOOK } from "./directory.js";

/** Table 4.2: the kinds of file, in the order of their tags. */
const KINDS = [
  "ADN",
  "IAP",
  "EXT1",
  "SNE",
  "ANR",
  "PBC",
  "GRP",
  "AAS",
  "GAS",
  "UID",
  "EMAIL",
  "CCP1",
  "PURI",
];
const FIRST_KIND_TAG = 0xc0;

export interface FileReference {
  file: string;
  id: string;
  sfi?: number;
}

const location = struct({ id: hexBytes(2), sfi: trailing(optional(uint())) });

/** The order of references matters: the first is the master file, and EF_IAP follows that of the indexed ones. */
const fileReference: Codec<FileReference> = {
  measure: anyTlv.measure,
  read(bytes, path) {
    const file = KINDS[bytes[0] - FIRST_KIND_TAG] as string | undefined;
    if (!file) throw malformed(path, "its tag is not that of a phonebook file");
    return { file, ...tagged(bytes[0], location).read(bytes, path) };
  },
  write(value, path, room) {
    const { file, ...where } = asObject(value, path, ["file", "id", "sfi", "rest"]);
    const index = KINDS.indexOf(file as string);
    if (index === -1) throw badValue(`${path}.file`, `must be one of ${KINDS.join(", ")}`);
    return tagged(FIRST_KIND_TAG + index, location).write(where, path, room);
  },
};

const references = (tag: number): TlvField<FileReference[] | null> => optionalTag(tag, list(fileReference));

/** Types 1, 2 and 3: a record for each entry, records that EF_IAP points to, and records that other records point to. */
const layout = tlvObject({ perEntry: references(0xa8), indexed: references(0xa9), shared: references(0xaa) });

/**
 * The issuer chooses these identifiers and SFIs, and says them in EF_PBR. Ours are those of sysmocom's cards, which
 * for the main files are also those of annex G.
 */
const PLACES = {
  ADN: { id: 0x4f3a, sfi: 0x01 },
  IAP: { id: 0x4f32, sfi: 0x02 },
  SNE: { id: 0x4f54, sfi: 0x14 },
  PBC: { id: 0x4f09, sfi: 0x04 },
  GRP: { id: 0x4f52, sfi: 0x12 },
  UID: { id: 0x4f21, sfi: 0x09 },
  ANR: { id: 0x4f11, sfi: 0x08 },
  EMAIL: { id: 0x4f50, sfi: 0x0d },
  EXT1: { id: 0x4f4a, sfi: 0x03 },
  AAS: { id: 0x4f4b, sfi: 0x06 },
  GAS: { id: 0x4f53, sfi: 0x13 },
  CCP1: { id: 0x4f4f, sfi: 0x16 },
};

const refer = (...files: (keyof typeof PLACES)[]): FileReference[] =>
  files.map((file) => ({ file, id: PLACES[file].id.toString(16), sfi: PLACES[file].sfi }));

const NEW_LAYOUT = {
  perEntry: refer("ADN", "IAP", "SNE", "PBC", "GRP", "UID"),
  indexed: refer("ANR", "EMAIL"),
  shared: refer("EXT1", "AAS", "GAS", "CCP1"),
};

const ENTRIES = 250;

/** A record of an indexed file ends with the entry that it belongs to. */
const OWNER = { adnSfi: optional(uint()), adnRecord: recordNumber };

const COMMON = { in: DF_PHONEBOOK, access: USER_WRITES, usual: true, secret: false };
const LABELS = { codec: alphaText(), examples: { "576f726bffff": "Work" } };

/** A file that EF_PBR lists. `clause` is the last part of a number of TS 31.102 4.4.2. */
function part(
  kind: keyof typeof PLACES,
  title: string,
  clause: string,
): Omit<FileDetails<unknown>, "size" | "codec" | "examples"> {
  return { ...COMMON, ...PLACES[kind], name: `EF_${kind}`, title, clause: `TS 31.102 4.4.2.${clause}` };
}

function counter(name: string, title: string, clause: string, id: number, size: number): CardFile<number> {
  return transparent({
    ...COMMON,
    name,
    title,
    clause: `TS 31.102 4.4.2.${clause}`,
    id,
    size,
    codec: neverBlank(uint(size)),
    first: 0,
    examples: { ["0102".padStart(2 * size, "0")]: 258 },
  });
}

export const EF_PBR = linearFixed({
  ...COMMON,
  name: "EF_PBR",
  title: "Phonebook layout",
  clause: "TS 31.102 4.4.2.1",
  id: 0x4f30,
  size: 69,
  records: 1,
  mandatory: true,
  access: OPERATOR_WRITES,
  codec: layout,
  first: [NEW_LAYOUT],
  examples: {
    a80ac0034f3a01c5034f0902aa04c2024f4affff: {
      perEntry: [
        { file: "ADN", id: "4f3a", sfi: 1 },
        { file: "PBC", id: "4f09", sfi: 2 },
      ],
      shared: [{ file: "EXT1", id: "4f4a" }],
    },
  },
});

export const EF_IAP = linearFixed({
  ...part("IAP", "Each entry's records in the indexed files", "2"),
  size: 2,
  records: ENTRIES,
  codec: list(recordNumber),
  examples: { ff07: [null, 7] },
});

export const EF_ADN = linearFixed({
  ...part("ADN", "Names and numbers", "3"),
  size: 34,
  records: ENTRIES,
  codec: diallingRecord,
  examples: DIALLING_EXAMPLES,
});

export const EF_EXT1 = linearFixed({
  ...part("EXT1", "Extensions of long numbers", "4"),
  size: 13,
  records: 10,
  codec: extensionRecord,
  unused: { type: "free" },
  examples: EXTENSION_EXAMPLES,
});

/** `hiddenFor` is 0, or the record in EF_DIR of the USIM whose hidden key reveals the entry. */
export const EF_PBC = linearFixed({
  ...part("PBC", "Phonebook control", "5"),
  size: 2,
  records: ENTRIES,
  codec: struct({ control: bitFields({ modified: 1 }), hiddenFor: uint() }),
  unused: { control: { modified: false }, hiddenFor: 0 },
  examples: { "0103": { control: { modified: true }, hiddenFor: 3 } },
});

/** Records of EF_GAS, or 0 for none. */
export const EF_GRP = linearFixed({
  ...part("GRP", "Each entry's groups", "6"),
  size: 3,
  records: ENTRIES,
  codec: list(uint()),
  unused: [0, 0, 0],
  examples: { "010300": [1, 3, 0] },
});

export const EF_AAS = linearFixed({
  ...part("AAS", "Labels of additional numbers", "7"),
  size: 10,
  records: 10,
  ...LABELS,
});

export const EF_GAS = linearFixed({
  ...part("GAS", "Names of groups", "8"),
  size: 16,
  records: 5,
  ...LABELS,
});

/** `labelRecord` is a record of EF_AAS, or 0 for none. */
export const EF_ANR = linearFixed({
  ...part("ANR", "Additional numbers", "9"),
  size: 17,
  records: ENTRIES,
  codec: struct({
    labelRecord: recordNumber,
    number: diallingNumber,
    capabilityRecord: recordNumber,
    extensionRecord: recordNumber,
    adnSfi: trailing(OWNER.adnSfi),
    adnRecord: trailing(OWNER.adnRecord),
  }),
  examples: {
    "02038121f3ffffffffffffffffffff0105": { labelRecord: 2, number: "123", adnSfi: 1, adnRecord: 5 },
    "00038121f3ffffffffffffffffffff": { labelRecord: 0, number: "123" },
  },
});

export const EF_SNE = linearFixed({
  ...part("SNE", "Second names", "10"),
  size: 18,
  records: ENTRIES,
  codec: alphaText(),
  examples: { "4c6162ffff": "Lab" },
});

export const EF_CCP1 = linearFixed({
  ...part("CCP1", "Bearer capabilities", "11"),
  size: 15,
  records: 10,
  codec: bearerCapability,
  examples: { "01a0ffff": { bearerCapability: "a0" } },
});

export const EF_UID = linearFixed({
  ...part("UID", "Each entry's unique identifier", "12.1"),
  size: 2,
  records: ENTRIES,
  codec: neverBlank(uint(2)),
  unused: 0,
  examples: { "0102": 258 },
});

export const EF_PSC = counter("EF_PSC", "Synchronisation counter", "12.2", 0x4f22, 4);

export const EF_CC = counter("EF_CC", "Change counter", "12.3", 0x4f23, 2);

export const EF_PUID = counter("EF_PUID", "Last unique identifier given out", "12.4", 0x4f24, 2);

export const EF_EMAIL = linearFixed({
  ...part("EMAIL", "E-mail addresses", "13"),
  size: 50,
  records: 150,
  codec: struct({ address: gsmText(), ...OWNER }),
  examples: {
    "610062ff0105": { address: "a@b", adnSfi: 1, adnRecord: 5 },
    "610062ffff": { address: "a@b" },
  },
});

export const EF_PURI = linearFixed({
  ...COMMON,
  name: "EF_PURI",
  title: "URIs",
  clause: "TS 31.102 4.4.2.15",
  id: 0x4f55,
  size: 64,
  records: 50,
  usual: false,
  codec: struct({ uri: taggedText, padding: optional(paddedHex()), ...OWNER }),
  examples: { "800574656c3a31ff0105": { uri: "tel:1", adnSfi: 1, adnRecord: 5 } },
});
