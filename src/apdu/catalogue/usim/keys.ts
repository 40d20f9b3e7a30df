// The keys that a handset keeps on the card, and what limits their use.
import {
  asInteger,
  asText,
  bitFields,
  convert,
  countedList,
  fixedStruct,
  flags,
  hexBytes,
  neverBlank,
  optional,
  struct,
  tag,
  tagged,
  tlvObject,
  uint,
} from "../../codecs/index.js";
import { malformed } from "../../malformed.js";
import { ADM, OPERATOR_WRITES, USER_WRITES, linearFixed, transparent } from "../declare.js";
import { ADF_USIM } from "../directories.js";

/** A key set identifier of 7 says that there is no key. */
const NO_KEY = 7;

const KEYS = {
  in: ADF_USIM,
  size: 33,
  mandatory: true,
  access: USER_WRITES,
  secret: true,
  codec: struct({ ksi: uint(), ck: optional(hexBytes(16)), ik: optional(hexBytes(16)) }),
  first: { ksi: NO_KEY },
  examples: {
    ["07" + "ff".repeat(32)]: { ksi: NO_KEY },
    "02b40ba9a3c58b2a05bbf0d987b21bf8cbf769bcd751044604127672711c6d3441": {
      ksi: 2,
      ck: "b40ba9a3c58b2a05bbf0d987b21bf8cb",
      ik: "f769bcd751044604127672711c6d3441",
    },
  },
};

export const EF_KEYS = transparent({
  ...KEYS,
  name: "EF_Keys",
  title: "Ciphering and integrity keys",
  clause: "TS 31.102 4.2.3",
  id: 0x6f08,
  sfi: 0x08,
});

export const EF_KEYSPS = transparent({
  ...KEYS,
  name: "EF_KeysPS",
  title: "Keys of the packet switched domain",
  clause: "TS 31.102 4.2.4",
  id: 0x6f09,
  sfi: 0x09,
});

const HIGHEST_START = 0xfffff;

/** START has 20 bits. The nibble before them is filled with F. */
const start = convert(uint(3), {
  read: (whole) => whole & HIGHEST_START,
  write: (value, path) => 0xf00000 + asInteger(value, path, HIGHEST_START),
});

export const EF_START_HFN = transparent({
  name: "EF_START-HFN",
  title: "First hyperframe numbers",
  clause: "TS 31.102 4.2.51",
  in: ADF_USIM,
  id: 0x6f5b,
  sfi: 0x0f,
  size: 6,
  mandatory: true,
  access: USER_WRITES,
  secret: false,
  codec: struct({ startCs: start, startPs: start }),
  first: { startCs: 0, startPs: 0 },
  examples: { f00000f00102: { startCs: 0, startPs: 258 } },
});

export const EF_THRESHOLD = transparent({
  name: "EF_THRESHOLD",
  title: "Highest value of START",
  clause: "TS 31.102 4.2.52",
  in: ADF_USIM,
  id: 0x6f5c,
  sfi: 0x10,
  size: 3,
  mandatory: true,
  access: OPERATOR_WRITES,
  secret: false,
  codec: neverBlank(fixedStruct({ maxStart: start })),
  first: { maxStart: HIGHEST_START },
  examples: { ffffff: { maxStart: 1048575 }, f01000: { maxStart: 4096 } },
});

/** `algorithms` are the numbers of the EEA and the EIA, as in TS 24.301 9.9.3.23. */
export const EF_EPSNSC = linearFixed({
  name: "EF_EPSNSC",
  title: "EPS NAS security context",
  clause: "TS 31.102 4.2.92",
  in: ADF_USIM,
  id: 0x6fe4,
  sfi: 0x18,
  size: 54,
  records: 1,
  service: 85,
  access: USER_WRITES,
  secret: true,
  codec: tagged(
    0xa0,
    tlvObject({
      ksi: tag(0x80, uint()),
      kAsme: tag(0x81, hexBytes()),
      uplinkCount: tag(0x82, uint(4)),
      downlinkCount: tag(0x83, uint(4)),
      algorithms: tag(0x84, bitFields({ integrity: 4, ciphering: 4 })),
    }),
  ),
  examples: {
    [`a0348001018120${"ab".repeat(32)}820400000005830400000100840112`]: {
      ksi: 1,
      kAsme: "ab".repeat(32),
      uplinkCount: 5,
      downlinkCount: 256,
      algorithms: { integrity: 2, ciphering: 1 },
    },
  },
});

const HIDDEN_KEY = /^\d{4,8}$/;

/** Unlike other BCD on a card, these digits are not swapped. */
const hiddenKey = convert(hexBytes(4), {
  read(nibbles, path) {
    const digits = nibbles.replace(/f+$/, "");
    if (!HIDDEN_KEY.test(digits)) throw malformed(path, "it does not hold 4 to 8 digits");
    return digits;
  },
  write: (value, path) => asText(value, path, HIDDEN_KEY, "4 to 8 digits, as text").padEnd(8, "f"),
});

export const EF_HIDDENKEY = transparent({
  name: "EF_Hiddenkey",
  title: "Key for hidden phonebook entries",
  clause: "TS 31.102 4.2.42",
  in: ADF_USIM,
  id: 0x6fc3,
  size: 4,
  usual: true,
  access: USER_WRITES,
  secret: true,
  codec: hiddenKey,
  examples: { "1234ffff": "1234" },
});

export const EF_EAKA = transparent({
  name: "EF_eAKA",
  title: "Enhanced AKA",
  clause: "TS 31.102 4.2.114",
  in: ADF_USIM,
  id: 0x6f01,
  size: 1,
  access: { read: ADM, update: ADM },
  secret: false,
  codec: struct({ supports: flags("enhancedSqn") }),
  first: { supports: [] },
  examples: { "01": { supports: ["enhancedSqn"] } },
});

/** The file names the keys. The keys themselves never leave the card. */
export const EF_MSK = linearFixed({
  name: "EF_MSK",
  title: "MBMS service keys list",
  clause: "TS 31.102 4.2.80",
  in: ADF_USIM,
  id: 0x6fd7,
  size: 20,
  records: 4,
  service: 69,
  access: OPERATOR_WRITES,
  secret: false,
  codec: struct({
    keyDomain: hexBytes(3),
    keys: countedList(fixedStruct({ id: hexBytes(4), timeStamp: uint(4) })),
  }),
  examples: {
    "00f110010001000200000009ffffffffffffffff": {
      keyDomain: "00f110",
      keys: [{ id: "00010002", timeStamp: 9 }],
    },
  },
});

export const EF_MUK = linearFixed({
  name: "EF_MUK",
  title: "MBMS user key",
  clause: "TS 31.102 4.2.81",
  in: ADF_USIM,
  id: 0x6fd8,
  size: 128,
  records: 2,
  service: 69,
  access: OPERATOR_WRITES,
  secret: false,
  codec: tlvObject({
    id: tag(0xa0, tlvObject({ idr: tag(0x80, hexBytes()), idi: tag(0x82, hexBytes()) })),
    timeStamp: tag(0x81, hexBytes()),
  }),
  examples: { a006800161820162810400000001ff: { id: { idr: "61", idi: "62" }, timeStamp: "00000001" } },
});
